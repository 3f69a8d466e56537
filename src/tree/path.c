#include "tree/path.h"

void
path_init(Descent *path, Tree *tree)
{
    memset(path, 0, sizeof(Descent));
    path->tree = tree;
}

static LOCKMODE
mode_at(const Descent *path, int level)
{
    if (level == path->exclusive)
        return ExclusiveLock;
    return level > path->exclusive ? ShareLock : NoLock;
}

/*
 * Locks and reads the root, on the way to holding the node at level `exclusive` exclusively.
 * A level above the root stands for the root.
 */
void
path_start(Descent *path, int exclusive)
{
    Tree *tree = path->tree;
    PageCopy *root = path->top > 0 ? path->nodes[path->top] : palloc(sizeof(PageCopy));
    LOCKMODE mode = exclusive >= Max(path->top, 1) ? ExclusiveLock : ShareLock;

    path->nodes[path->top] = NULL;
    for (;;)
    {
        tree_lock(tree, ROOT_BLOCK, mode);
        node_read(tree, FIXED_PAGE(ROOT_BLOCK), ANY_LEVEL, root);
        path->top = path->bottom = node_level(root);
        path->exclusive = Min(exclusive, path->top);
        if (mode == mode_at(path, path->top))
            break;
        tree_unlock(tree, ROOT_BLOCK, mode);
        mode = mode_at(path, path->top);
    }
    if (path->nodes[path->top] != NULL)
        pfree(path->nodes[path->top]);
    path->nodes[path->top] = root;
}

/* Goes on to a child that is an inner node. */
void
path_descend(Descent *path, int slot)
{
    int level = path->bottom - 1;

    Assert(level >= 1);
    path->slots[path->bottom] = slot;

    Link link = path_child(path, path->bottom)->link;

    if (mode_at(path, level) != NoLock)
        tree_lock(path->tree, link.page.block, mode_at(path, level));
    if (path->nodes[level] == NULL)
        path->nodes[level] = palloc(sizeof(PageCopy));
    node_read(path->tree, link.page, level, path->nodes[level]);
    path->bottom = level;
}

/*
 * Locks refs[level] exclusively, by the way that was seen earlier when the root was at level
 * `top`. Returns false, holding nothing, if that way no longer leads there.
 */
bool
path_follow(Descent *path, const PageRef *refs, int top, int level)
{
    path_start(path, level);
    while (path->top == top && path->bottom > level)
    {
        int slot = node_find_child(path_node(path), refs[path->bottom - 1]);

        if (slot < 0)
            break;
        path_descend(path, slot);
    }
    if (path->top == top && path->bottom == level)
        return true;
    path_release(path);
    return false;
}

void
path_release(Descent *path)
{
    for (int level = Max(path->bottom, path->exclusive); level <= path->top; level++)
        tree_unlock(path->tree, path->nodes[level]->ref.block, mode_at(path, level));
}
