/* Reading the table for CREATE INDEX, alone or with parallel workers. */
#ifndef IRWI_BUILD_HEAP_SCAN_H
#define IRWI_BUILD_HEAP_SCAN_H

#include "compat.h"

#include "access/genam.h"
#include "access/parallel.h"
#include "access/tableam.h"
#include "nodes/execnodes.h"

#include "build/gather.h"

typedef struct HeapScan
{
    Relation heap;
    Tree *tree;
    IndexInfo *info;
    double heap_rows;
    double index_rows;
    ParallelContext *parallel; /* NULL when alone */
    Snapshot snapshot;
} HeapScan;

extern void heap_scan_insert(HeapScan *scan);
extern Gatherer *heap_scan_gather(HeapScan *scan, size_t memory, TableScanDesc part,
                                  SortCoordinate coordinate);

/* In parallel.c. */
extern Gatherer *parallel_gather(HeapScan *scan, size_t memory);
extern void parallel_end(HeapScan *scan);

#endif
