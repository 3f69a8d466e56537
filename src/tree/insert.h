/* One-by-one insertion (thesis 5.3), for `build = obo`. */
#ifndef IRWI_TREE_INSERT_H
#define IRWI_TREE_INSERT_H

#include "core/run.h"
#include "storage/tree.h"

extern void tree_insert(Tree *tree, const Run *run);

#endif
