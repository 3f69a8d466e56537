/*
 * The new subtree is written beside the old one, and one record switches the node over. The old
 * pages are retired, not freed: a reader that is among them finds all that its snapshot can see.
 */
#include "maintain/rebuild.h"

#include "miscadmin.h"
#include "utils/memutils.h"

#include "build/loader.h"
#include "maintain/feed.h"
#include "storage/allocate.h"
#include "storage/directory.h"
#include "tree/walk.h"

/* A subtree is degraded if this share of its leaves has changed since they were loaded. */
#define DEGRADED_SHARE 0.15

typedef struct LeafVisit
{
    Tree *tree;
    Gatherer *gatherer;
    int64 leaves;
    int64 changed;
    PageCopy leaf;
} LeafVisit;

static void
visit_leaf(void *context, PageRef ref, PageKind kind)
{
    LeafVisit *visit = context;

    if (kind != PAGE_LEAF)
        return;
    node_read(visit->tree, ref, 0, &visit->leaf);
    visit->leaves++;
    visit->changed += !(page_tail(visit->leaf.image.data)->flags & PAGE_SETTLED);
    if (visit->gatherer != NULL)
        gather_leaf(visit->gatherer, visit->tree, ref.block, visit->leaf.image.data);
}

static void
retire_page(void *tree, PageRef ref, PageKind kind)
{
    page_retire(tree, ref);
}

/* Makes new leaves from those below some children of a node. */
static Loader *
reload(Tree *tree, const PageCopy *node, ChildSet children, bool settles)
{
    size_t memory = (size_t) maintenance_work_mem * 1024;
    LeafVisit visit = {.tree = tree, .gatherer = gatherer_begin(memory, NULL)};

    walk_children(tree, node, children, visit_leaf, &visit);
    gatherer_sort(visit.gatherer);

    Loader *loader = loader_begin(tree, visit.gatherer, memory);

    loader_make_leaves(loader, settles);
    return loader;
}

/* Loads some leaves of a node into new ones. Returns false if those are more. */
bool
reload_leaves(Tree *tree, const PageCopy *node, ChildSet leaves, Forest *forest)
{
    return loader_finish(reload(tree, node, leaves, false), forest) &&
           forest->count <= child_set_size(leaves);
}

static int64
load_below(Tree *tree, const PageCopy *node, Forest *forest)
{
    Loader *loader = reload(tree, node, node_all_children(node), true);

    if (node->ref.block == ROOT_BLOCK)
        loader_make_nodes_until(loader, tree->max_children);
    else
        for (int level = 1; level < node_level(node); level++)
            loader_make_nodes(loader);
    return loader_finish(loader, forest) ? loader->units : -1;
}

/*
 * The caller keeps all other writers out of the subtree, VACUUM included. Returns the number of
 * units, or -1 if they no longer fit below the node; the next VACUUM then collects the attempt.
 */
static int64
rebuild_below(Tree *tree, const PageCopy *node)
{
    MemoryContext caller = MemoryContextSwitchTo(
        AllocSetContextCreate(CurrentMemoryContext, "irwi rebuild", ALLOCSET_DEFAULT_SIZES));
    Forest forest;
    int64 units = load_below(tree, node, &forest);

    if (units >= 0)
    {
        page_write(tree, node_of_forest(tree, node, &forest));
        walk_below(tree, node, retire_page, tree);
    }
    MemoryContextDelete(MemoryContextSwitchTo(caller));
    return units;
}

/* Rebuilds the highest degraded subtrees. Returns -1 if one has outgrown its place. */
static int64
reorganize_below(Tree *tree, PageRef ref, int level)
{
    PageCopy *node = palloc(sizeof(PageCopy));
    LeafVisit *visit = palloc0(sizeof(LeafVisit));
    int64 units = 0;

    visit->tree = tree;
    node_read(tree, ref, level, node);
    walk_below(tree, node, visit_leaf, visit);

    bool degraded = (double) visit->changed > DEGRADED_SHARE * (double) visit->leaves;

    for (int slot = 0;
         !degraded && visit->changed > 0 && node_level(node) > 1 && slot < node_child_count(node);
         slot++)
    {
        int64 below =
            reorganize_below(tree, node_of(node)->children[slot].link.page, node_level(node) - 1);

        degraded = below < 0;
        units += below;
    }
    if (degraded)
        units = rebuild_below(tree, node);
    pfree(visit);
    pfree(node);
    return units;
}

/*
 * The caller's lock on the table keeps VACUUM away. Inserts find the gate shut, and go to the
 * buffer meanwhile. Returns the number of units that were loaded anew.
 */
int64
reorganize(Tree *tree)
{
    flush_buffer(tree);
    tree_lock(tree, GATE_LOCK, ExclusiveLock);

    int64 units = reorganize_below(tree, FIXED_PAGE(ROOT_BLOCK), ANY_LEVEL);

    tree_unlock(tree, GATE_LOCK, ExclusiveLock);
    flush_buffer(tree);
    return units;
}
