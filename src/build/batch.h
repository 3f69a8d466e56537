/*
 * Loading a bounded number of units into leaves, for INSERT: in memory, with no temporary file. It
 * joins each trajectory's units into runs, and tiles those by x and y. Time is left out, as what
 * arrives together is mostly of one time.
 */
#ifndef IRWI_BUILD_BATCH_H
#define IRWI_BUILD_BATCH_H

#include "storage/leaf.h"

typedef struct Batch Batch;

extern Batch *batch_begin(Tree *tree);
extern void batch_add(Batch *batch, const PageCopy *page);
extern int batch_arrange(Batch *batch);
extern int batch_units(const Batch *batch);
extern void batch_write_leaf(Batch *batch, PageCopy *leaf);

static inline int
order_of_units(int64 units)
{
    return 63 - __builtin_clzll(units | 1);
}

#endif
