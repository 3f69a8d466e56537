/* Splitting leaves and nodes, and changing the height of the tree. */
#ifndef IRWI_TREE_DIVIDE_H
#define IRWI_TREE_DIVIDE_H

#include "core/run.h"
#include "tree/path.h"

extern int divide_top_level(const Descent *path, int level);
extern void divide(Descent *path, int level, const Run *newcomer);
extern void evict_from_leaf(Descent *path, UnitList *evicted);
extern void node_replace(Tree *tree, const PageCopy *old, const PageCopy *new);
extern void add_first_child(Tree *tree, const PageCopy *old);
extern void raise_root(Tree *tree, const PageCopy *root);

#endif
