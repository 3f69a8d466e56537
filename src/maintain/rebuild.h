/* Partial rebuilding: bulk loading what is below a node anew, while readers go on. */
#ifndef IRWI_MAINTAIN_REBUILD_H
#define IRWI_MAINTAIN_REBUILD_H

#include "storage/node.h"

extern int64 rebuild_below(Tree *tree, const PageCopy *node, bool marks_packed);
extern int64 reorganize(Tree *tree);

#endif
