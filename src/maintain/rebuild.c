/*
 * New subtrees are written beside the old ones, and one record switches their parent over. Each
 * such step stands by itself, so work that is cancelled loses only the step at hand.
 */
#include "maintain/rebuild.h"

#include "utils/guc.h"
#include "utils/memutils.h"

#include "maintain/feed.h"
#include "maintain/renew.h"
#include "maintain/weight.h"
#include "storage/directory.h"
#include "tree/seal.h"

#define VACUUM_DEGRADED_SHARE (1.0 / 3)
#define REORGANIZE_DEGRADED_SHARE 0.15

/* VACUUM writes at most this many pages of a node's postings for each leaf below it that is due. */
#define POSTINGS_PER_LEAF 16

/* A load takes along unsettled children of up to this many times its own weight. */
#define COMPANY_FACTOR 2

#define FEW_LEAVES 4

/* The temporary files of a load take at most this much, and more for its units. */
#define TEMP_KILOBYTES 256
#define UNITS_PER_TEMP_KILOBYTE 2

typedef struct Rebuilding
{
    Tree *tree;
    Standard standard;
    int64 reloaded_units;
} Rebuilding;

/* A node, and what is to be done about its children. */
typedef struct Plan
{
    const PageCopy *found; /* the version to whose slots the plan refers */
    Weight sum;
    ChildSet empty;
    ChildSet degraded;
    ChildSet outdated; /* their postings are to be made anew */
    ChildSet taken;    /* by earlier steps */
} Plan;

typedef enum Outcome
{
    UNCHANGED,
    CHANGED,
    OUTGROWN /* what was loaded does not fit below the node, so its parent must load it whole */
} Outcome;

static Outcome rebuild_node(Rebuilding *rebuilding, PageCopy *node, Plan *plan,
                            bool needs_postings);

/* 8 million, unless `fanout` is set. */
static int64
full_step_units(const Tree *tree)
{
    int64 fanout = tree->max_children;

    return 4 * fanout * fanout * fanout;
}

/* Weighs the node, unless `known` has its children's weights from when its parent was weighed. */
static Plan *
plan_begin(const Rebuilding *rebuilding, const PageCopy *node, const Weight *known)
{
    Plan *plan = palloc0(sizeof(Plan));

    plan->found = page_duplicate(node);
    plan->sum = known->children != NULL ? *known
                                        : weigh_node(rebuilding->tree, &rebuilding->standard, node);
    return plan;
}

static bool
is_worth_rewriting(const Rebuilding *rebuilding, const Plan *plan)
{
    ExtentList pages = {0};

    directory_pages(rebuilding->tree, plan->found, &pages);
    return rebuilding->standard.is_thorough ||
           pages.count <= POSTINGS_PER_LEAF * Max(plan->sum.due_leaves, 1);
}

static void
rebuild_child(Rebuilding *rebuilding, Plan *plan, int slot, bool needs_postings)
{
    MemoryContext context =
        AllocSetContextCreate(CurrentMemoryContext, "irwi rebuild", ALLOCSET_DEFAULT_SIZES);
    MemoryContext caller = MemoryContextSwitchTo(context);
    PageCopy *child = palloc(sizeof(PageCopy));

    node_read(rebuilding->tree, node_of(plan->found)->children[slot].link.page,
              node_level(plan->found) - 1, child);

    Plan *own = plan_begin(rebuilding, child, &plan->sum.children[slot]);
    Outcome outcome = rebuild_node(rebuilding, child, own, needs_postings);

    if (outcome == OUTGROWN)
        plan->degraded |= CHILD(slot);
    else if (outcome == CHANGED)
        plan->outdated |= CHILD(slot);
    MemoryContextSwitchTo(caller);
    MemoryContextDelete(context);
}

/* Sorts a child into the plan of a node that will be rewritten, or else mends it from within. */
static void
plan_child(Rebuilding *rebuilding, Plan *plan, int slot)
{
    const Standard *standard = &rebuilding->standard;
    const Weight *weight = &plan->sum.children[slot];
    bool is_bare = slot >= node_posted_count(plan->found);
    bool is_leaf = node_level(plan->found) == 1;

    if (is_bare)
        plan->outdated |= CHILD(slot);
    if (weight->units == 0)
        plan->empty |= CHILD(slot);
    else if (is_degraded(standard, weight->loose, weight->units) &&
             weight->units <= standard->step_units)
        plan->degraded |= CHILD(slot);
    else if (!is_leaf && (is_bare || weight->due_leaves > 0))
        rebuild_child(rebuilding, plan, slot, is_bare);
}

/*
 * Small loads would otherwise pile up, one for each VACUUM. As each takes along only what is not
 * much heavier than itself, a unit is loaded a logarithmic number of times until it is settled.
 */
static ChildSet
find_company(const Rebuilding *rebuilding, const Plan *plan, ChildSet candidates, int64 *units)
{
    ChildSet company = 0;

    for (ChildSet rest = candidates; rest != 0;)
    {
        int slot = pop_child(&rest);
        const Weight *weight = &plan->sum.children[slot];

        if (2 * weight->unsettled <= weight->units || weight->units > COMPANY_FACTOR * *units ||
            *units + weight->units > rebuilding->standard.step_units)
            continue;
        company |= CHILD(slot);
        *units += weight->units;
        rest = candidates & ~company;
    }
    return company;
}

