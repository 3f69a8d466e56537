#include "tree/seal.h"

#include "tree/spine.h"

/* Returns a copy of the root. Nobody else changes anything that it leads to until seal_end. */
PageCopy *
seal_begin(Tree *tree)
{
    PageCopy *root = palloc(sizeof(PageCopy));

    tree_lock(tree, TREE_LOCK, ExclusiveLock);
    tree_lock(tree, SEAL_LOCK, ExclusiveLock);
    node_read(tree, FIXED_PAGE(ROOT_BLOCK), ANY_LEVEL, root);
    if (node_of(root)->sealed_count != node_child_count(root))
    {
        node_of(root)->sealed_count = node_child_count(root);
        page_write(tree, root);
    }
    tree_unlock(tree, TREE_LOCK, ExclusiveLock);
    return root;
}

/* A node of the children that inserts have appended to the root under the seal. */
static PageCopy *
read_newcomers(Tree *tree)
{
    PageCopy *node = palloc0(sizeof(PageCopy));
    PageCopy root;

    node_read(tree, FIXED_PAGE(ROOT_BLOCK), ANY_LEVEL, &root);
    node_init(node->image.data, node_level(&root));
    for (int slot = node_of(&root)->sealed_count; slot < node_child_count(&root); slot++)
        node_add_bare_child(node, &node_of(&root)->children[slot]);
    return node;
}

/* Raises two nodes until the children of both fit one. */
static void
make_joinable(Tree *tree, PageCopy *a, PageCopy *b)
{
    while (node_level(a) != node_level(b) ||
           node_child_count(a) + node_child_count(b) > tree->max_children)
        node_raise(tree, node_level(a) < node_level(b) ? a : b);
}

/*
 * Switches the root to a new version of its sealed part. Returns false if that had to go below the
 * root, to make room for the children that have come since. It is then no longer a copy of the
 * root.
 */
bool
seal_replace_root(Tree *tree, const PageCopy *sealed)
{
    PageCopy *root = page_duplicate(sealed);

    tree_lock(tree, TREE_LOCK, ExclusiveLock);

    PageCopy *newcomers = read_newcomers(tree);

    if (node_child_count(newcomers) > 0)
    {
        make_joinable(tree, root, newcomers);
        tree_report(tree, "a new root took over %d children", node_child_count(newcomers));
    }
    node_of(root)->sealed_count = node_child_count(root);
    for (int slot = 0; slot < node_child_count(newcomers); slot++)
        node_add_bare_child(root, &node_of(newcomers)->children[slot]);
    page_write(tree, root);
    tree_unlock(tree, TREE_LOCK, ExclusiveLock);
    return node_level(root) == node_level(sealed);
}

void
seal_end(Tree *tree)
{
    tree_unlock(tree, SEAL_LOCK, ExclusiveLock);
}

/* The caller must not hold TREE_LOCK, which the seal's holder may need. */
void
seal_await_end(Tree *tree)
{
    tree_lock(tree, SEAL_LOCK, ShareLock);
    tree_unlock(tree, SEAL_LOCK, ShareLock);
}
