/* Bulk insertion (thesis chapter 6): linking loaded leaves or subtrees into the tree. */
#ifndef IRWI_TREE_GRAFT_H
#define IRWI_TREE_GRAFT_H

#include "storage/node.h"

/* Leaves or nodes of one level that nothing leads to yet. */
typedef struct Forest
{
    int level;
    int count;
    PageRef tops[MAX_CHILDREN];
} Forest;

/* Few enough that a split or two makes room for them in any node. */
static inline int
graft_limit(const Tree *tree)
{
    return tree->max_children / 4;
}

extern PageCopy *node_of_forest(Tree *tree, const PageCopy *old, const Forest *forest);
extern void graft_buffer(Tree *tree, const Forest *forest);

#endif
