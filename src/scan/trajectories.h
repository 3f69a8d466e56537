/* The rows that meet the conditions of a scan on whole trajectories. */
#ifndef IRWI_SCAN_TRAJECTORIES_H
#define IRWI_SCAN_TRAJECTORIES_H

#include "scan/glimpse.h"
#include "util/sorter.h"

typedef struct TrajectoryScan
{
    Tree *tree;
    Meta meta;
    const ScanKeyData *keys;
    int key_count;
    bool may_stop_early;
    Glimpse glimpse;
    struct Search *search; /* of a lone condition, while it has more to give */
    Sorter *sorter;        /* each row with the number of each condition that it meets */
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
