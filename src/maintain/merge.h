/*
 * Each flush covers the whole area with a few leaves, and holds a few units of each vehicle. So the
 * newest batches are sorted together again whenever they add up to a higher tier. Those of the top
 * tier get postings, and then wait for VACUUM. That bounds what any one INSERT has to do.
 */
#ifndef IRWI_MAINTAIN_MERGE_H
#define IRWI_MAINTAIN_MERGE_H

#include "build/batch.h"
#include "tree/spine.h"

extern Brood write_leaves(Batch *batch, int count);
extern void merge_what_is_due(Tree *tree);

#endif
