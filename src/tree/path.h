/* The way down from the root, in a tree that is being built and that nobody else can see. */
#ifndef IRWI_TREE_PATH_H
#define IRWI_TREE_PATH_H

#include "storage/node.h"

typedef struct Descent
{
    Tree *tree;
    int top;    /* the root's level */
    int bottom; /* the level reached */
    PageCopy *nodes[MAX_LEVEL + 1];
    int slots[MAX_LEVEL + 1]; /* the child taken at each level */
} Descent;

extern void path_start(Descent *path);
extern void path_descend(Descent *path);

static inline PageCopy *
path_node(const Descent *path)
{
    return path->nodes[path->bottom];
}

/* The child taken from the node at a level. */
static inline const Child *
path_child(const Descent *path, int level)
{
    return &node_of(path->nodes[level])->children[path->slots[level]];
}

#endif
