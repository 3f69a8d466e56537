/*
 * A trajectory's id is its row, so the sequential search finds rows without visiting the table.
 * Each condition has a search of its own, as different units may meet them.
 */
#include "scan/trajectories.h"

#include "miscadmin.h"
#include "utils/memutils.h"

#include "scan/range.h"
#include "search/search.h"
#include "storage/rows.h"

typedef struct Gathering
{
    Sorter *sorter;
    int number; /* of the condition */
} Gathering;

static void
add_row(void *context, int64 row, const int64 *matched_at)
{
    const Gathering *gathering = context;

    sorter_add(gathering->sorter, (int64[]){row, gathering->number}, NULL, 0);
}

static Search *
begin_search(const TrajectoryScan *scan, const ScanKeyData *key, Datum value)
{
    Search *search = search_begin(key->sk_strategy == STRATEGY_MATCHES_STEPS ? steps_of_array(value)
                                                                             : steps_of_step(value),
                                  NULL);

    search_add_tree(search, scan->tree, &scan->meta, NULL);
    return search;
}

static void
search_key(const TrajectoryScan *scan, const ScanKeyData *key, Gathering *gathering)
{
    Datum *values;
    int count = key_values(key, &values);

    for (int i = 0; i < count; i++)
    {
        CHECK_FOR_INTERRUPTS();

        MemoryContext context =
            AllocSetContextCreate(CurrentMemoryContext, "irwi search", ALLOCSET_DEFAULT_SIZES);
        MemoryContext caller = MemoryContextSwitchTo(context);

        search_run(begin_search(scan, key, values[i]),
                   &(Answer){.trajectory = add_row, .context = gathering});
        MemoryContextSwitchTo(caller);
        MemoryContextDelete(context);
    }
}

/* A partial index can be scanned without any condition. */
static void
add_all_rows(const TrajectoryScan *scan, Gathering *gathering)
{
    RangeScan *range = range_begin(filter_create(scan->tree, NULL, 0), &scan->meta, false);

    do
        for (int i = 0; i < range->row_count; i++)
            if (i == 0 || !ItemPointerEquals(&range->rows[i - 1], &range->rows[i]))
                add_row(gathering, row_of_tid(&range->rows[i]), NULL);
    while (range_refill(range));
}

/* The keys must last as long as the scan. */
TrajectoryScan *
trajectories_begin(Tree *tree, const Meta *meta, const ScanKeyData *keys, int key_count)
{
    TrajectoryScan *scan = palloc(sizeof(TrajectoryScan));

    *scan = (TrajectoryScan){.tree = tree, .meta = *meta, .keys = keys, .key_count = key_count};
    return scan;
}

/* The reader may want only a few rows. */
void
trajectories_expect_stop(TrajectoryScan *scan)
{
    scan->may_stop_early = true;
    scan->glimpse = glimpse_take(scan->tree, &scan->meta, scan->keys, scan->key_count);
}

/* Several conditions or values have to be searched to their ends, to be compared. */
static void
search_keys(TrajectoryScan *scan)
{
    size_t memory = (size_t) work_mem * 1024 / 2;

    if (scan->may_stop_early && scan->key_count == 1 &&
        !(scan->keys->sk_flags & (SK_ISNULL | SK_SEARCHARRAY)))
    {
        scan->search = begin_search(scan, scan->keys, scan->keys->sk_argument);
        spool_init(&scan->slice, memory);
        return;
    }
    scan->sorter = sorter_begin(2, memory, NULL);
    for (int i = 0; i < scan->key_count; i++)
        search_key(scan, &scan->keys[i], &(Gathering){scan->sorter, i});
    if (scan->key_count == 0)
        add_all_rows(scan, &(Gathering){scan->sorter, 0});
    sorter_sort(scan->sorter);
}

static void
spool_row(void *slice, int64 row, const int64 *matched_at)
{
    spool_append(slice, &row, sizeof(row));
}

/* One search gives its rows in order. */
static bool
next_in_slices(TrajectoryScan *scan, int64 *row)
{
    while (scan->slice_read == scan->slice.size)
    {
        spool_truncate(&scan->slice, scan->slice_read = 0);
        if (!search_run_some(scan->search,
                             &(Answer){.trajectory = spool_row, .context = &scan->slice}))
            return false;
    }
    spool_read(&scan->slice, scan->slice_read, row, sizeof(*row));
    scan->slice_read += sizeof(*row);
    return true;
}

static bool
next_sorted(TrajectoryScan *scan, int64 *row)
{
    for (SortRecord record; sorter_next(scan->sorter, &record);)
    {
        if (record.keys[0] != scan->row)
            scan->next_key = 0;
        scan->row = record.keys[0];
        if (record.keys[1] == scan->next_key && ++scan->next_key == Max(scan->key_count, 1))
        {
            *row = scan->row;
            return true;
        }
    }
    return false;
}

/* Each row once: those of the glimpse, if the caller has taken one, then the rest in heap order. */
bool
trajectories_next(TrajectoryScan *scan, int64 *row)
{
    if (glimpse_next(&scan->glimpse, row))
        return true;
    if (scan->glimpse.is_complete)
        return false;
    if (scan->search == NULL && scan->sorter == NULL)
        search_keys(scan);
    while (scan->search != NULL ? next_in_slices(scan, row) : next_sorted(scan, row))
        if (!glimpse_has(&scan->glimpse, *row))
            return true;
    return false;
}

void
trajectories_end(TrajectoryScan *scan)
{
    if (scan->search != NULL)
        search_end(scan->search);
    if (scan->sorter != NULL)
        sorter_end(scan->sorter);
    spool_free(&scan->slice);
}

/* A filter that passes all units of the trajectories that meet the conditions, and no others. */
Filter *
trajectories_filter(Tree *tree, const Meta *meta, const ScanKeyData *keys, int key_count)
{
    if (key_count == 0)
        return filter_create(tree, NULL, 0);

    TrajectoryScan *scan = trajectories_begin(tree, meta, keys, key_count);
    IdSet *rows = palloc0(sizeof(IdSet));

    /* They come in order, so the set is normal as it grows. */
    for (int64 row; trajectories_next(scan, &row);)
        if (rows->count > 0 && rows->ranges[rows->count - 1].last == row - 1)
            rows->ranges[rows->count - 1].last = row;
        else
            idset_add_range(rows, (IdRange){row, row});
    trajectories_end(scan);
    return filter_of_ids(tree, rows);
}
