/* Guttman's quadratic and linear splits with the hybrid cost, and the R*-tree's split. */
#include "core/split.h"

/* No side gets more than this share of the load, if the entries' sizes allow it. */
#define MAX_SHARE (2.0 / 3)

/* The share of a full node's entries that the R*-tree inserts anew. */
#define REINSERTED_SHARE 0.3

typedef struct Split
{
    const Profile *entries;
    Cell *cells;
    int count;
    double beta;
    double max_load;
    bool *moves;
} Split;

typedef struct Group
{
    Profile profile;
    Cell cell;
} Group;

/* An entry that has no group yet, and what either group would pay for it. */
typedef struct Waiting
{
    int entry;
    double growth[2];
    double label_cost[2];
} Waiting;

typedef struct Ranked
{
    double key;
    int entry;
} Ranked;

static Split
split_begin(const Profile *entries, int count, bool *moves)
{
    Split split = {entries, palloc(count * sizeof(Cell)), count, 1, 0, moves};
    Mbb around = MBB_EMPTY;

    for (int i = 0; i < count; i++)
    {
        mbb_extend(&around, &entries[i].mbb);
        split.max_load += entries[i].load * MAX_SHARE;
        moves[i] = false;
    }

    Frame frame = frame_around(&around);

    for (int i = 0; i < count; i++)
        split.cells[i] = frame_cell(&frame, &entries[i].mbb);
    return split;
}

static double
wasted_volume(const Split *split, int a, int b)
{
    return cell_union_volume(&split->cells[a], &split->cells[b]) - cell_volume(&split->cells[a]) -
           cell_volume(&split->cells[b]);
}

/* The two entries that it would cost most to keep together. */
static void
quadratic_seeds(const Split *split, int seeds[2])
{
    double most = 0, worst = -INFINITY;

    for (int a = 0; a < split->count; a++)
        for (int b = a + 1; b < split->count; b++)
        {
            double waste = fabs(wasted_volume(split, a, b));

            most = Max(most, waste);
        }
    for (int a = 0; a < split->count; a++)
        for (int b = a + 1; b < split->count; b++)
        {
            double cost =
                hybrid_cost(split->beta, wasted_volume(split, a, b), most,
                            label_cost_of_subtrees(&split->entries[a], &split->entries[b]));

            if (cost > worst)
            {
                worst = cost;
                seeds[0] = a;
                seeds[1] = b;
            }
        }
}

/* The two entries that lie furthest apart along an axis. */
static void
linear_seeds(const Split *split, int seeds[2])
{
    const Cell *cells = split->cells;
    double widest = -INFINITY;

    for (int axis = 0; axis < AXES; axis++)
    {
        int lowest = 0, highest = 0;

        for (int i = 1; i < split->count; i++)
        {
            if (cells[i].high[axis] < cells[lowest].high[axis])
                lowest = i;
            if (cells[i].low[axis] > cells[highest].low[axis])
                highest = i;
        }

        double gap = cells[highest].low[axis] - cells[lowest].high[axis];

        if (lowest != highest && gap > widest)
        {
            widest = gap;
            seeds[0] = lowest;
            seeds[1] = highest;
        }
    }
}

static void
price(const Split *split, const Group *groups, int side, Waiting *waiting)
{
    const Group *group = &groups[side];

    waiting->growth[side] =
        cell_union_volume(&group->cell, &split->cells[waiting->entry]) - cell_volume(&group->cell);
    waiting->label_cost[side] =
        label_cost_of_subtrees(&group->profile, &split->entries[waiting->entry]);
}

/* Picks the entry that cares most which group it joins, and says which it prefers. */
static int
pick_next(const Split *split, const Waiting *waiting, int count, double *preference)
{
    double most = 0;
    int next = 0;

    for (int i = 0; i < count; i++)
        most = Max(most, Max(waiting[i].growth[0], waiting[i].growth[1]));
    *preference = 0;
    for (int i = 0; i < count; i++)
    {
        double saving = hybrid_cost(split->beta, waiting[i].growth[0] - waiting[i].growth[1], most,
                                    waiting[i].label_cost[0] - waiting[i].label_cost[1]);

        if (fabs(saving) > fabs(*preference))
        {
            *preference = saving;
            next = i;
        }
    }
    return next;
}

/* Grows two groups from the seeds. The linear split takes the entries as they come. */
static void
distribute(Split *split, const int seeds[2], bool quadratic)
{
    Waiting *waiting = palloc(split->count * sizeof(Waiting));
    Group groups[2];
    int count = 0;

    for (int side = 0; side < 2; side++)
        groups[side] = (Group){split->entries[seeds[side]], split->cells[seeds[side]]};
    split->moves[seeds[1]] = true;
    for (int i = split->count - 1; i >= 0; i--)
        if (i != seeds[0] && i != seeds[1])
            waiting[count++].entry = i;

    for (int changed = -1; count > 0; count--)
    {
        int first = quadratic ? 0 : count - 1;
        double preference;

        for (int side = 0; side < 2; side++)
            if (!quadratic || changed != 1 - side)
                for (int i = first; i < count; i++)
                    price(split, groups, side, &waiting[i]);

        int next = first + pick_next(split, waiting + first, count - first, &preference);
        int entry = waiting[next].entry;
        int lighter = groups[1].profile.load < groups[0].profile.load;

        changed = preference == 0 ? lighter : preference > 0;
        if (groups[changed].profile.load + split->entries[entry].load > split->max_load)
            changed = lighter;
        split->moves[entry] = changed == 1;
        profile_merge(&groups[changed].profile, &split->entries[entry]);
        groups[changed].cell = cell_union(&groups[changed].cell, &split->cells[entry]);
        waiting[next] = waiting[count - 1];
    }
    pfree(waiting);
}

