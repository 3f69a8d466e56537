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

typedef struct Condition
{
    Sorter *sorter;
    int number;
} Condition;

static void
add_row(void *context, int64 row, const int64 *matched_at)
{
    const Condition *condition = context;

    sorter_add(condition->sorter, (int64[]){row, condition->number}, NULL, 0);
}

static void
search_key(Relation index, const ScanKeyData *key, Condition *condition)
{
    Datum *values;
    int count = key_values(key, &values);

    for (int i = 0; i < count; i++)
    {
        CHECK_FOR_INTERRUPTS();

        MemoryContext context =
            AllocSetContextCreate(CurrentMemoryContext, "irwi search", ALLOCSET_DEFAULT_SIZES);
        MemoryContext caller = MemoryContextSwitchTo(context);
        Search *search =
            search_begin(key->sk_strategy == STRATEGY_MATCHES_STEPS ? steps_of_array(values[i])
                                                                    : steps_of_step(values[i]),
                         NULL);

        search_add_index(search, index, NULL);
        search_run(search, &(Answer){.trajectory = add_row, .context = condition});
        MemoryContextSwitchTo(caller);
        MemoryContextDelete(context);
    }
}

/* A partial index can be scanned without any condition. */
static void
add_all_rows(Relation index, Condition *condition)
{
    Meta meta;
    RangeScan *range = range_begin(filter_create(tree_open(index, &meta), NULL, 0), &meta, false);

    do
        for (int i = 0; i < range->row_count; i++)
            if (i == 0 || !ItemPointerEquals(&range->rows[i - 1], &range->rows[i]))
                add_row(condition, row_of_tid(&range->rows[i]), NULL);
    while (range_refill(range));
}

/* The keys must last as long as the scan. */
TrajectoryScan *
trajectories_begin(Relation index, const ScanKeyData *keys, int key_count)
{
    TrajectoryScan *scan = palloc(sizeof(TrajectoryScan));

    *scan = (TrajectoryScan){.index = index, .keys = keys, .key_count = key_count};
    return scan;
}

static void
search_keys(TrajectoryScan *scan)
{
    scan->sorter = sorter_begin(2, (size_t) work_mem * 1024 / 2, NULL);
    for (int i = 0; i < scan->key_count; i++)
        search_key(scan->index, &scan->keys[i], &(Condition){scan->sorter, i});
    if (scan->key_count == 0)
        add_all_rows(scan->index, &(Condition){scan->sorter, 0});
    sorter_sort(scan->sorter);
}

static bool
next_found(TrajectoryScan *scan, int64 *row)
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
    if (scan->sorter == NULL)
        search_keys(scan);
    while (next_found(scan, row))
        if (!glimpse_has(&scan->glimpse, *row))
            return true;
    return false;
}

void
trajectories_end(TrajectoryScan *scan)
{
    if (scan->sorter != NULL)
        sorter_end(scan->sorter);
}

/* A filter that passes all units of the trajectories that meet the conditions, and no others. */
Filter *
trajectories_filter(Tree *tree, const ScanKeyData *keys, int key_count)
{
    if (key_count == 0)
        return filter_create(tree, NULL, 0);

    TrajectoryScan *scan = trajectories_begin(tree->index, keys, key_count);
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
