/*
 * VACUUM goes from the leaves up: nodes whose children have changed are
 * summarised anew, empty children are unlinked, and thinly filled leaves are packed together.
 * Each node is locked only for its own turn. If a split has moved it, it waits for the next VACUUM.
 */
#include "maintain/vacuum.h"

#include "commands/vacuum.h"
#include "utils/memutils.h"

#include "maintain/rebuild.h"
#include "storage/allocate.h"
#include "storage/draft.h"
#include "storage/leaf.h"
#include "tree/divide.h"

/* Leaves are packed together if they are less full than this share of the fillfactor. */
#define THIN_FOR_AUTO 0.85
#define THIN_FOR_OTHERS 0.3 /* these leave room on purpose */

/* Packing takes new pages before the old ones are free. This limits it, as a share of all. */
#define PACKING_BUDGET 0.125

typedef struct Tightening
{
    Tree *tree;
    bool removed_units;
    int64 units;
    double packing_budget; /* leaves */
    int top;
    PageRef refs[MAX_LEVEL + 1]; /* the way to the node at hand */
} Tightening;

static bool
is_empty(const PageCopy *page)
{
    return node_level(page) == 0 ? leaf_units(page->image.data) == 0 : node_child_count(page) == 0;
}

/* The leaves of a node that are worth packing together, if any. */
static ChildSet
thin_leaves(Tightening *tightening, const PageCopy *node)
{
    Tree *tree = tightening->tree;
    double limit = tree->options.build == BUILD_AUTO ? THIN_FOR_AUTO : THIN_FOR_OTHERS;
    double needed = 0;
    ChildSet thin = 0;
    PageCopy leaf;

    for (int slot = 0; slot < node_child_count(node) && needed < tightening->packing_budget; slot++)
    {
        node_read(tree, node_of(node)->children[slot].link.page, 0, &leaf);
        if (is_empty(&leaf) || (page_tail(leaf.image.data)->flags & PAGE_PACKED))
            continue;
        leaf_repack(tree, leaf.ref.block, leaf.image.data);

        double share = leaf_fill(tree, leaf.image.data) * 100 / tree->options.fillfactor;

        if (share < limit)
        {
            thin |= CHILD(slot);
            needed += share;
        }
    }
    if (ceil(needed) >= limit * child_set_size(thin))
        return 0;
    tightening->packing_budget -= ceil(needed);
    return thin;
}

/* Packs the `thin` children together on the way, unless they would become more. */
static void
summarize_again(Tree *tree, const PageCopy *old, ChildSet thin)
{
    PageCopy *node = page_duplicate(old), *child = palloc(sizeof(PageCopy));
    const Child *children = node_of(old)->children;
    int level = node_level(old) - 1;
    Forest packed = {0};
    bool packs = thin != 0 && reload_leaves(tree, old, thin, &packed);
    ChildSet gone = packs ? thin : 0;
    Draft *draft = draft_begin(tree, node);

    for (int i = 0; packs && i < packed.count; i++)
        draft_add_stored(draft, packed.tops[i]);
    for (ChildSet rest = node_all_children(old) & ~gone; rest != 0;)
    {
        int slot = pop_child(&rest);

        node_read(tree, children[slot].link.page, level, child);
        if (is_empty(child))
            gone |= CHILD(slot);
        else
            draft_add(draft, child);
    }
    draft_finish(draft);
    node_replace(tree, old, node);
    while (gone != 0)
        page_retire(tree, children[pop_child(&gone)].link.page);
}

/* The root takes a copy of its only child's inverted index: readers may still be in the child. */
static void
lower_root(Tree *tree)
{
    PageCopy *old = palloc(sizeof(PageCopy)), *child = palloc(sizeof(PageCopy));

    for (;;)
    {
        node_read(tree, FIXED_PAGE(ROOT_BLOCK), ANY_LEVEL, old);
        if (node_level(old) == 1 || node_child_count(old) > 1)
            return;

        PageCopy *root = page_duplicate(old);
        bool has_child = node_child_count(old) == 1;

        if (has_child)
            node_read(tree, node_of(old)->children[0].link.page, node_level(old) - 1, child);
        page_tail(root->image.data)->level = has_child ? node_level(child) : 1;

        Draft *draft = draft_begin(tree, root);

        if (has_child)
            draft_keep(draft, child, node_all_children(child));
        draft_finish(draft);
        node_replace(tree, old, root);
        if (has_child)
        {
            directory_release(tree, child, page_retire);
            page_retire(tree, child->ref);
        }
    }
}

static void
tighten_node(Tightening *tightening, int level)
{
    Tree *tree = tightening->tree;
    MemoryContext caller = MemoryContextSwitchTo(
        AllocSetContextCreate(CurrentMemoryContext, "irwi vacuum", ALLOCSET_DEFAULT_SIZES));
    Descent path;

    path_init(&path, tree);
    tree_lock(tree, GATE_LOCK, ShareLock);
    if (path_follow(&path, tightening->refs, tightening->top, level))
    {
        const PageCopy *node = path_node(&path);

        summarize_again(tree, node, level == 1 ? thin_leaves(tightening, node) : 0);
        if (level == path.top)
            lower_root(tree);
        path_release(&path);
    }
    tree_unlock(tree, GATE_LOCK, ShareLock);
    MemoryContextDelete(MemoryContextSwitchTo(caller));
}

/* Inserts leave counts as they are, so a count that is off shows where something happened. */
static bool
leaf_has_changed(Tightening *tightening, const Child *entry, const PageCopy *leaf)
{
    const char *page = leaf->image.data;

    tightening->units += leaf_units(page);
    return leaf_units(page) != entry->units ||
           (tightening->removed_units && !(page_tail(page)->flags & PAGE_PACKED));
}

static bool
count_is_off(const Child *entry, const PageCopy *node)
{
    uint64 units = 0;

    for (int slot = 0; slot < node_child_count(node); slot++)
        units += node_of(node)->children[slot].units;
    return Min(units, PG_UINT32_MAX) != entry->units;
}

/* Returns whether the node was due for tightening. */
static bool
tighten_below(Tightening *tightening, const PageCopy *node)
{
    PageCopy *child = palloc(sizeof(PageCopy));
    int level = node_level(node);
    bool changed = level > 1 && level == tightening->top && node_child_count(node) <= 1;

    tightening->refs[level] = node->ref;
    for (int slot = 0; slot < node_child_count(node); slot++)
    {
        const Child *entry = &node_of(node)->children[slot];

        for (Siblings siblings = siblings_begin(tightening->tree, entry->link, level - 1);
             siblings_next(&siblings, child);)
        {
            vacuum_pause();
            changed |= is_empty(child);
            if (level == 1)
                changed |= leaf_has_changed(tightening, entry, child);
            else
                changed |= tighten_below(tightening, child) || count_is_off(entry, child);
        }
    }
    pfree(child);
    if (changed)
        tighten_node(tightening, level);
    return changed;
}

/* Returns the number of units. */
int64
tighten_tree(Tree *tree, bool removed_units)
{
    Tightening tightening = {.tree = tree,
                             .removed_units = removed_units,
                             .packing_budget =
                                 RelationGetNumberOfBlocks(tree->index) * PACKING_BUDGET};
    PageCopy *root = palloc(sizeof(PageCopy));

    node_read(tree, FIXED_PAGE(ROOT_BLOCK), ANY_LEVEL, root);
    tightening.top = node_level(root);
    tighten_below(&tightening, root);
    pfree(root);
    return tightening.units;
}
