/* Reading runs. */
#include "core/run_form.h"

/* Far more than is ever written, and too little to overflow. */
#define MAX_STORED_DIGITS (UINT64CONST(1) << 56)

/*
 * Steps over the next run and reads its id and its live units. Returns false at the end, and
 * at a malformed run, for which it also sets `runs->overrun`.
 */
bool
run_next(Bytes *runs, Run *run)
{
    if (starts_single(runs))
        return single_next(runs, run);
    if (bytes_left(runs) == 0)
        return false;
    run->start = bytes_take(runs, FIXED_HEADER_SIZE);
    if (run->start == NULL)
        return false;
    run->size = (run->start[0] | run->start[1] << 8) & ~HAS_SCALES;
    run->is_single = false;
    run->count = run->start[2] & RUN_MAX_UNITS;
    run->flags = run->start[2] >> COUNT_BITS;

    int rest_size = run->size - FIXED_HEADER_SIZE - live_mask_size(run->count);

    if (run->count == 0 || rest_size <= 0 || run->size > RUN_MAX_SIZE ||
        bytes_take(runs, run->size - FIXED_HEADER_SIZE) == NULL)
    {
        runs->overrun = true;
        return false;
    }
    run->live = load_word(run->start + FIXED_HEADER_SIZE) & low_bits(run->count);
    run->rest = bytes_of(runs->at - rest_size, rest_size);
    run->id = unzigzag(varint_get_padded(&run->rest));
    return true;
}

static pg_attribute_always_inline bool
read_times(Run *run, Bytes *rest)
{
    Column *column = &run->columns[RUN_T];
    uint64 greatest;

    if (!column_read_header(column, rest, &greatest))
        return false;
    run->mbb.tmin = key_time(column->base);
    run->mbb.tmax = key_time(greatest);
    return true;
}

static pg_attribute_always_inline bool
read_coordinates(Column *column, int scale, Bytes *rest, double *low, double *high)
{
    uint64 greatest;

    if (!column_read_header(column, rest, &greatest))
        return false;
    if (scale == NO_SCALE)
    {
        *low = key_double(column->base);
        *high = key_double(greatest);
        return column->base >= double_key(-DBL_MAX) && greatest <= double_key(DBL_MAX);
    }
    if (greatest > MAX_STORED_DIGITS)
        return false;

    int64 least = unzigzag(column->base), spread = (int64) (greatest - column->base);

    column->base = time_key(least);
    *low = decimal_value(least, scale);
    *high = decimal_value(least + spread, scale);
    return true;
}

static pg_attribute_always_inline bool
read_labels_and_rows(Column *columns, Bytes *rest)
{
    uint64 label, block, offset;

    return column_read_header(&columns[RUN_LABEL], rest, &label) &&
           column_read_header(&columns[RUN_BLOCK], rest, &block) &&
           column_read_header(&columns[RUN_OFFSET], rest, &offset) &&
           columns[RUN_LABEL].base > LABEL_TOTAL && fit_a_unit(label, block, offset);
}

/* The codes must take up just the rest. */
static pg_attribute_always_inline bool
find_codes(Run *run, Bytes rest)
{
    size_t offsets[RUN_COLUMNS], size = 0;

#pragma GCC unroll 6
    for (int c = 0; c < RUN_COLUMNS; c++)
    {
        offsets[c] = size;
        size += column_size(&run->columns[c], value_count(c, run->count));
    }
    if (rest.overrun || size != bytes_left(&rest))
        return false;
#pragma GCC unroll 6
    for (int c = 0; c < RUN_COLUMNS; c++)
        run->columns[c].codes = rest.at + offsets[c];
    return true;
}

/* Stops at the first axis on which the run misses the bounds, unless those are NULL. */
static pg_attribute_always_inline RunOpening
open_columns(Run *run, const Mbb *bounds)
{
    Bytes rest = run->rest;
    Column *columns = run->columns;
    Rect *rect = &run->mbb.rect;
    uint8 scales = 0;

    if ((run->start[1] << 8 & HAS_SCALES) && bytes_left(&rest) > 0)
        scales = *rest.at++;
    run->scales[RUN_X] = scales & SCALE_MASK;
    run->scales[RUN_Y] = scales >> SCALE_BITS;

    if (!read_times(run, &rest))
        return RUN_MALFORMED;
    if (bounds != NULL && (run->mbb.tmin > bounds->tmax || run->mbb.tmax < bounds->tmin))
        return RUN_MISSES;
    if (!read_coordinates(&columns[RUN_X], scales & SCALE_MASK, &rest, &rect->xmin, &rect->xmax))
        return RUN_MALFORMED;
    if (bounds != NULL && (rect->xmin > bounds->rect.xmax || rect->xmax < bounds->rect.xmin))
        return RUN_MISSES;
    if (!read_coordinates(&columns[RUN_Y], scales >> SCALE_BITS, &rest, &rect->ymin, &rect->ymax))
        return RUN_MALFORMED;
    if (bounds != NULL && (rect->ymin > bounds->rect.ymax || rect->ymax < bounds->rect.ymin))
        return RUN_MISSES;
    return read_labels_and_rows(columns, &rest) && find_codes(run, rest) ? RUN_OPENED
                                                                         : RUN_MALFORMED;
}

