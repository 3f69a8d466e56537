#include "maintain/renew.h"

#include "commands/vacuum.h"
#include "miscadmin.h"
#include "postmaster/autovacuum.h"
#include "utils/memutils.h"

#include "build/loader.h"
#include "storage/allocate.h"
#include "storage/draft.h"
#include "tree/seal.h"
#include "tree/walk.h"

typedef struct Reloading
{
    Tree *tree;
    Gatherer *gatherer;
} Reloading;

static void
reload_leaf(void *context, PageCopy *leaf)
{
    const Reloading *reloading = context;

    vacuum_pause();
    gather_leaf(reloading->gatherer, reloading->tree, leaf->ref.block, leaf->image.data);
}

static size_t
rebuild_memory(void)
{
    bool has_own_limit = MyBackendType == B_AUTOVAC_WORKER && autovacuum_work_mem != -1;

    return (size_t) (has_own_limit ? autovacuum_work_mem : maintenance_work_mem) * 1024;
}

/* Makes new leaves from those below some children of a node. */
static Loader *
reload(Tree *tree, const PageCopy *node, ChildSet children, bool settles)
{
    Gatherer *gatherer = gatherer_begin(rebuild_memory(), NULL);

    walk_leaves(tree, node, children, reload_leaf, &(Reloading){tree, gatherer});
    gatherer_sort(gatherer);

    Loader *loader = loader_begin(tree, gatherer, rebuild_memory());

    loader_make_leaves(loader, settles);
    return loader;
}

/* Returns false if the new children do not fit. The next VACUUM then collects the attempt. */
static bool
reload_children(Tree *tree, const PageCopy *node, Renewal *renewal, Forest *forest)
{
    Loader *loader = reload(tree, node, renewal->reloaded, renewal->settles);
    int staying = node_child_count(node) - child_set_size(renewal->dropped | renewal->reloaded);

    for (int level = 1; level < node_level(node); level++)
        loader_make_nodes(loader);
    renewal->units = loader->units;
    tree_report(tree, "reloaded " INT64_FORMAT " units below page %u", loader->units,
                node->ref.block);
    return loader_finish(loader, forest) && staying + forest->count <= tree->max_children;
}

static PageCopy *
new_version(Tree *tree, const PageCopy *old, const Renewal *renewal, const Forest *forest)
{
    const Child *children = node_of(old)->children;
    ChildSet same =
        node_all_children(old) & ~(renewal->dropped | renewal->reloaded | renewal->summarized);
    PageCopy *node = page_duplicate(old);
    Draft *draft = draft_begin(tree, node);

    draft_keep(draft, old, same & ~node_bare_children(old));
    for (ChildSet rest = renewal->summarized; rest != 0;)
        draft_add_stored(draft, children[pop_child(&rest)].link.page);
    for (int i = 0; i < forest->count; i++)
        draft_add_stored(draft, forest->tops[i]);
    draft_finish(draft);
    for (ChildSet rest = same & node_bare_children(old); rest != 0;)
        node_add_bare_child(node, &children[pop_child(&rest)]);
    return node;
}

/* Switches a node over, and gives up its old postings and the children that have gone. */
static bool
publish(Tree *tree, const PageCopy *old, const PageCopy *new, ChildSet gone)
{
    bool stays = true;

    if (old->ref.block == ROOT_BLOCK)
        stays = seal_replace_root(tree, new);
    else
        page_write(tree, new);
    directory_release(tree, old, page_free);
    retire_children(tree, old, gone);
    return stays;
}

/* Brings the copy of the node up to date. Returns false, and changes nothing, if it overflows. */
bool
renew_children(Tree *tree, PageCopy *node, Renewal *renewal)
{
    MemoryContext context =
        AllocSetContextCreate(CurrentMemoryContext, "irwi renewal", ALLOCSET_DEFAULT_SIZES);
    MemoryContext caller = MemoryContextSwitchTo(context);
    Forest forest = {0};
    bool fits = renewal->reloaded == 0 || reload_children(tree, node, renewal, &forest);

    if (fits)
    {
        const PageCopy *new = new_version(tree, node, renewal, &forest);

        renewal->has_left_root = !publish(tree, node, new, renewal->dropped | renewal->reloaded);
        page_copy_image(node->image.data, new->image.data);
    }
    MemoryContextSwitchTo(caller);
    MemoryContextDelete(context);
    return fits;
}

/* Loads all that is sealed anew, to whatever height it takes. Returns the number of units. */
int64
renew_tree(Tree *tree, const PageCopy *root)
{
    MemoryContext context =
        AllocSetContextCreate(CurrentMemoryContext, "irwi renewal", ALLOCSET_DEFAULT_SIZES);
    MemoryContext caller = MemoryContextSwitchTo(context);
    Loader *loader = reload(tree, root, node_all_children(root), true);
    int64 units = loader->units;
    Forest forest;

    loader_make_nodes_until(loader, tree->max_children);
    loader_finish(loader, &forest);
    publish(tree, root, root_of_forest(tree, &forest), node_all_children(root));
    tree_report(tree, "reloaded all " INT64_FORMAT " units", units);
    MemoryContextSwitchTo(caller);
    MemoryContextDelete(context);
    return units;
}
