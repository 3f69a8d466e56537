/* Index, index-only and bitmap scans. Every answer is exact, so the executor rechecks nothing. */
#include "am/am.h"

#include "access/relscan.h"
#include "catalog/pg_type_d.h"
#include "pgstat.h"
#include "utils/memutils.h"

#include "scan/covering.h"
#include "scan/nearest.h"
#include "scan/range.h"
#include "scan/trajectories.h"
#include "search/witness.h"
#include "storage/rows.h"

/* Once the scan has started, one of the three kinds is set. */
typedef struct ScanState
{
    MemoryContext context; /* emptied by each rescan */
    RangeScan *range;
    int next_row;
    NearestScan *nearest;
    Oid *distance_types;
    IndexOrderByDistance *distances;
    TrajectoryScan *trajectories;
    Covering *covering; /* besides, for an index-only scan */
    bool has_ended;
} ScanState;

IndexScanDesc
scan_begin(Relation index, int key_count, int ordering_count)
{
    IndexScanDesc scan = RelationGetIndexScan(index, key_count, ordering_count);
    ScanState *state = palloc0(sizeof(ScanState));

    state->context =
        AllocSetContextCreate(CurrentMemoryContext, "irwi scan", ALLOCSET_DEFAULT_SIZES);
    scan->opaque = state;
    if (ordering_count > 0)
    {
        scan->xs_orderbyvals = palloc0(ordering_count * sizeof(Datum));
        scan->xs_orderbynulls = memset(palloc(ordering_count), true, ordering_count);
    }
    return scan;
}

static void
forget(ScanState *state)
{
    if (state->trajectories != NULL)
        trajectories_end(state->trajectories);
    if (state->covering != NULL)
        covering_end(state->covering);
    MemoryContextReset(state->context);
    *state = (ScanState){.context = state->context};
}

void
scan_restart(IndexScanDesc scan, ScanKey keys, int key_count, ScanKey orderings, int ordering_count)
{
    forget(scan->opaque);
    if (keys != NULL && scan->numberOfKeys > 0)
        memmove(scan->keyData, keys, scan->numberOfKeys * sizeof(ScanKeyData));
    if (orderings != NULL && scan->numberOfOrderBys > 0)
        memmove(scan->orderByData, orderings, scan->numberOfOrderBys * sizeof(ScanKeyData));
}

static void
start_nearest(IndexScanDesc scan, ScanState *state, Filter *filter, const Meta *meta)
{
    int count = scan->numberOfOrderBys;

    state->nearest = nearest_begin(filter, meta, scan->orderByData, count);
    state->distances = palloc(count * sizeof(IndexOrderByDistance));
    state->distance_types = palloc(count * sizeof(Oid));
    for (int i = 0; i < count; i++)
        state->distance_types[i] = FLOAT8OID;
}

static void
start(IndexScanDesc scan, ScanState *state, bool may_stop_early)
{
    Meta meta;
    Tree *tree = tree_open(scan->indexRelation, &meta);

    count_index_search(scan);
    if (scan->xs_want_itup)
    {
        state->covering = covering_begin(tree, &meta, scan->heapRelation, scan->xs_snapshot);
        scan->xs_itupdesc = RelationGetDescr(scan->indexRelation);
    }
    if (tree->columns.whole_trajectories && scan->numberOfOrderBys == 0)
    {
        state->trajectories = trajectories_begin(tree, &meta, scan->keyData, scan->numberOfKeys);
        if (may_stop_early)
            trajectories_expect_stop(state->trajectories);
        return;
    }

    Filter *filter = tree->columns.whole_trajectories
                         ? trajectories_filter(tree, &meta, scan->keyData, scan->numberOfKeys)
                         : filter_create(tree, scan->keyData, scan->numberOfKeys);

    if (scan->numberOfOrderBys > 0)
        start_nearest(scan, state, filter, &meta);
    else
        state->range = range_begin(filter, &meta, scan->xs_want_itup);
    if (state->range != NULL && state->covering != NULL)
        covering_keep_visible(state->covering, &state->range->units);
}

static bool
next_in_range(IndexScanDesc scan, ScanState *state)
{
    if (state->next_row >= state->range->row_count)
    {
        state->next_row = 0;
        if (!range_refill(state->range))
            return false;
    }
    scan->xs_heaptid = state->range->rows[state->next_row++];
    return true;
}

static bool
next_covered_in_range(IndexScanDesc scan, ScanState *state)
{
    UnitList *units = &state->range->units;

    while (state->next_row >= units->count)
    {
        state->next_row = 0;
        if (!range_refill(state->range))
            return false;
        covering_keep_visible(state->covering, units);
    }

    const Unit *unit = &units->units[state->next_row++];

    ItemPointerSet(&scan->xs_heaptid, unit->block, unit->offset);
    scan->xs_itup = covering_unit_tuple(state->covering, unit);
    return true;
}

static bool
next_trajectory_or_neighbour(IndexScanDesc scan, ScanState *state)
{
    int64 row;

    do
        if (state->trajectories != NULL ? !trajectories_next(state->trajectories, &row)
                                        : !nearest_next(state->nearest, &row, state->distances))
            return false;
    while (state->covering != NULL &&
           (scan->xs_itup = covering_row_tuple(state->covering, row)) == NULL);
    if (state->nearest != NULL)
        index_store_float8_orderby_distances(scan, state->distance_types, state->distances, false);
    scan->xs_heaptid = tid_of_row(row);
    return true;
}

/* The scans of all partitions last to the end of the query, so one that ends frees its memory. */
bool
scan_next(IndexScanDesc scan, ScanDirection direction)
{
    ScanState *state = scan->opaque;

    if (state->has_ended)
        return false;

    MemoryContext caller = MemoryContextSwitchTo(state->context);

    if (state->range == NULL && state->nearest == NULL && state->trajectories == NULL)
        start(scan, state, true);

    bool found = state->range == NULL      ? next_trajectory_or_neighbour(scan, state)
                 : state->covering == NULL ? next_in_range(scan, state)
                                           : next_covered_in_range(scan, state);

    MemoryContextSwitchTo(caller);
    scan->xs_recheck = false;
    if (!found)
        forget(state);
    state->has_ended = !found;
    return found;
}

/* A whole trajectory is in the index only in pieces, and some values are taken from the row. */
bool
scan_can_return(Relation index, int column)
{
    return is_plain_column(index, column - 1) &&
           (column > 1 || TupleDescAttr(RelationGetDescr(index), 0)->attlen == sizeof(Segment));
}

int64
scan_bitmap(IndexScanDesc scan, TIDBitmap *bitmap)
{
    ScanState *state = scan->opaque;
    MemoryContext caller = MemoryContextSwitchTo(state->context);
    int64 count = 0;

    start(scan, state, false);
    if (state->range != NULL)
        do
        {
            tbm_add_tuples(bitmap, state->range->rows, state->range->row_count, false);
            count += state->range->row_count;
        } while (range_refill(state->range));
    else
        for (; next_trajectory_or_neighbour(scan, state); count++)
            tbm_add_tuples(bitmap, &scan->xs_heaptid, 1, false);
    MemoryContextSwitchTo(caller);
    forget(state);
    return count;
}

void
scan_end(IndexScanDesc scan)
{
    ScanState *state = scan->opaque;

    forget(state);
    MemoryContextDelete(state->context);
    pfree(state);
}
