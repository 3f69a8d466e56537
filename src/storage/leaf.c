#include "storage/leaf.h"

#include "access/htup_details.h"

void
leaf_init(char *page, PageKind kind)
{
    page_init(page, kind, 0);
    leaf_clear(page);
}

/* Removes all runs and keeps the page's identity. */
void
leaf_clear(char *page)
{
    ((LeafHead *) page_body(page))->units = 0;
    page_set_used(page, sizeof(LeafHead));
}

/* The runs must fit. */
void
leaf_append(char *page, const void *runs, size_t size, int units)
{
    Assert(leaf_bytes(page) + size <= LEAF_CAPACITY);
    memcpy((char *) page_body(page) + page_used(page), runs, size);
    page_set_used(page, page_used(page) + size);
    ((LeafHead *) page_body(page))->units += units;
}

LeafCursor
leaf_cursor(const Tree *tree, BlockNumber block, const char *page)
{
    if (page_used(page) < sizeof(LeafHead))
        page_damaged(tree, block, "a leaf is malformed");
    return (LeafCursor){tree, block, bytes_of((LeafHead *) page_body(page) + 1, leaf_bytes(page))};
}

/* Steps to the next run that has live units, without opening it. */
bool
leaf_next(LeafCursor *cursor, Run *run)
{
    while (run_next(&cursor->runs, run))
        if (run->live != 0)
            return true;
    if (cursor->runs.overrun)
        page_damaged(cursor->tree, cursor->block, "a run is malformed");
    return false;
}

static inline bool
has_heap_offsets(const Run *run)
{
    const Column *offsets = &run->columns[RUN_OFFSET];

    return offsets->base >= FirstOffsetNumber &&
           column_max(offsets) <= (uint64) MaxHeapTuplesPerPage;
}

void
leaf_open(const LeafCursor *cursor, Run *run)
{
    if (!run_open(run) || !has_heap_offsets(run))
        page_damaged(cursor->tree, cursor->block, "a run is malformed");
}

/* Opens the run only if its box meets the bounds, and returns whether it does. */
bool
leaf_open_within(const LeafCursor *cursor, const Mbb *bounds, Run *run)
{
    RunOpening opening = run_open_within(run, bounds);

    if (opening == RUN_MISSES)
        return false;
    if (opening == RUN_MALFORMED || !has_heap_offsets(run))
        page_damaged(cursor->tree, cursor->block, "a run is malformed");
    return true;
}

/* Steps to the next run that has live units and whose box meets the bounds, and opens it. */
bool
leaf_next_within(LeafCursor *cursor, const Mbb *bounds, Run *run)
{
    for (;;)
    {
        runs_skip_singles(&cursor->runs, bounds);
        if (!leaf_next(cursor, run))
            return false;
        if (leaf_open_within(cursor, bounds, run))
            return true;
    }
}

/* Appends all live units to a list. */
void
leaf_decode(const Tree *tree, BlockNumber block, const char *page, UnitList *units)
{
    LeafCursor cursor = leaf_cursor(tree, block, page);

    for (Run run; leaf_next_open(&cursor, &run);)
        run_decode(&run, units);
}

/*
 * Joins a leaf's units into runs as long as they can be, and drops the dead ones. Leaves the
 * page as it is, and returns false, if they would then not fit.
 */
bool
leaf_repack(const Tree *tree, BlockNumber block, char *page)
{
    PGAlignedBlock packed;
    UnitList list = {0};
    RunImage image;
    bool fits = true;

    leaf_decode(tree, block, page, &list);
    units_sort(&list);
    page_copy_image(packed.data, page);
    leaf_clear(packed.data);
    for (int i = 0, length; i < list.count && fits; i += length)
    {
        length = run_length(list.units + i, list.count - i, leaf_run_limit(tree));
        run_encode(&image, list.units + i, length);
        fits = leaf_bytes(packed.data) + image.size <= LEAF_CAPACITY;
        if (fits)
            leaf_append(packed.data, image.bytes, image.size, length);
    }
    if (fits)
        page_copy_image(page, packed.data);
    if (list.units != NULL)
        pfree(list.units);
    return fits;
}
