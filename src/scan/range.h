/* The rows that meet a filter, depth first and a leaf at a time. */
#ifndef IRWI_SCAN_RANGE_H
#define IRWI_SCAN_RANGE_H

#include "compat.h"

#include "storage/itemptr.h"

#include "scan/filter.h"

typedef struct PendingPage
{
    Link link;
    int level;
} PendingPage;

typedef struct RangeScan
{
    Filter *filter;
    PendingPage *stack;
    int depth;
    int stack_capacity;

    /* The current batch: whole units if they are wanted, or else their rows. */
    bool wants_units;
    UnitList units;
    ItemPointerData *rows;
    int row_count;
    int row_capacity;

    PageCopy page;
} RangeScan;

extern RangeScan *range_begin(Filter *filter, const Meta *meta, bool wants_units);
extern bool range_refill(RangeScan *scan);

#endif
