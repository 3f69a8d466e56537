/* Forming runs of units, and writing them. */
#include "core/run_form.h"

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

    values[RUN_T][0] = time_key(units[0].segment.from.t);
    x[0] = units[0].segment.from.at.x;
    y[0] = units[0].segment.from.at.y;
    for (int i = 0; i < count; i++)
    {
        values[RUN_T][i + 1] = time_key(units[i].segment.to.t);
        x[i + 1] = units[i].segment.to.at.x;
        y[i + 1] = units[i].segment.to.at.y;
        values[RUN_LABEL][i] = units[i].label;
        values[RUN_BLOCK][i] = units[i].block;
        values[RUN_OFFSET][i] = units[i].offset;
    }
    scales[RUN_X] = coordinate_keys(x, count + 1, values[RUN_X]);
    scales[RUN_Y] = coordinate_keys(y, count + 1, values[RUN_Y]);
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
