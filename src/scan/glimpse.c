#include "scan/glimpse.h"

#include "scan/range.h"
#include "storage/rows.h"
#include "types/step.h"

static const IdScheme exact_ids = {0};

/*
 * Whether any one unit in a window settles the conditions. A glimpse tests all units of a leaf,
 * which for a moving region costs more than it can save.
 */
static bool
is_one_window(const ScanKeyData *keys, int key_count)
{
    if (key_count != 1 || keys->sk_strategy == STRATEGY_MATCHES_STEPS ||
        (keys->sk_flags & (SK_ISNULL | SK_SEARCHARRAY)))
        return false;

    Step step = step_of_datum(keys->sk_argument);

    return !(step.parts & ~WINDOW_PARTS) &&
           (step.region == NULL || step.region->kind != REGION_HALO);
}

static void
add_batch(IdSet *rows, const RangeScan *range)
{
    for (int i = 0; i < range->row_count; i++)
        if (i == 0 || !ItemPointerEquals(&range->rows[i - 1], &range->rows[i]))
            idset_add(rows, &exact_ids, row_of_tid(&range->rows[i]));
}

/*
 * Reads up to the first leaf with a match, and no further: a search that has to follow reads all
 * that again. Of other conditions it sees nothing.
 */
Glimpse
glimpse_take(Tree *tree, const Meta *meta, const ScanKeyData *keys, int key_count)
{
    Glimpse glimpse = {0};

    if (!is_one_window(keys, key_count))
        return glimpse;

    RangeScan *range = range_begin(filter_create(tree, keys, key_count), meta, false);

    add_batch(&glimpse.rows, range);
    if (range_refill(range))
        add_batch(&glimpse.rows, range);
    idset_normalize(&glimpse.rows);
    glimpse.is_complete = range->depth == 0;
    return glimpse;
}

bool
glimpse_next(Glimpse *glimpse, int64 *row)
{
    if (glimpse->next_range == glimpse->rows.count)
        return false;

    const IdRange *range = &glimpse->rows.ranges[glimpse->next_range];

    *row = Max(glimpse->next_row, range->first);
    glimpse->next_row = *row + 1;
    if (*row == range->last)
        glimpse->next_range++;
    return true;
}

bool
glimpse_has(const Glimpse *glimpse, int64 row)
{
    return idset_contains(&glimpse->rows, &exact_ids, row);
}
