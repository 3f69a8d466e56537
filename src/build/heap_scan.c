#include "build/heap_scan.h"

#include "commands/progress.h"
#include "pgstat.h"
#include "utils/memutils.h"

#include "build/loader.h"
#include "tree/insert.h"

typedef struct Reading
{
    HeapScan *scan;
    Gatherer *gatherer; /* NULL to insert one by one */
    MemoryContext row_context;
} Reading;

static void
take_row(Relation index, ItemPointer tid, Datum *values, bool *nulls, bool is_alive, void *context)
{
    Reading *reading = context;
    Tree *tree = reading->scan->tree;
    MemoryContext caller = MemoryContextSwitchTo(reading->row_context);
    Row row = {tid, values, nulls};

    reading->scan->index_rows++;
    if (reading->gatherer != NULL)
        row_units(&tree->columns, &row, gather_unit, reading->gatherer);
    else
    {
        row_runs(tree, &row, tree_insert);
        pgstat_progress_update_param(PROGRESS_CREATEIDX_TUPLES_DONE,
                                     (int64) reading->scan->index_rows);
    }
    MemoryContextSwitchTo(caller);
    MemoryContextReset(reading->row_context);
}

static void
read_rows(HeapScan *scan, Gatherer *gatherer, TableScanDesc part)
{
    Reading reading = {
        scan, gatherer,
        AllocSetContextCreate(CurrentMemoryContext, "irwi row", ALLOCSET_DEFAULT_SIZES)};

    /* A scan of its own joins no other, as builds would then not repeat. */
    scan->heap_rows =
        table_index_build_scan(scan->heap, scan->tree->index, scan->info, part != NULL,
                               !IsParallelWorker(), take_row, &reading, part);
    MemoryContextDelete(reading.row_context);
}

/* `build = obo` */
void
heap_scan_insert(HeapScan *scan)
{
    read_rows(scan, NULL, NULL);
}

/* Gathers and sorts the table's units, or in a parallel build this process's part of them. */
Gatherer *
heap_scan_gather(HeapScan *scan, size_t memory, TableScanDesc part, SortCoordinate coordinate)
{
    Gatherer *gatherer = gatherer_begin(memory, coordinate);

    read_rows(scan, gatherer, part);
    report_phase(scan->tree, PHASE_SORT);
    gatherer_sort(gatherer);
    return gatherer;
}
