/* The rows that meet the conditions of a scan on whole trajectories. */
#ifndef IRWI_SCAN_TRAJECTORIES_H
#define IRWI_SCAN_TRAJECTORIES_H

#include "scan/glimpse.h"
#include "util/sorter.h"
#include "util/spool.h"

typedef struct TrajectoryScan
{
    Tree *tree;
    Meta meta;
    const ScanKeyData *keys;
    int key_count;
    bool may_stop_early;
    Glimpse glimpse;
    struct Search *search; /* if it goes in slices */
    Spool slice;           /* the rows of the latest one */
    uint64 slice_read;
    Sorter *sorter; /* otherwise: each row with the number of each condition that it meets */
    int64 row;
    int64 next_key;
} TrajectoryScan;

extern TrajectoryScan *trajectories_begin(Tree *tree, const Meta *meta, const ScanKeyData *keys,
                                          int key_count);
extern void trajectories_expect_stop(TrajectoryScan *scan);
extern bool trajectories_next(TrajectoryScan *scan, int64 *row);
extern void trajectories_end(TrajectoryScan *scan);
extern Filter *trajectories_filter(Tree *tree, const Meta *meta, const ScanKeyData *keys,
                                   int key_count);

#endif
