#include "scan/range.h"

#include "storage/rows.h"

static void
push(RangeScan *scan, Link link, int level)
{
    scan->stack =
        array_reserve(scan->stack, &scan->stack_capacity, scan->depth + 1, sizeof(PendingPage));
    scan->stack[scan->depth++] = (PendingPage){link, level};
}

static void
add_rows(void *context, const Run *run, uint64 units)
{
    RangeScan *scan = context;

    if (scan->wants_units)
    {
        run_decode_some(run, units, &scan->units);
        return;
    }
    scan->rows = array_reserve(scan->rows, &scan->row_capacity, scan->row_count + run->count,
                               sizeof(ItemPointerData));

    ItemPointerData *row = scan->rows + scan->row_count;

    scan->row_count += __builtin_popcountll(units);
    while (units != 0)
        *row++ = tid_of_row(run_row(run, pop_lowest_bit(&units)));
}

/* The first batch, which may be empty, holds the rows of the insert buffer. */
RangeScan *
range_begin(Filter *filter, const Meta *meta, bool wants_units)
{
    RangeScan *scan = palloc(sizeof(RangeScan));

    memset(scan, 0, offsetof(RangeScan, page));
    scan->filter = filter;
    scan->wants_units = wants_units;
    if (!filter->is_impossible)
    {
        filter_buffer(filter, meta, add_rows, scan);
        push(scan, ROOT_LINK, ANY_LEVEL);
    }
    return scan;
}

static void
visit(RangeScan *scan, PageCopy *page)
{
    if (node_level(page) == 0)
    {
        filter_leaf(scan->filter, page, add_rows, scan);
        return;
    }
    for (ChildSet children = filter_children(scan->filter, page); children != 0;)
        push(scan, node_of(page)->children[pop_child(&children)].link, node_level(page) - 1);
}

/* Replaces the batch by the next that is not empty. Returns false at the end. */
bool
range_refill(RangeScan *scan)
{
    scan->row_count = scan->units.count = 0;
    while (scan->row_count + scan->units.count == 0 && scan->depth > 0)
    {
        PendingPage next = scan->stack[--scan->depth];
        Siblings siblings = siblings_begin(scan->filter->tree, next.link, next.level);

        while (siblings_next(&siblings, &scan->page))
            visit(scan, &scan->page);
    }
    return scan->row_count + scan->units.count > 0;
}
