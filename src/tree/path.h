/*
 * A writer's way down from the root, with a heavyweight lock on each node.
 *
 * Whoever only widens summaries and adds to a leaf holds shared locks. Whoever moves children or
 * narrows summaries holds the topmost node it changes exclusively, which keeps every other
 * writer out of that subtree. Locks are never upgraded: a writer lets go and starts again.
 */
#ifndef IRWI_TREE_PATH_H
#define IRWI_TREE_PATH_H

#include "storage/node.h"

typedef struct Descent
{
    Tree *tree;
    int exclusive; /* the level locked exclusively; 0 for none */
    int top;       /* the root's level */
    int bottom;    /* the level reached */
    PageCopy *nodes[MAX_LEVEL + 1];
    int slots[MAX_LEVEL + 1]; /* the child taken at each level */
} Descent;

extern void path_init(Descent *path, Tree *tree);
extern void path_start(Descent *path, int exclusive);
extern void path_descend(Descent *path, int slot);
extern bool path_follow(Descent *path, const PageRef *refs, int top, int level);
extern void path_release(Descent *path);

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
