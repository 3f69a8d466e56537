#include "maintain/merge.h"

#include "miscadmin.h"
#include "utils/memutils.h"
#include "utils/timeout.h"
#include "utils/timestamp.h"

#include "storage/allocate.h"
#include "storage/draft.h"
#include "tree/walk.h"

/* Each tier has 2 to this power times the units of the one below. */
#define UNBUFFERED_TIER_ORDERS 2
#define BUFFERED_TIER_ORDERS 16

/* A merge is put off unless the statement has this much time left for each unit. */
#define MICROSECONDS_PER_UNIT 2

/* The last children of one of the spine's nodes. */
typedef struct Stretch
{
    int level; /* of that node */
    int first_slot;
    int64 units;
} Stretch;

typedef struct Reading
{
    Tree *tree;
    Batch *batch;
    PageCopy leaf;
} Reading;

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
    int orders = tree->options.buffered ? BUFFERED_TIER_ORDERS : UNBUFFERED_TIER_ORDERS;

    return -((Max(top_order(tree) - order, 0) + orders - 1) / orders);
}

static bool
is_top_tier(const Tree *tree, int64 units)
{
    return order_of_units(units) >= top_order(tree);
}

/* Returns false for a node that is finished. */
static bool
read_tier(Tree *tree, const Child *entry, int level, int *tier)
{
    PageCopy page;

    node_read(tree, entry->link.page, level, &page);
    *tier =
        tier_of(tree, Max(page_tail(page.image.data)->batch_order, order_of_units(entry->units)));
    return level == 0 || node_of(&page)->bare_count > 0;
}

static bool
has_time_for(int64 units)
{
    return !get_timeout_active(STATEMENT_TIMEOUT) ||
           get_timeout_finish_time(STATEMENT_TIMEOUT) - GetCurrentTimestamp() >
               units * MICROSECONDS_PER_UNIT;
}

/*
 * Finds the last children that are of no higher tier than the very last, and says whether they
 * reach a higher one together. A spare slot must be left, as they may become one more.
 */
static bool
is_due(const Spine *spine, int level, Stretch *stretch)
{
    Tree *tree = spine->tree;

    if (level < spine->bottom || level > spine->top)
        return false;

    const PageCopy *node = spine->nodes[level];
    int count = node_child_count(node), last_tier = 0;

    *stretch = (Stretch){level, count, 0};
    while (stretch->first_slot > spine_first_open_slot(spine, level) &&
           !is_top_tier(tree, stretch->units))
    {
        const Child *entry = &node_of(node)->children[stretch->first_slot - 1];
        int tier;

        if (!read_tier(tree, entry, level - 1, &tier) || tier > last_tier)
            break;
        if (stretch->first_slot == count)
            last_tier = tier;
        stretch->first_slot--;
        stretch->units += entry->units;
    }
    if (count >= tree->max_children || order_of_units(stretch->units) > top_order(tree))
        return false;
    if (level == 2 && is_top_tier(tree, stretch->units))
        return true;
    return count - stretch->first_slot > 1 &&
           tier_of(tree, order_of_units(stretch->units)) > last_tier;
}

static void
read_leaf(void *context, PageRef ref, PageKind kind)
{
    Reading *reading = context;

    if (kind != PAGE_LEAF)
        return;
    node_read(reading->tree, ref, 0, &reading->leaf);
    batch_add(reading->batch, &reading->leaf);
}

/* Writes the next leaves of a batch. */
Brood
write_leaves(Batch *batch, int count)
{
    Brood leaves = {0, count, palloc(count * sizeof(Child))};
    PageCopy leaf;

    for (int i = 0; i < count; i++)
        leaves.children[i] = batch_write_leaf(batch, &leaf);
    return leaves;
}

/* Writes the next leaves of a batch, and a node above them. */
static Child
write_node(Tree *tree, Batch *batch, int leaves, bool with_postings)
{
    PageCopy node, leaf;

    node_init(node.image.data, 1);
    page_tail(node.image.data)->batch_order = order_of_units(batch_units(batch));

    Draft *draft = with_postings ? draft_begin(tree, &node) : NULL;

    for (int i = 0; i < leaves; i++)
    {
        Child entry = batch_write_leaf(batch, &leaf);

        if (with_postings)
            draft_add(draft, &leaf);
        else
            node_add_bare_child(&node, &entry);
    }
    if (with_postings)
        draft_finish(draft);
    page_create(tree, &node);
    return node_bare_entry(&node);
}

static Brood
write_nodes(Tree *tree, Batch *batch, int leaves, bool with_postings)
{
    int count = parent_count(tree, leaves);
    Brood nodes = {1, count, palloc(count * sizeof(Child))};

    for (int i = 0; i < count; i++)
    {
        int own = part_start(i + 1, count, leaves) - part_start(i, count, leaves);

        nodes.children[i] = write_node(tree, batch, own, with_postings);
    }
    return nodes;
}

/*
 * Returns whether the units now are of the tier that the stretch promised. Counts are only advice,
 * so they may be fewer. And they stay where they are if they would no longer fit there.
 */
static bool
merge(Spine *spine, const Stretch *stretch)
{
    Tree *tree = spine->tree;
    const PageCopy *node = spine->nodes[stretch->level];
    Reading reading = {.tree = tree, .batch = batch_begin(tree)};

    walk_children(tree, node, node_all_children(node) & ~first_children(stretch->first_slot),
                  read_leaf, &reading);

    int leaves = batch_arrange(reading.batch);
    int slots = stretch->level == 1 ? leaves : parent_count(tree, leaves);

    if (stretch->first_slot + slots > tree->max_children)
        return false;

    Brood brood = stretch->level == 1
                      ? write_leaves(reading.batch, leaves)
                      : write_nodes(tree, reading.batch, leaves, is_top_tier(tree, stretch->units));

    spine_replace(spine, stretch->first_slot, &brood);
    return batch_units(reading.batch) >= stretch->units;
}

/* Like a step of a flush, a merge is finished before a cancel takes effect. */
static bool
merge_once(Tree *tree)
{
    Spine *spine = spine_read(tree);
    Stretch stretch;

    if (!(is_due(spine, 2, &stretch) && has_time_for(stretch.units)) &&
        !(is_due(spine, 1, &stretch) && has_time_for(stretch.units)))
        return false;
    HOLD_CANCEL_INTERRUPTS();

    bool has_risen = merge(spine, &stretch);

    RESUME_CANCEL_INTERRUPTS();
    return has_risen;
}

/* The caller holds TREE_LOCK. */
void
merge_what_is_due(Tree *tree)
{
    MemoryContext context =
        AllocSetContextCreate(CurrentMemoryContext, "irwi merge", ALLOCSET_DEFAULT_SIZES);
    MemoryContext caller = MemoryContextSwitchTo(context);

    while (merge_once(tree))
        MemoryContextReset(context);
    MemoryContextSwitchTo(caller);
    MemoryContextDelete(context);
}
