/* The rows that meet the conditions of a scan on whole trajectories. */
#ifndef IRWI_SEARCH_TRIPS_H
#define IRWI_SEARCH_TRIPS_H

#include "search/filter.h"
#include "util/sorter.h"

typedef struct TripScan
{
    Sorter *sorter; /* each row with the number of each condition that it meets */
    int key_count;
    int64 row;
    int64 next_key;
} TripScan;

extern TripScan *trips_begin(Relation index, const ScanKeyData *keys, int key_count);
extern bool trips_next(TripScan *scan, int64 *row);
extern void trips_end(TripScan *scan);

#endif
