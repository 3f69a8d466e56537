#include "maintain/tiers.h"

#include "utils/timeout.h"
#include "utils/timestamp.h"

/* Each tier has 2 to this power times the units of the one below. */
#define TIER_ORDERS 2

/* A merge is put off unless the statement has this much time left for each unit. */
#define MICROSECONDS_PER_UNIT 2

/* How far a child of the spine has come. */
typedef enum Stage
{
    STAGE_BARE,      /* a leaf, or a node of bare leaves as flushes leave it */
    STAGE_REGROUPED, /* a node that waits for its merge */
    STAGE_POSTED     /* a node that has all its postings */
} Stage;

typedef struct Standing
{
    Stage stage;
    int order;
} Standing;

static Stage
stage_of_node(const char *page)
{
    if (((const NodeBody *) page_body(page))->bare_count == 0)
        return STAGE_POSTED;
    return page_tail(page)->flags & PAGE_REGROUPED ? STAGE_REGROUPED : STAGE_BARE;
}

static const Child *
child_at(const Spine *spine, int level, int slot)
{
    return &node_of(spine->nodes[level])->children[slot];
}

/* Every flush asks this of many children, so their pages are not copied. */
static Standing
standing_of(const Spine *spine, int level, int slot)
{
    const Child *child = child_at(spine, level, slot);
    Buffer buffer = page_lock(spine->tree, child->link.page, level > 1 ? PAGE_NODE : PAGE_LEAF,
                              BUFFER_LOCK_SHARE);
    const char *page = BufferGetPage(buffer);
    Standing standing = {level > 1 ? stage_of_node(page) : STAGE_BARE,
                         Max(page_tail(page)->batch_order, order_of_units(child->units))};

    UnlockReleaseBuffer(buffer);
    return standing;
}

static bool
has_time_for(int64 units)
{
    return !get_timeout_active(STATEMENT_TIMEOUT) ||
           get_timeout_finish_time(STATEMENT_TIMEOUT) - GetCurrentTimestamp() >
               units * MICROSECONDS_PER_UNIT;
}

/* A slot must be spare, as merged children may become one more. */
static bool
allows_merge(const Spine *spine, int level)
{
    return level >= spine->bottom && level <= spine->top &&
           node_child_count(spine->nodes[level]) < spine->tree->max_children;
}

static void
take_child(const Spine *spine, int slot, Merge *merge)
{
    merge->children |= CHILD(slot);
    merge->units += child_at(spine, merge->level, slot)->units;
    merge->order = order_of_units(merge->units);
}

/*
 * The open children of one stage and below an order, from a slot backwards until they add up to
 * that order.
 */
static Merge
children_up_to(const Spine *spine, int level, int last, Stage stage, int order)
{
    Merge merge = {.level = level};

    for (int slot = last; slot >= spine_first_open_slot(spine, level) && merge.order < order;
         slot--)
    {
        Standing standing = standing_of(spine, level, slot);

        if (standing.stage != stage || (standing.order >= order && merge.children != 0))
            break;
        take_child(spine, slot, &merge);
    }
    return merge;
}

/* The least order of the tier above a batch's. */
static int
next_tier(const Tree *tree, int order)
{
    int next = node_order(tree);

    while (next - TIER_ORDERS > order)
        next -= TIER_ORDERS;
    return next;
}

/* Below the node tier, batches are leaves of the spine's lowest node. */
bool
find_leaf_merge(const Spine *spine, Merge *merge)
{
    const Tree *tree = spine->tree;

    if (spares_merges(tree) || !allows_merge(spine, 1))
        return false;

    int last = node_child_count(spine->nodes[1]) - 1;

    if (last < spine_first_open_slot(spine, 1))
        return false;

    int order = next_tier(tree, standing_of(spine, 1, last).order);

    if (order == node_order(tree))
        return false;
    *merge = children_up_to(spine, 1, last, STAGE_BARE, order);
    return merge->order >= order && has_time_for(merge->units);
}

/* Whether the last nodes that are bare make up a tier. Sets `before` to the slot before them. */
static bool
find_bare_nodes(const Spine *spine, Merge *merge, int *before)
{
    const Tree *tree = spine->tree;
    int order = node_order(tree) + (spares_pages(tree) ? TIER_ORDERS : 0);
    int last = node_child_count(spine->nodes[2]) - 1;

    *merge = children_up_to(spine, 2, last, STAGE_BARE, order + 2 * TIER_ORDERS);
    merge->regroups = merge->units >= merge_limit(tree);
    *before = last - child_set_size(merge->children);
    return merge->order >= order;
}

/* The oldest are merged first, so none waits before a posted node of a higher tier. */
static ChildSet
regrouped_nodes(const Spine *spine, int last)
{
    ChildSet found = 0;

    for (int slot = last; slot >= spine_first_open_slot(spine, 2); slot--)
    {
        Standing standing = standing_of(spine, 2, slot);

        if (standing.stage == STAGE_REGROUPED)
            found |= CHILD(slot);
        else if (standing.order > node_order(spine->tree))
            break;
    }
    return found;
}

/* Regrouped nodes that follow each other are neighbours, and two mostly fit one once merged. */
static bool
find_regrouped_nodes(const Spine *spine, int last, Merge *merge)
{
    ChildSet waiting = regrouped_nodes(spine, last);

    if (waiting == 0)
        return false;

    int first = pop_child(&waiting);

    *merge = (Merge){.level = 2};
    take_child(spine, first, merge);
    if (waiting != 0 && pop_child(&waiting) == first + 1)
        take_child(spine, first + 1, merge);
    merge->order = standing_of(spine, 2, first).order;
    return true;
}

static bool
find_posted_nodes(const Spine *spine, int last, int tiers, Merge *merge)
{
    int order = node_order(spine->tree) + tiers * TIER_ORDERS;

    if (last < spine_first_open_slot(spine, 2) || standing_of(spine, 2, last).order >= order)
        return false;
    *merge = children_up_to(spine, 2, last, STAGE_POSTED, order);
    merge->regroups = true;

    /* Without this guess, each flush below a nearly full node would regroup in vain. */
    int groups = (int) (2 * merge->units / merge_limit(spine->tree)) + 2;

    return merge->order >= order && has_room_for_groups(spine, merge, groups);
}

/* Two tiers lie above the node tier. `buffered = on` skips the first. */
static bool
find_higher_tier(const Spine *spine, int last, Merge *merge)
{
    if (spares_pages(spine->tree))
        return false;
    return find_posted_nodes(spine, last, 2, merge) ||
           (!spine->tree->options.buffered && find_posted_nodes(spine, last, 1, merge));
}

bool
find_node_merge(const Spine *spine, Merge *merge)
{
    int last;

    if (!allows_merge(spine, 2) || !has_time_for(merge_limit(spine->tree)))
        return false;
    return find_bare_nodes(spine, merge, &last) || find_regrouped_nodes(spine, last, merge) ||
           find_higher_tier(spine, last, merge);
}
