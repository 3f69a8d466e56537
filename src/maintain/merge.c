#include "maintain/merge.h"

#include "miscadmin.h"
#include "utils/memutils.h"

#include "maintain/tiers.h"
#include "storage/draft.h"
#include "tree/walk.h"

typedef struct Reading
{
    Tree *tree;
    Batch *batch;
    PageCopy leaf;
} Reading;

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
write_leaves(Tree *tree, Batch *batch, int count)
{
    Brood leaves = {0, count, palloc(count * sizeof(Child))};
    PageCopy leaf;

    for (int i = 0; i < count; i++)
    {
        batch_write_leaf(batch, &leaf);
        leaves.children[i] = leaf_bare_entry(tree, &leaf);
    }
    return leaves;
}

static void
add_bare_leaves(Tree *tree, Batch *batch, int count, PageCopy *node)
{
    Brood leaves = write_leaves(tree, batch, count);

    for (int i = 0; i < count; i++)
        node_add_bare_child(node, &leaves.children[i]);
}

static void
add_posted_leaves(Tree *tree, Batch *batch, int count, PageCopy *node)
{
    Draft *draft = draft_begin(tree, node);
    PageCopy leaf;

    for (int i = 0; i < count; i++)
    {
        batch_write_leaf(batch, &leaf);
        draft_add(draft, &leaf);
    }
    draft_finish(draft);
}

/* Writes the next leaves of a batch, and a node above them. */
static Child
write_node(Tree *tree, Batch *batch, int leaves, const Merge *merge)
{
    PageCopy node = {0};

    node_init(node.image.data, 1);
    page_tail(node.image.data)->batch_order = merge->order;
    if (merge->finishes)
        add_posted_leaves(tree, batch, leaves, &node);
    else
        add_bare_leaves(tree, batch, leaves, &node);
    page_create(tree, &node);
    return node_bare_entry(&node);
}

static Brood
write_nodes(Tree *tree, Batch *batch, int leaves, const Merge *merge)
{
    int count = parent_count(tree, leaves);
    Brood nodes = {1, count, palloc(count * sizeof(Child))};

    for (int i = 0; i < count; i++)
    {
        int own = part_start(i + 1, count, leaves) - part_start(i, count, leaves);

        nodes.children[i] = write_node(tree, batch, own, merge);
    }
    return nodes;
}

/*
 * Returns whether as many units were merged as promised. Counts are only advice, so they may be
 * fewer. And they stay where they are if they would no longer fit there.
 */
static bool
carry_out(Spine *spine, const Merge *merge)
{
    Tree *tree = spine->tree;
    const PageCopy *node = spine->nodes[merge->level];
    Reading reading = {.tree = tree, .batch = batch_begin(tree)};

    walk_children(tree, node, merge->children, read_leaf, &reading);

    int leaves = batch_arrange(reading.batch);
    int slots = merge->level == 1 ? leaves : parent_count(tree, leaves);

    if (node_child_count(node) - child_set_size(merge->children) + slots > tree->max_children)
        return false;

    Brood brood = merge->level == 1 ? write_leaves(tree, reading.batch, leaves)
                                    : write_nodes(tree, reading.batch, leaves, merge);

    spine_replace(spine, merge->children, &brood);
    return batch_units(reading.batch) >= merge->units;
}

/* Like a step of a flush, a merge is finished before a cancel takes effect. */
static bool
merge_once(Tree *tree)
{
    Spine *spine = spine_read(tree);
    Merge merge;

    if (!find_due_merge(spine, &merge))
        return false;
    HOLD_CANCEL_INTERRUPTS();

    bool has_risen = carry_out(spine, &merge);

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
