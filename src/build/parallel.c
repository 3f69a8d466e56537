/* Parallel CREATE INDEX. Workers scan, form fragments and sort them; the leader merges. */
#include "build/heap_scan.h"

#include "access/table.h"
#include "access/xact.h"
#include "catalog/index.h"
#include "optimizer/optimizer.h"
#include "pgstat.h"
#include "storage/spin.h"
#include "tcop/tcopprot.h"
#include "utils/snapmgr.h"

typedef enum SharedKey
{
    KEY_BUILD = 1,
    KEY_SCAN,
    KEY_SORT,
    KEY_QUERY
} SharedKey;

typedef struct SharedBuild
{
    Oid heap;
    Oid index;
    bool concurrent;
    size_t memory; /* for each process */

    slock_t mutex; /* for the rest */
    double heap_rows;
    double index_rows;
    bool broken_hot_chain;
} SharedBuild;

extern PGDLLEXPORT void irwi_build_worker(dsm_segment *segment, shm_toc *toc);

static void
gather_part(HeapScan *scan, shm_toc *toc)
{
    SharedBuild *shared = shm_toc_lookup(toc, KEY_BUILD, false);
    SortCoordinateData coordinate = {true, -1, shm_toc_lookup(toc, KEY_SORT, false)};
    TableScanDesc part = table_beginscan_parallel(scan->heap, shm_toc_lookup(toc, KEY_SCAN, false));

    gatherer_end(heap_scan_gather(scan, shared->memory, part, &coordinate));
    SpinLockAcquire(&shared->mutex);
    shared->heap_rows += scan->heap_rows;
    shared->index_rows += scan->index_rows;
    shared->broken_hot_chain |= scan->info->ii_BrokenHotChain;
    SpinLockRelease(&shared->mutex);
}

void
irwi_build_worker(dsm_segment *segment, shm_toc *toc)
{
    const SharedBuild *shared = shm_toc_lookup(toc, KEY_BUILD, false);
    LOCKMODE heap_lock = shared->concurrent ? ShareUpdateExclusiveLock : ShareLock;
    LOCKMODE index_lock = shared->concurrent ? RowExclusiveLock : AccessExclusiveLock;

    debug_query_string = shm_toc_lookup(toc, KEY_QUERY, false);
    pgstat_report_activity(STATE_RUNNING, debug_query_string);

    Relation heap = table_open(shared->heap, heap_lock);
    Relation index = index_open(shared->index, index_lock);
    HeapScan scan = {.heap = heap, .tree = tree_create(index), .info = BuildIndexInfo(index)};

    scan.info->ii_Concurrent = shared->concurrent;
    tuplesort_attach_shared(shm_toc_lookup(toc, KEY_SORT, false), segment);
    gather_part(&scan, toc);
    index_close(index, index_lock);
    table_close(heap, heap_lock);
}

static void *
share(ParallelContext *context, SharedKey key, size_t size)
{
    void *room = shm_toc_allocate(context->toc, size);

    shm_toc_insert(context->toc, key, room);
    return room;
}

/* Returns false if there is no shared memory to be had. */
static bool
share_state(HeapScan *scan, int processes, size_t memory)
{
    ParallelContext *context = scan->parallel;
    const char *query = debug_query_string != NULL ? debug_query_string : "";
    size_t sizes[] = {[KEY_BUILD] = sizeof(SharedBuild),
                      [KEY_SCAN] = table_parallelscan_estimate(scan->heap, scan->snapshot),
                      [KEY_SORT] = tuplesort_estimate_shared(processes),
                      [KEY_QUERY] = strlen(query) + 1};

    for (int key = KEY_BUILD; key <= KEY_QUERY; key++)
        shm_toc_estimate_chunk(&context->estimator, sizes[key]);
    shm_toc_estimate_keys(&context->estimator, KEY_QUERY);
    InitializeParallelDSM(context);
    if (context->seg == NULL)
        return false;

    SharedBuild *shared = share(context, KEY_BUILD, sizes[KEY_BUILD]);

    *shared = (SharedBuild){.heap = RelationGetRelid(scan->heap),
                            .index = RelationGetRelid(scan->tree->index),
                            .concurrent = scan->info->ii_Concurrent,
                            .memory = memory / processes};
    SpinLockInit(&shared->mutex);
    table_parallelscan_initialize(scan->heap, share(context, KEY_SCAN, sizes[KEY_SCAN]),
                                  scan->snapshot);
    tuplesort_initialize_shared(share(context, KEY_SORT, sizes[KEY_SORT]), processes, context->seg);
    memcpy(share(context, KEY_QUERY, sizes[KEY_QUERY]), query, sizes[KEY_QUERY]);
    return true;
}

/*
 * Before version 17 the server plans workers for B-trees only, and does not tell us when planning
 * is forbidden. That is after a truncation, which may be at commit and without a snapshot; the
 * table is then empty.
 */
static int
planned_workers(const HeapScan *scan)
{
    if (planner_counts_build_workers)
        return scan->info->ii_ParallelWorkers;
    if (RelationGetNumberOfBlocks(scan->heap) == 0)
        return 0;
    return plan_create_index_workers(RelationGetRelid(scan->heap),
                                     RelationGetRelid(scan->tree->index));
}

/*
 * As heap_scan_gather, or NULL if the build is to be serial. Call parallel_end once the
 * gatherer is used up.
 */
Gatherer *
parallel_gather(HeapScan *scan, size_t memory)
{
    int workers = planned_workers(scan);

    if (workers == 0)
        return NULL;
    scan->snapshot =
        scan->info->ii_Concurrent ? RegisterSnapshot(GetTransactionSnapshot()) : SnapshotAny;
    EnterParallelMode();
    scan->parallel = CreateParallelContext("$libdir/irwi", "irwi_build_worker", workers);
    if (!share_state(scan, workers + 1, memory))
    {
        parallel_end(scan);
        return NULL;
    }

    shm_toc *toc = scan->parallel->toc;
    const SharedBuild *shared = shm_toc_lookup(toc, KEY_BUILD, false);
    SortCoordinate coordinate = palloc(sizeof(SortCoordinateData));

    LaunchParallelWorkers(scan->parallel);
    gather_part(scan, toc);
    WaitForParallelWorkersToFinish(scan->parallel);
    scan->heap_rows = shared->heap_rows;
    scan->index_rows = shared->index_rows;
    scan->info->ii_BrokenHotChain = shared->broken_hot_chain;
    *coordinate = (SortCoordinateData){false, scan->parallel->nworkers_launched + 1,
                                       shm_toc_lookup(toc, KEY_SORT, false)};

    Gatherer *gatherer = gatherer_begin(memory, coordinate);

    gatherer_sort(gatherer);
    return gatherer;
}

void
parallel_end(HeapScan *scan)
{
    if (scan->parallel == NULL)
        return;
    DestroyParallelContext(scan->parallel);
    ExitParallelMode();
    if (scan->snapshot != SnapshotAny)
        UnregisterSnapshot(scan->snapshot);
    scan->parallel = NULL;
}
