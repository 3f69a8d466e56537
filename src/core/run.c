#include "core/run.h"

#include "core/single.h"

#define FIXED_HEADER_SIZE 3
#define HAS_SCALES 0x4000
#define COUNT_BITS 6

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

static inline bool
read_coordinate_header(Column *column, int scale, Bytes *bytes)
{
    bool valid = column_read_header(column, bytes);

    if (scale == NO_SCALE)
        return valid;

    /* Far more than was ever written, and too little to overflow. */
    valid &= column_max(column) >> 56 == 0;
    column->base = time_key(unzigzag(column->base));
    return valid;
}

static inline bool
read_headers(Run *run, Bytes *rest)
{
    Column *columns = run->columns;
    uint8 scales = 0;
    bool valid = true;

    if ((run->start[1] << 8 & HAS_SCALES) && bytes_left(rest) > 0)
        scales = *rest->at++;
    run->scales[RUN_X] = scales & SCALE_MASK;
    run->scales[RUN_Y] = scales >> SCALE_BITS;
    valid &= column_read_header(&columns[RUN_T], rest);
    valid &= read_coordinate_header(&columns[RUN_X], scales & SCALE_MASK, rest);
    valid &= read_coordinate_header(&columns[RUN_Y], scales >> SCALE_BITS, rest);
    valid &= column_read_header(&columns[RUN_LABEL], rest);
    valid &= column_read_header(&columns[RUN_BLOCK], rest);
    valid &= column_read_header(&columns[RUN_OFFSET], rest);
    return valid;
}

/* Sets the columns and the box. */
static inline bool
open_columns(Run *run)
{
    Bytes rest = run->rest;
    Column *columns = run->columns;
    bool valid = read_headers(run, &rest);
    const Column *t = &columns[RUN_T], *x = &columns[RUN_X], *y = &columns[RUN_Y];
    int x_scale = run->scales[RUN_X], y_scale = run->scales[RUN_Y];

    run->mbb =
        (Mbb){{key_coordinate(x->base, x_scale), key_coordinate(y->base, y_scale),
               key_coordinate(column_max(x), x_scale), key_coordinate(column_max(y), y_scale)},
              key_time(t->base),
              key_time(column_max(t))};
    for (int c = 0; c < RUN_COLUMNS; c++)
        columns[c].codes = bytes_take(&rest, column_size(&columns[c], value_count(c, run->count)));
    return valid && !rest.overrun && bytes_left(&rest) == 0;
}

/* The keys of all digits pass too. */
static inline bool
is_finite_column(const Column *column)
{
    return column->base >= double_key(-DBL_MAX) && column_max(column) <= double_key(DBL_MAX);
}

/* Reads the column headers. If it succeeds, every value read is in range for its type. */
bool
run_open(Run *run)
{
    const Column *columns = run->columns;
    bool valid = run->is_single ? single_open(run) : open_columns(run);

    if (run->flags & UNIT_NO_SEGMENT)
        run->mbb = MBB_EMPTY;
    return valid && is_finite_column(&columns[RUN_X]) && is_finite_column(&columns[RUN_Y]) &&
           columns[RUN_LABEL].base > LABEL_TOTAL &&
           column_max(&columns[RUN_LABEL]) <= PG_UINT32_MAX &&
           column_max(&columns[RUN_BLOCK]) < PG_UINT32_MAX &&
           column_max(&columns[RUN_OFFSET]) <= PG_UINT16_MAX;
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

/* Appends the given units of an open run. */
void
run_decode_some(const Run *run, uint64 units, UnitList *list)
{
    uint64 values[RUN_COLUMNS][COLUMN_MAX_VALUES];
    Fix fixes[COLUMN_MAX_VALUES];
    const int64 id = run->id;
    const uint8 flags = run->flags;

    if (units == 0)
        return;

    int first = __builtin_ctzll(units), end = 64 - __builtin_clzll(units);

    for (int c = 0; c < RUN_COLUMNS; c++)
        column_read(&run->columns[c], first, value_count(c, end), values[c]);
    for (int i = first; i <= end; i++)
        fixes[i] = (Fix){{key_coordinate(values[RUN_X][i], run->scales[RUN_X]),
                          key_coordinate(values[RUN_Y][i], run->scales[RUN_Y])},
                         key_time(values[RUN_T][i])};
    list->units =
        array_reserve(list->units, &list->capacity, list->count + run->count, sizeof(Unit));

    Unit *unit = list->units + list->count;

    for (list->count += __builtin_popcountll(units); units != 0; unit++)
    {
        int i = pop_lowest_bit(&units);

        unit->segment.from = fixes[i];
        unit->segment.to = fixes[i + 1];
        unit->id = id;
        unit->label = (Label) values[RUN_LABEL][i];
        unit->block = (uint32) values[RUN_BLOCK][i];
        unit->offset = (uint16) values[RUN_OFFSET][i];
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
