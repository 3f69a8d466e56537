/* Splitting leaves and nodes, for one-by-one insertion. */
#ifndef IRWI_TREE_DIVIDE_H
#define IRWI_TREE_DIVIDE_H

#include "core/run.h"
#include "tree/path.h"

extern void divide(Descent *path);
extern void evict_from_leaf(Descent *path, UnitList *evicted);
extern void add_first_leaf(Tree *tree, const PageCopy *old);

#endif
