#include "tree/path.h"

/* Reads the root. The path is all zeros but for its tree, or has been used before. */
void
path_start(Descent *path)
{
    PageCopy *root = path->top > 0 ? path->nodes[path->top] : palloc(sizeof(PageCopy));

    path->nodes[path->top] = NULL;
    node_read(path->tree, FIXED_PAGE(ROOT_BLOCK), ANY_LEVEL, root);
    path->top = path->bottom = node_level(root);
    path->nodes[path->top] = root;
}

/* Goes on to the child taken from the lowest node, which must be an inner node too. */
void
path_descend(Descent *path)
{
    int level = path->bottom - 1;

    Assert(level >= 1);
    if (path->nodes[level] == NULL)
        path->nodes[level] = palloc(sizeof(PageCopy));
    node_read(path->tree, path_child(path, path->bottom)->link.page, level, path->nodes[level]);
    path->bottom = level;
}
