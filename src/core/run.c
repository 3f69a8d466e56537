#include "core/run.h"

#include "core/single.h"

#define FIXED_HEADER_SIZE 3
#define HAS_SCALES 0x4000
#define COUNT_BITS 6

/* Far more than is ever written, and too little to overflow. */
#define MAX_STORED_DIGITS (UINT64CONST(1) << 56)

static inline int
live_mask_size(int count)
{
    return (count + 7) / 8;
}

static inline int
value_count(int column, int units)
{
    return column <= RUN_Y ? units + 1 : units;
}

/* How many of the first units form a run, at most `limit`. */
int
run_length(const Unit *units, int count, int limit)
{
    int length = 1;

    limit = Min(Min(limit, count), RUN_MAX_UNITS);
    while (length < limit && unit_continues(&units[length - 1], &units[length]))
        length++;
    return length;
}

/* Sets the keys of one axis, and returns their scale. */
static int
coordinate_keys(const double *coordinates, int count, uint64 *keys)
{
    int64 digits[COLUMN_MAX_VALUES];
    int scale = decimals_find(coordinates, count, MAX_DIGITS, digits);

    for (int i = 0; i < count; i++)
        keys[i] = scale == NO_SCALE ? double_key(coordinates[i]) : time_key(digits[i]);
    return scale;
}

/* Sets the values of all columns, and the scales of those that have one. */
static void
take_apart(const Unit *units, int count, uint64 values[][COLUMN_MAX_VALUES], int *scales)
{
    double x[COLUMN_MAX_VALUES], y[COLUMN_MAX_VALUES];

    for (int i = 0; i <= count; i++)
    {
        const Fix *fix = i < count ? &units[i].segment.from : &units[i - 1].segment.to;

        values[RUN_T][i] = time_key(fix->t);
        x[i] = fix->at.x;
        y[i] = fix->at.y;
    }
    scales[RUN_X] = coordinate_keys(x, count + 1, values[RUN_X]);
    scales[RUN_Y] = coordinate_keys(y, count + 1, values[RUN_Y]);
    for (int i = 0; i < count; i++)
    {
        values[RUN_LABEL][i] = units[i].label;
        values[RUN_BLOCK][i] = units[i].block;
        values[RUN_OFFSET][i] = units[i].offset;
    }
}

static uint8 *
write_header(Column column, int scale, uint8 *to)
{
    if (scale != NO_SCALE)
        column.base = zigzag(key_time(column.base));
    return column_write_header(&column, to);
}

static void
encode_columns(RunImage *image, const Unit *units, int count)
{
    uint64 values[RUN_COLUMNS][COLUMN_MAX_VALUES];
    Column columns[RUN_COLUMNS];
    int scales[RUN_COLUMNS] = {NO_SCALE};
    uint8 *to = image->bytes + FIXED_HEADER_SIZE;

    take_apart(units, count, values, scales);

    uint8 both_scales = scales[RUN_X] | scales[RUN_Y] << SCALE_BITS;

    store_word(to, low_bits(count));
    to = varint_put(to + live_mask_size(count), zigzag(units[0].id));
    if (both_scales != 0)
        *to++ = both_scales;
    for (int c = 0; c < RUN_COLUMNS; c++)
    {
        column_plan(&columns[c], values[c], value_count(c, count));
        to = write_header(columns[c], scales[c], to);
    }
    for (int c = 0; c < RUN_COLUMNS; c++)
        to = column_write_codes(&columns[c], values[c], value_count(c, count), to);

    image->size = (int) (to - image->bytes);
    image->bytes[0] = image->size & 0xff;
    image->bytes[1] = (image->size | (both_scales != 0 ? HAS_SCALES : 0)) >> 8;
    image->bytes[2] = count | units[0].flags << COUNT_BITS;
}

/* The units must form a run. */
void
run_encode(RunImage *image, const Unit *units, int count)
{
    Assert(count >= 1 && run_length(units, count, count) == count);
    if (count == 1)
        single_encode(image, units);
    else
        encode_columns(image, units, count);
}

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
static inline bool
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

static inline bool
open_columns(Run *run)
{
    Bytes rest = run->rest;
    Column *columns = run->columns;
    Rect *rect = &run->mbb.rect;
    uint8 scales = 0;

    if ((run->start[1] << 8 & HAS_SCALES) && bytes_left(&rest) > 0)
        scales = *rest.at++;
    run->scales[RUN_X] = scales & SCALE_MASK;
    run->scales[RUN_Y] = scales >> SCALE_BITS;
    return read_times(run, &rest) &&
           read_coordinates(&columns[RUN_X], scales & SCALE_MASK, &rest, &rect->xmin,
                            &rect->xmax) &&
           read_coordinates(&columns[RUN_Y], scales >> SCALE_BITS, &rest, &rect->ymin,
                            &rect->ymax) &&
           read_labels_and_rows(columns, &rest) && find_codes(run, rest);
}

/* Reads the column headers. If it succeeds, every value read is in range for its type. */
bool
run_open(Run *run)
{
    bool valid = run->is_single ? single_open(run) : open_columns(run);

    if (run->flags & UNIT_NO_SEGMENT)
        run->mbb = MBB_EMPTY;
    return valid;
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

static inline int
compare_units(const Unit *a, const Unit *b)
{
    if (a->flags != b->flags)
        return COMPARE(a->flags, b->flags);
    if (a->id != b->id)
        return COMPARE(a->id, b->id);
    if (a->segment.from.t != b->segment.from.t)
        return COMPARE(a->segment.from.t, b->segment.from.t);
    if (a->segment.to.t != b->segment.to.t)
        return COMPARE(a->segment.to.t, b->segment.to.t);
    return COMPARE(row_number(a->block, a->offset), row_number(b->block, b->offset));
}

#define ST_SORT sort_units
#define ST_ELEMENT_TYPE Unit
#define ST_COMPARE(a, b) compare_units(a, b)
#ifndef FRONTEND
#include "miscadmin.h"
#define ST_CHECK_FOR_INTERRUPTS
#endif
#define ST_SCOPE static
#define ST_DEFINE
#include "lib/sort_template.h"

/* Sorts by trajectory, time and row, which brings the units of a run together. */
void
units_sort(UnitList *list)
{
    if (list->count > 1)
        sort_units(list->units, list->count);
}
