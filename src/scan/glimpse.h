/*
 * A first look for whole trajectories in a window. A search returns nothing until it is over, but
 * EXISTS and a small LIMIT want only a row or a few, and the first leaf usually has those.
 */
#ifndef IRWI_SCAN_GLIMPSE_H
#define IRWI_SCAN_GLIMPSE_H

#include "scan/filter.h"

typedef struct Glimpse
{
    IdSet rows;
    bool is_complete; /* there are no others */
    int next_range;
    int64 next_row;
} Glimpse;

extern Glimpse glimpse_take(Tree *tree, const Meta *meta, const ScanKeyData *keys, int key_count);
extern bool glimpse_next(Glimpse *glimpse, int64 *row);
extern bool glimpse_has(const Glimpse *glimpse, int64 row);

#endif