static int
compare_ranked(const void *left, const void *right)
{
    const Ranked *a = left, *b = right;

    return a->key != b->key ? COMPARE(a->key, b->key) : COMPARE(a->entry, b->entry);
}

static double
cell_margin(const Cell *cell)
{
    double margin = 0;

    for (int axis = 0; axis < AXES; axis++)
        margin += Max(cell->high[axis] - cell->low[axis], 0);
    return margin;
}

static double
shared_volume(const Cell *a, const Cell *b)
{
    double volume = 1;

    for (int axis = 0; axis < AXES; axis++)
    {
        double side = Min(a->high[axis], b->high[axis]) - Max(a->low[axis], b->low[axis]);

        volume *= side < 0 ? 0 : side + CELL_PADDING;
    }
    return volume;
}

/* A way to cut the entries, sorted by their low or high ends on an axis, before a position. */
typedef struct Cut
{
    int axis;
    bool by_high;
    int position;
    double overload; /* compared in this order */
    double overlap;
    double volume;
} Cut;

static void
rank_along(const Split *split, int axis, bool by_high, Ranked *order)
{
    for (int i = 0; i < split->count; i++)
        order[i] = (Ranked){by_high ? split->cells[i].high[axis] : split->cells[i].low[axis], i};
    qsort(order, split->count, sizeof(Ranked), compare_ranked);
}

static bool
is_better_cut(const Cut *a, const Cut *b)
{
    if (a->overload != b->overload)
        return a->overload < b->overload;
    return a->overlap != b->overlap ? a->overlap < b->overlap : a->volume < b->volume;
}

/* Tries every cut of one order. Returns the mean margin of the balanced ones. */
static double
try_cuts(const Split *split, Cut cut, Ranked *order, Cut *best)
{
    Cell *after = palloc(split->count * sizeof(Cell));
    double load = 0, margins = 0;
    int balanced = 0;

    rank_along(split, cut.axis, cut.by_high, order);
    after[split->count - 1] = split->cells[order[split->count - 1].entry];
    for (int i = split->count - 2; i >= 0; i--)
        after[i] = cell_union(&after[i + 1], &split->cells[order[i].entry]);

    Cell before = split->cells[order[0].entry];

    for (cut.position = 1; cut.position < split->count; cut.position++)
    {
        int last = order[cut.position - 1].entry;
        const Cell *rest = &after[cut.position];

        before = cell_union(&before, &split->cells[last]);
        load += split->entries[last].load;
        cut.overload = Max(Max(load, split->max_load / MAX_SHARE - load) - split->max_load, 0);
        cut.overlap = shared_volume(&before, rest);
        cut.volume = cell_volume(&before) + cell_volume(rest);
        if (is_better_cut(&cut, best))
            *best = cut;
        if (cut.overload == 0)
        {
            margins += cell_margin(&before) + cell_margin(rest);
            balanced++;
        }
    }
    pfree(after);
    return balanced > 0 ? margins / balanced : 2 * AXES;
}

/* Takes the axis whose cuts have the least margin, and there the cut with the least overlap. */
static void
rstar_split(Split *split)
{
    Ranked *order = palloc(split->count * sizeof(Ranked));
    Cut chosen = {.position = 1};
    double least = INFINITY;

    for (int axis = 0; axis < AXES; axis++)
    {
        Cut best = {.position = 1, .overload = INFINITY};
        double margin = try_cuts(split, (Cut){.axis = axis}, order, &best);

        margin += try_cuts(split, (Cut){.axis = axis, .by_high = true}, order, &best);
        if (margin < least)
        {
            least = margin;
            chosen = best;
        }
    }
    rank_along(split, chosen.axis, chosen.by_high, order);
    for (int i = chosen.position; i < split->count; i++)
        split->moves[order[i].entry] = true;
    pfree(order);
}

/* Sets moves[i] for the entries that go to the new node. Of two or more, some stay and some go. */
void
split_entries(const Profile *entries, int count, SplitMethod method, double beta, bool *moves)
{
    Split split = split_begin(entries, count, moves);
    int seeds[2] = {0, count - 1};

    Assert(count >= 2);
    split.beta = beta;
    if (method == SPLIT_RSTAR)
        rstar_split(&split);
    else
    {
        if (method == SPLIT_QUADRATIC)
            quadratic_seeds(&split, seeds);
        else
            linear_seeds(&split, seeds);
        distribute(&split, seeds, method == SPLIT_QUADRATIC);
    }
    pfree(split.cells);
}

/* Forced reinsertion: sets moves[i] for the entries furthest from the node's centre. */
void
choose_reinsertions(const Profile *entries, int count, bool *moves)
{
    Split split = split_begin(entries, count, moves);
    Ranked *order = palloc(count * sizeof(Ranked));

    for (int i = 0; i < count; i++)
    {
        order[i] = (Ranked){0, i};
        for (int axis = 0; axis < AXES; axis++)
        {
            double offset = split.cells[i].low[axis] + split.cells[i].high[axis] - 1;

            order[i].key -= offset * offset;
        }
    }
    qsort(order, count, sizeof(Ranked), compare_ranked);
    for (int i = 0; i < Max((int) (count * REINSERTED_SHARE), 1); i++)
        moves[order[i].entry] = true;
    pfree(order);
    pfree(split.cells);
}
