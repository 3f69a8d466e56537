/*
 * Partial rebuilding, for VACUUM and irwi_reorganize: in a sealed tree, the highest subtrees that
 * are degraded are bulk loaded anew, empty ones are unlinked, and bare children get their postings.
 */
#ifndef IRWI_MAINTAIN_REBUILD_H
#define IRWI_MAINTAIN_REBUILD_H

#include "storage/node.h"

extern int64 rebuild_for_vacuum(Tree *tree, PageCopy *sealed);
extern int64 reorganize(Tree *tree);

#endif