/* Reads the column headers. If it succeeds, every value read is in range for its type. */
bool
run_open(Run *run)
{
    bool valid = run->is_single ? single_open(run) : open_columns(run, NULL) == RUN_OPENED;

    if (run->flags & UNIT_NO_SEGMENT)
        run->mbb = MBB_EMPTY;
    return valid;
}

/* run_open for a run whose box meets the bounds. Of any other it reads no more than it must. */
RunOpening
run_open_within(Run *run, const Mbb *bounds)
{
    if (run->flags & UNIT_NO_SEGMENT)
        return RUN_MISSES;
    if (!run->is_single)
        return open_columns(run, bounds);
    if (single_misses(run, bounds))
        return RUN_MISSES;
    return single_open(run) ? RUN_OPENED : RUN_MALFORMED;
}

/* Makes an open run point into a copy of its bytes. */
void
run_move(Run *run, const uint8 *start)
{
    for (int c = 0; c < RUN_COLUMNS && !run->is_single; c++)
        run->columns[c].codes = start + (run->columns[c].codes - run->start);
    run->rest = bytes_of(start + (run->rest.at - run->start), bytes_left(&run->rest));
    run->start = start;
}

/* Opens what run_encode wrote. */
void
run_of_image(Run *run, const RunImage *image)
{
    Bytes bytes = bytes_of(image->bytes, image->size);
    bool valid PG_USED_FOR_ASSERTS_ONLY = run_next(&bytes, run) && run_open(run);

    Assert(valid);
}

/* Sets fixes[i] to run_fix(i) from `first` to `last`. */
static void
read_fixes(const Run *run, int first, int last, Fix *fixes)
{
    /* Copies, which the compiler knows that the stores leave alone. */
    const Column t = run->columns[RUN_T], x = run->columns[RUN_X], y = run->columns[RUN_Y];
    const int x_scale = run->scales[RUN_X], y_scale = run->scales[RUN_Y];

    for (int i = first; i <= last; i++)
        fixes[i].t = key_time(column_value(&t, i));
    for (int i = first; i <= last; i++)
        fixes[i].at.x = key_coordinate(column_value(&x, i), x_scale);
    for (int i = first; i <= last; i++)
        fixes[i].at.y = key_coordinate(column_value(&y, i), y_scale);
}

/* Appends the given units of an open run. */
void
run_decode_some(const Run *run, uint64 units, UnitList *list)
{
    uint64 labels[RUN_MAX_UNITS], blocks[RUN_MAX_UNITS], offsets[RUN_MAX_UNITS];
    Fix fixes[RUN_MAX_UNITS + 1];
    const int64 id = run->id;
    const uint8 flags = run->flags;

    if (units == 0)
        return;

    int first = __builtin_ctzll(units), end = 64 - __builtin_clzll(units);

    read_fixes(run, first, end, fixes);
    column_read(&run->columns[RUN_LABEL], first, end, labels);
    column_read(&run->columns[RUN_BLOCK], first, end, blocks);
    column_read(&run->columns[RUN_OFFSET], first, end, offsets);
    list->units =
        array_reserve(list->units, &list->capacity, list->count + run->count, sizeof(Unit));

    Unit *unit = list->units + list->count;

    for (list->count += __builtin_popcountll(units); units != 0; unit++)
    {
        int i = pop_lowest_bit(&units);

        unit->segment.from = fixes[i];
        unit->segment.to = fixes[i + 1];
        unit->id = id;
        unit->label = (Label) labels[i];
        unit->block = (uint32) blocks[i];
        unit->offset = (uint16) offsets[i];
        unit->flags = flags;
    }
}

/* The fixes whose RUN_X or RUN_Y is under `low`, and those where it is over `high`. */
Outliers
run_coordinate_outliers(const Run *run, RunColumn axis, double low, double high)
{
    const Column *column = &run->columns[axis];
    int scale = run->scales[axis];

    if (scale != NO_SCALE)
        return column_outliers(column, run->count + 1, time_key(decimal_ceiling(low, scale)),
                               time_key(decimal_floor(high, scale)));

    /* As keys, the two zeros differ. */
    return column_outliers(column, run->count + 1, double_key(low == 0 ? -0.0 : low),
                           double_key(high == 0 ? 0.0 : high));
}

/* Overwrites the mask of live units in the run, or in a copy of it, at `start`. */
void
run_set_live(uint8 *start, const Run *run, uint64 live)
{
    if (run->is_single)
        single_set_live(start, live != 0);
    else
        for (int i = 0; i < live_mask_size(run->count); i++)
            start[FIXED_HEADER_SIZE + i] = (uint8) (live >> (8 * i));
}
