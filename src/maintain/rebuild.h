/* Partial rebuilding: bulk loading what is below a node anew, while readers go on. */
#ifndef IRWI_MAINTAIN_REBUILD_H
#define IRWI_MAINTAIN_REBUILD_H

#include "tree/graft.h"

extern bool reload_leaves(Tree *tree, const PageCopy *node, ChildSet leaves, Forest *forest);
extern int64 reorganize(Tree *tree);

#endif
