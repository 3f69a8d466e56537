#include "core/cost.h"

/* Halved, and kept finite, so that any two have a finite difference. */
static inline double
tame(double coordinate)
{
    return Max(Min(coordinate, DBL_MAX), -DBL_MAX) / 2;
}

static inline Cell
raw_cell(const Mbb *mbb)
{
    return (Cell){{tame(mbb->rect.xmin), tame(mbb->rect.ymin), (double) mbb->tmin},
                  {tame(mbb->rect.xmax), tame(mbb->rect.ymax), (double) mbb->tmax}};
}

Frame
frame_around(const Mbb *mbb)
{
    Cell cell = raw_cell(mbb);
    Frame frame;

    for (int axis = 0; axis < AXES; axis++)
    {
        double extent = cell.high[axis] - cell.low[axis];

        frame.origin[axis] = cell.low[axis];
        frame.factor[axis] = extent > DBL_MIN ? 1 / extent : 0;
    }
    return frame;
}

Cell
frame_cell(const Frame *frame, const Mbb *mbb)
{
    if (mbb_is_empty(mbb))
        return (Cell){{1, 1, 1}, {0, 0, 0}};

    Cell cell = raw_cell(mbb);

    for (int axis = 0; axis < AXES; axis++)
    {
        cell.low[axis] = (cell.low[axis] - frame->origin[axis]) * frame->factor[axis];
        cell.high[axis] = (cell.high[axis] - frame->origin[axis]) * frame->factor[axis];
    }
    return cell;
}

void
profile_init(Profile *profile)
{
    profile->mbb = MBB_EMPTY;
    profile->total = 0;
    profile->load = 0;
    profile->label_count = 0;
}

/* Makes room for a label with `count` units, if one that has fewer can go. */
static bool
drop_rarer_label(Profile *profile, double count)
{
    LabelCount *labels = profile->labels;
    int rarest = 0;

    for (int i = 1; i < profile->label_count; i++)
        if (labels[i].count < labels[rarest].count)
            rarest = i;
    if (labels[rarest].count >= count)
        return false;
    profile->label_count--;
    memmove(&labels[rarest], &labels[rarest + 1],
            (profile->label_count - rarest) * sizeof(LabelCount));
    return true;
}

/* Adds to a label's count, but not to the total. */
void
profile_count(Profile *profile, Label label, double count)
{
    LabelCount *labels = profile->labels;

    for (int i = 0; i < profile->label_count && labels[i].label <= label; i++)
        if (labels[i].label == label)
        {
            labels[i].count += (float) count;
            return;
        }
    if (profile->label_count == PROFILE_LABELS && !drop_rarer_label(profile, count))
        return;

    int at = profile->label_count++;

    for (; at > 0 && labels[at - 1].label > label; at--)
        labels[at] = labels[at - 1];
    labels[at] = (LabelCount){label, (float) count};
}

/* Of an open run. The load is left at 0. */
void
profile_of_run(Profile *profile, const Run *run)
{
    profile_init(profile);
    profile->mbb = run->mbb;
    profile->total = (float) run_live_count(run);
    if (run->columns[RUN_LABEL].top == 0)
        profile_count(profile, run_label(run, 0), profile->total);
    else
        for (uint64 units = run->live; units != 0;)
            profile_count(profile, run_label(run, pop_lowest_bit(&units)), 1);
}

void
profile_merge(Profile *profile, const Profile *other)
{
    mbb_extend(&profile->mbb, &other->mbb);
    profile->total += other->total;
    profile->load += other->load;
    for (int i = 0; i < other->label_count; i++)
        profile_count(profile, other->labels[i].label, other->labels[i].count);
}

/* The greatest weighted sum of both counts of a label that two profiles share, or 0. */
static double
best_shared_count(const Profile *a, double a_weight, const Profile *b)
{
    double best = 0;

    for (int i = 0, j = 0; i < a->label_count && j < b->label_count;)
    {
        Label left = a->labels[i].label, right = b->labels[j].label;

        if (left == right)
            best = Max(best, a_weight * a->labels[i].count + b->labels[j].count);
        i += left <= right;
        j += right <= left;
    }
    return best;
}

/* Definition 9, for the best of the units' labels. */
double
label_cost_of_units(const Profile *units, const Profile *child)
{
    return 1 - best_shared_count(units, 0, child) / Max(child->total, 1);
}

/* Definition 11. It is 1 for subtrees that share no label. */
double
label_cost_of_subtrees(const Profile *a, const Profile *b)
{
    return 1 - best_shared_count(a, 1, b) / Max(a->total + b->total, 1);
}

/* Thesis 7.7. Leaves, at level 0, are weighted like their parents. */
double
beta_at_level(double beta, BetaStrategy strategy, int level)
{
    if (strategy == BETA_CONSTANT || level <= 1)
        return beta;
    return pow(beta, strategy == BETA_INCREASING ? 1.0 / level : level);
}

/* The offer of least hybrid cost; among equals the smallest, and then the emptiest. */
int
cheapest_offer(const Offer *offers, int count, const Mbb *entry, double beta)
{
    struct
    {
        double volume, growth;
    } *sizes = palloc(count * sizeof(*sizes));
    Mbb around = *entry;
    double most = 0, least = INFINITY;
    int best = 0;

    for (int i = 0; i < count; i++)
        mbb_extend(&around, &offers[i].mbb);

    Frame frame = frame_around(&around);
    Cell added = frame_cell(&frame, entry);

    for (int i = 0; i < count; i++)
    {
        Cell cell = frame_cell(&frame, &offers[i].mbb);

        sizes[i].volume = cell_volume(&cell);
        sizes[i].growth = cell_union_volume(&cell, &added) - sizes[i].volume;
        most = Max(most, sizes[i].growth);
    }
    for (int i = 0; i < count; i++)
    {
        double cost = hybrid_cost(beta, sizes[i].growth, most, offers[i].label_cost);
        int by_size = COMPARE(sizes[i].volume, sizes[best].volume);

        if (cost < least ||
            (cost == least &&
             (by_size < 0 || (by_size == 0 && offers[i].total < offers[best].total))))
        {
            best = i;
            least = cost;
        }
    }
    pfree(sizes);
    return best;
}
