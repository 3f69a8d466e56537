#include "core/run.h"

#define FIXED_HEADER_SIZE 3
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

/* The units must form a run. */
void
run_encode(RunImage *image, const Unit *units, int count)
{
    uint64 values[RUN_COLUMNS][COLUMN_MAX_VALUES];
    Column columns[RUN_COLUMNS];
    uint8 *to = image->bytes + FIXED_HEADER_SIZE;

    Assert(count >= 1 && run_length(units, count, count) == count);
    for (int i = 0; i <= count; i++)
    {
        const Fix *fix = i < count ? &units[i].segment.from : &units[i - 1].segment.to;

        values[RUN_T][i] = time_key(fix->t);
        values[RUN_X][i] = double_key(fix->at.x);
        values[RUN_Y][i] = double_key(fix->at.y);
    }
    for (int i = 0; i < count; i++)
    {
        values[RUN_LABEL][i] = units[i].label;
        values[RUN_BLOCK][i] = units[i].block;
        values[RUN_OFFSET][i] = units[i].offset;
    }

    store_word(to, low_bits(count));
    to = varint_put(to + live_mask_size(count), zigzag(units[0].id));
    for (int c = 0; c < RUN_COLUMNS; c++)
    {
        column_plan(&columns[c], values[c], value_count(c, count));
        to = column_write_header(&columns[c], to);
    }
    for (int c = 0; c < RUN_COLUMNS; c++)
        to = column_write_codes(&columns[c], values[c], value_count(c, count), to);

    image->size = (int) (to - image->bytes);
    image->bytes[0] = image->size & 0xff;
    image->bytes[1] = image->size >> 8;
    image->bytes[2] = count | units[0].flags << COUNT_BITS;
}

/*
 * Steps over the next run and reads its id and its live units. Returns false at the end, and
 * at a malformed run, for which it also sets `runs->overrun`.
 */
bool
run_next(Bytes *runs, Run *run)
{
    if (bytes_left(runs) == 0)
        return false;
    run->start = bytes_take(runs, FIXED_HEADER_SIZE);
    if (run->start == NULL)
        return false;
    run->size = run->start[0] | run->start[1] << 8;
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
    run->id = unzigzag(varint_get(&run->rest));
    return true;
}

static bool
is_finite_column(const Column *column)
{
    return column->base >= double_key(-DBL_MAX) && column_max(column) <= double_key(DBL_MAX);
}

/* Reads the column headers. If it succeeds, every value read is in range for its type. */
bool
run_open(Run *run)
{
    Bytes rest = run->rest;
    Column *columns = run->columns;
    bool valid = true;

    for (int c = 0; c < RUN_COLUMNS; c++)
        valid &= column_read_header(&columns[c], &rest);
    for (int c = 0; c < RUN_COLUMNS; c++)
        columns[c].codes = bytes_take(&rest, column_size(&columns[c], value_count(c, run->count)));

    run->mbb =
        (Mbb){{key_double(columns[RUN_X].base), key_double(columns[RUN_Y].base),
               key_double(column_max(&columns[RUN_X])), key_double(column_max(&columns[RUN_Y]))},
              key_time(columns[RUN_T].base),
              key_time(column_max(&columns[RUN_T]))};
    if (run->flags & UNIT_NO_SEGMENT)
        run->mbb = MBB_EMPTY;

    return valid && !rest.overrun && bytes_left(&rest) == 0 && is_finite_column(&columns[RUN_X]) &&
           is_finite_column(&columns[RUN_Y]) && columns[RUN_LABEL].base > LABEL_TOTAL &&
           column_max(&columns[RUN_LABEL]) <= PG_UINT32_MAX &&
           column_max(&columns[RUN_BLOCK]) < PG_UINT32_MAX &&
           column_max(&columns[RUN_OFFSET]) <= PG_UINT16_MAX;
}

/* Opens what run_encode wrote. */
void
run_of_image(Run *run, const RunImage *image)
{
    Bytes bytes = bytes_of(image->bytes, image->size);
    bool valid PG_USED_FOR_ASSERTS_ONLY = run_next(&bytes, run) && run_open(run);

    Assert(valid);
}

static inline Fix
decoded_fix(uint64 values[RUN_COLUMNS][COLUMN_MAX_VALUES], int i)
{
    return (Fix){{key_double(values[RUN_X][i]), key_double(values[RUN_Y][i])},
                 key_time(values[RUN_T][i])};
}

/* Appends the given units of an open run. */
void
run_decode_some(const Run *run, uint64 units, UnitList *list)
{
    uint64 values[RUN_COLUMNS][COLUMN_MAX_VALUES];
    const int64 id = run->id;
    const uint8 flags = run->flags;

    if (units == 0)
        return;
    for (int c = 0; c < RUN_COLUMNS; c++)
        column_read(&run->columns[c], __builtin_ctzll(units),
                    value_count(c, 64 - __builtin_clzll(units)), values[c]);
    list->units =
        array_reserve(list->units, &list->capacity, list->count + run->count, sizeof(Unit));

    Unit *unit = list->units + list->count;

    for (list->count += __builtin_popcountll(units); units != 0; unit++)
    {
        int i = pop_lowest_bit(&units);

        unit->segment.from = decoded_fix(values, i);
        unit->segment.to = decoded_fix(values, i + 1);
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
    /* As keys, the two zeros differ. */
    return column_outliers(&run->columns[axis], run->count + 1, double_key(low == 0 ? -0.0 : low),
                           double_key(high == 0 ? 0.0 : high));
}

/* Overwrites the mask of live units in the run, or in a copy of it, at `start`. */
void
run_set_live(uint8 *start, const Run *run, uint64 live)
{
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