/* Takes the next step out of the plan. The first also deals with all that need no loading. */
static Renewal
next_step(const Rebuilding *rebuilding, Plan *plan, bool is_first)
{
    const Standard *standard = &rebuilding->standard;
    Renewal step = {.dropped = is_first ? plan->empty : 0};
    int64 units = 0;

    for (ChildSet rest = plan->degraded; rest != 0;)
    {
        int slot = pop_child(&rest);

        if (units > 0 && units + plan->sum.children[slot].units > standard->step_units)
            break;
        step.reloaded |= CHILD(slot);
        units += plan->sum.children[slot].units;
    }
    plan->degraded &= ~step.reloaded;
    plan->taken |= step.dropped | step.reloaded;
    if (plan->degraded == 0 && units > 0)
        step.reloaded |=
            find_company(rebuilding, plan, node_all_children(plan->found) & ~plan->taken, &units);
    step.summarized =
        is_first ? plan->outdated & ~(plan->taken | plan->degraded | step.reloaded) : 0;
    step.settles = standard->is_thorough || units >= full_step_units(rebuilding->tree) / 2;
    return step;
}

/* Each step moves the slots, so those of the plan are looked up in the node as it is now. */
static ChildSet
present_slots(const Plan *plan, const PageCopy *node, ChildSet children)
{
    ChildSet slots = 0;

    while (children != 0)
        slots |= CHILD(
            node_find_child(node, node_of(plan->found)->children[pop_child(&children)].link.page));
    return slots;
}

static Outcome
carry_out(Rebuilding *rebuilding, PageCopy *node, Plan *plan)
{
    for (bool is_first = true; is_first || plan->degraded != 0; is_first = false)
    {
        Renewal step = next_step(rebuilding, plan, is_first);

        step.dropped = present_slots(plan, node, step.dropped);
        step.reloaded = present_slots(plan, node, step.reloaded);
        step.summarized = present_slots(plan, node, step.summarized);
        if (!renew_children(rebuilding->tree, node, &step))
            return OUTGROWN;
        rebuilding->reloaded_units += step.units;
        if (step.has_left_root)
            break;
    }
    return CHANGED;
}

/* With `needs_postings`, no child stays bare. The copy of the node is kept up to date. */
static Outcome
rebuild_node(Rebuilding *rebuilding, PageCopy *node, Plan *plan, bool needs_postings)
{
    if (needs_postings || is_worth_rewriting(rebuilding, plan))
        for (int slot = 0; slot < node_child_count(node); slot++)
            plan_child(rebuilding, plan, slot);
    else
    {
        for (int slot = 0; slot < node_posted_count(node) && node_level(node) > 1; slot++)
            if (plan->sum.children[slot].due_leaves > 0)
                rebuild_child(rebuilding, plan, slot, false);
        plan->outdated = 0;
    }
    if ((plan->empty | plan->degraded | plan->outdated) == 0)
        return UNCHANGED;
    return carry_out(rebuilding, node, plan);
}

/* Loading the whole tree is also how it gets lower. */
static bool
is_due_as_a_whole(const Rebuilding *rebuilding, const Plan *plan)
{
    const Standard *standard = &rebuilding->standard;
    int living = 0;

    for (int slot = 0; slot < node_child_count(plan->found); slot++)
        living += plan->sum.children[slot].units > 0;
    if (plan->sum.units > standard->step_units)
        return false;
    return (living <= 1 && node_level(plan->found) > 1) ||
           (plan->sum.due_leaves > 0 &&
            is_degraded(standard, plan->sum.unsettled, plan->sum.units));
}

/*
 * In a sliding window old units go as new ones come. Loading it whole would double the file, to
 * rejoin runs that will soon be gone. A few leaves are not worth taking in halves.
 */
static bool
is_sliding(const Tree *tree, const Weight *sum)
{
    return sum->units > FEW_LEAVES * tree->max_leaf_units && sum->gone > sum->loose / 4 &&
           sum->loose < sum->units / 2;
}

/* Returns the number of units in the tree. */
static int64
rebuild_tree(Rebuilding *rebuilding, PageCopy *root)
{
    Standard *standard = &rebuilding->standard;
    Plan *plan = plan_begin(rebuilding, root, &(Weight){0});

    if (!standard->is_thorough && is_sliding(rebuilding->tree, &plan->sum))
        standard->step_units = Min(standard->step_units, plan->sum.units / 2);
    if (is_due_as_a_whole(rebuilding, plan) ||
        rebuild_node(rebuilding, root, plan, false) == OUTGROWN)
        rebuilding->reloaded_units = renew_tree(rebuilding->tree, root);
    return plan->sum.units;
}

/* A low temp_file_limit must not make every VACUUM fail. */
static int64
vacuum_step_units(const Tree *tree)
{
    int64 units = full_step_units(tree);

    if (temp_file_limit < 0)
        return units;
    return Min(units, Max((int64) temp_file_limit - TEMP_KILOBYTES, 0) * UNITS_PER_TEMP_KILOBYTE);
}

/* Returns the number of units in the tree. */
int64
rebuild_for_vacuum(Tree *tree, PageCopy *sealed)
{
    Rebuilding rebuilding = {.tree = tree,
                             .standard = {VACUUM_DEGRADED_SHARE, vacuum_step_units(tree), false}};

    return rebuild_tree(&rebuilding, sealed);
}

/* The caller's lock on the table keeps VACUUM away. Returns the number of units loaded anew. */
int64
reorganize(Tree *tree)
{
    Rebuilding rebuilding = {.tree = tree,
                             .standard = {REORGANIZE_DEGRADED_SHARE, PG_INT64_MAX, true}};

    flush_buffer(tree);
    rebuild_tree(&rebuilding, seal_begin(tree));
    seal_end(tree);
    return rebuilding.reloaded_units;
}
