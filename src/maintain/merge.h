/* Sorting some of the spine's children together again, within an INSERT. */
#ifndef IRWI_MAINTAIN_MERGE_H
#define IRWI_MAINTAIN_MERGE_H

#include "build/batch.h"
#include "tree/spine.h"

extern Brood write_leaves(Tree *tree, Batch *batch, int count);
extern void merge_what_is_due(Tree *tree);

#endif
