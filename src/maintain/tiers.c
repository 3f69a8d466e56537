#include "maintain/tiers.h"

#include "utils/timeout.h"
#include "utils/timestamp.h"

#include "build/batch.h"
#include "maintain/alike.h"

/* Each tier has 2 to this power times the units of the one below. */
#define TIER_ORDERS 2

/* A merge is put off unless the statement has this much time left for each unit. */
#define MICROSECONDS_PER_UNIT 2

/* A node with no more leaves than this has only just been begun. */
#define FIRST_LEAVES 2

/* 65,536 units, unless `fanout` is set. */
static int
top_order(const Tree *tree)
{
    return order_of_units(4 * tree->max_children * tree->max_children);
}

/* The top tier is 0, and the others count down from there. */
static int
tier_of(const Tree *tree, int order)
{
    return -((Max(top_order(tree) - order, 0) + TIER_ORDERS - 1) / TIER_ORDERS);
}

static bool
is_top_tier(const Tree *tree, int64 units)
{
    return order_of_units(units) >= top_order(tree);
}

/* Returns whether a child is a node that has all its postings. */
static bool
read_order(Tree *tree, const PageCopy *node, int slot, int *order)
{
    const Child *entry = &node_of(node)->children[slot];
    PageCopy page;

    node_read(tree, entry->link.page, node_level(node) - 1, &page);
    *order = Max(page_tail(page.image.data)->batch_order, order_of_units(entry->units));
    return node_level(&page) > 0 && node_of(&page)->bare_count == 0;
}

static bool
has_time_for(int64 units)
{
    return !get_timeout_active(STATEMENT_TIMEOUT) ||
           get_timeout_finish_time(STATEMENT_TIMEOUT) - GetCurrentTimestamp() >
               units * MICROSECONDS_PER_UNIT;
}

static bool
is_affordable(const Tree *tree, const Merge *merge)
{
    return order_of_units(merge->units) <= top_order(tree) && has_time_for(merge->units);
}

/* A slot must be spare, as merged children may become one more. */
static bool
allows_merge(const Spine *spine, int level)
{
    return level >= spine->bottom && level <= spine->top &&
           node_child_count(spine->nodes[level]) < spine->tree->max_children;
}

/*
 * The last unfinished children at a level, but no more than make up the top tier. Unless `tier` is
 * NULL, it gets that of the very last, and none of a higher one is taken.
 */
static Merge
last_children(const Spine *spine, int level, int *tier)
{
    Tree *tree = spine->tree;
    const PageCopy *node = spine->nodes[level];
    Merge merge = {.level = level};

    if (!allows_merge(spine, level))
        return merge;
    for (int slot = node_child_count(node) - 1, order;
         slot >= spine_first_open_slot(spine, level) && !is_top_tier(tree, merge.units); slot--)
    {
        if (read_order(tree, node, slot, &order))
            break;
        if (tier != NULL && merge.children == 0)
            *tier = tier_of(tree, order);
        if (tier != NULL && tier_of(tree, order) > *tier)
            break;
        merge.children |= CHILD(slot);
        merge.units += node_of(node)->children[slot].units;
    }
    merge.order = order_of_units(merge.units);
    merge.finishes = level == 2 && is_top_tier(tree, merge.units);
    return merge;
}

static bool
find_rising(const Spine *spine, int level, Merge *merge)
{
    int tier = 0;

    *merge = last_children(spine, level, &tier);
    return child_set_size(merge->children) > 1 && tier_of(spine->tree, merge->order) > tier &&
           is_affordable(spine->tree, merge);
}

/*
 * Where many vehicles report, a batch of the top tier fills several nodes, each with a part of the
 * area. One part of several batches is no more work than one batch.
 */
static bool
find_regional(const Spine *spine, Merge *merge)
{
    Tree *tree = spine->tree;
    const PageCopy *node = spine->nodes[2];
    const int batches = 1 << TIER_ORDERS;
    ChildSet candidates = 0;

    for (int slot = spine_first_open_slot(spine, 2), order; slot < node_child_count(node); slot++)
        if (!is_top_tier(tree, (int64) node_of(node)->children[slot].units * (batches - 1)) &&
            read_order(tree, node, slot, &order) && order == top_order(tree))
            candidates |= CHILD(slot);
    *merge = (Merge){.level = 2,
                     .children = find_alike(node, candidates, batches),
                     .order = top_order(tree) + TIER_ORDERS,
                     .finishes = true};
    for (ChildSet rest = merge->children; rest != 0;)
        merge->units += node_of(node)->children[pop_child(&rest)].units;
    return merge->children != 0 && is_affordable(tree, merge);
}

/*
 * The search for a regional merge reads many pages, so it is made once for each node of leaves. And
 * not shortly before the top tier is reached, as one INSERT would then do both.
 */
static bool
is_time_for_regional(const Spine *spine, int64 unfinished_units)
{
    return allows_merge(spine, 2) && spine->bottom == 1 &&
           node_child_count(spine->nodes[1]) <= FIRST_LEAVES &&
           !is_top_tier(spine->tree, unfinished_units + unfinished_units / 8);
}

bool
find_due_merge(const Spine *spine, Merge *merge)
{
    *merge = last_children(spine, 2, NULL);
    if (merge->finishes && is_affordable(spine->tree, merge))
        return true;
    if (spares_merges(spine->tree))
        return false;
    return (is_time_for_regional(spine, merge->units) && find_regional(spine, merge)) ||
           find_rising(spine, 2, merge) || find_rising(spine, 1, merge);
}
