/* The rows that meet a filter, nearest first. */
#ifndef IRWI_SCAN_NEAREST_H
#define IRWI_SCAN_NEAREST_H

#include "compat.h"

#include "access/genam.h"

#include "scan/filter.h"

typedef struct NearestScan NearestScan;

extern NearestScan *nearest_begin(Filter *filter, const Meta *meta, const ScanKeyData *keys,
                                  int key_count);
extern bool nearest_next(NearestScan *scan, int64 *row, IndexOrderByDistance *distances);

#endif
