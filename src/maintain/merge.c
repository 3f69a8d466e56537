#include "maintain/merge.h"

#include "miscadmin.h"
#include "utils/memutils.h"

#include "maintain/regroup.h"
#include "storage/draft.h"
#include "tree/walk.h"

/* Each unit is in up to three merges of nodes, so merging can catch up with the inserts. */
#define MERGED_PER_ADDED 8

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

/* Writes the next leaves of a batch, and a node with postings above them. */
static Child
write_node(Tree *tree, Batch *batch, int leaves, int order)
{
    PageCopy node = {0};
    PageCopy leaf;

    node_init(node.image.data, 1);
    page_tail(node.image.data)->batch_order = order;

    Draft *draft = draft_begin(tree, &node);

    for (int i = 0; i < leaves; i++)
    {
        batch_write_leaf(batch, &leaf);
        draft_add(draft, &leaf);
    }
    draft_finish(draft);
    page_create(tree, &node);
    return node_bare_entry(&node);
}

static Brood
write_nodes(Tree *tree, Batch *batch, int leaves, int order)
{
    int count = parent_count(tree, leaves);
    Brood nodes = {1, count, palloc(count * sizeof(Child))};

    for (int i = 0; i < count; i++)
    {
        int own = part_start(i + 1, count, leaves) - part_start(i, count, leaves);

        nodes.children[i] = write_node(tree, batch, own, order);
    }
    return nodes;
}

static void
take_leaf(void *batch, PageCopy *leaf)
{
    batch_add(batch, leaf);
}

/*
 * Returns whether as many units were merged as promised. Counts are only advice, so they may be
 * fewer. And they stay where they are if they would no longer fit there.
 */
static bool
sort_together(Spine *spine, const Merge *merge)
{
    Tree *tree = spine->tree;
    const PageCopy *node = page_duplicate(spine->nodes[merge->level]);
    Batch *batch = batch_begin(tree);

    walk_leaves(tree, node, merge->children, take_leaf, batch);

    int leaves = batch_arrange(batch);
    int slots = merge->level == 1 ? leaves : parent_count(tree, leaves);

    if (node_child_count(node) - child_set_size(merge->children) + slots > tree->max_children)
        return false;

    Brood brood = merge->level == 1 ? write_leaves(tree, batch, leaves)
                                    : write_nodes(tree, batch, leaves, merge->order);

    spine_replace(spine, merge->children, &brood);
    retire_children(tree, node, merge->children);
    tree_report(tree, "merged %d units into %s of order %d", batch_units(batch),
                merge->level == 1 ? "leaves" : "nodes", merge->order);
    return batch_units(batch) >= merge->units;
}

/*
 * Returns whether to look for another merge. Like a step of a flush, a merge is finished before a
 * cancel takes effect.
 */
static bool
merge_once(Tree *tree)
{
    Spine *spine = spine_read(tree);
    Merge merge;

    if (tree->respite <= 0 && find_node_merge(spine, &merge))
        tree->respite = merge.regroups ? 1 : merge.units / MERGED_PER_ADDED + 1;
    else if (!find_leaf_merge(spine, &merge))
        return false;
    HOLD_CANCEL_INTERRUPTS();

    bool has_risen = merge.regroups ? regroup(spine, &merge) : sort_together(spine, &merge);

    RESUME_CANCEL_INTERRUPTS();
    return has_risen || merge.level == 2;
}

/* To be called after a flush. The caller holds TREE_LOCK. */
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
