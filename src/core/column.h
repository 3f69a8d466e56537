/*
 * Up to 64 integers, each stored as base + step * code with codes of one fixed bit width.
 * Any value can be read on its own, and the least and greatest are known from the header.
 */
#ifndef IRWI_CORE_COLUMN_H
#define IRWI_CORE_COLUMN_H

#include "core/varint.h"

#define COLUMN_MAX_VALUES 64

/* Codes are read and written a word at a time, so this many bytes must follow a column. */
#define COLUMN_PADDING 8

typedef struct Column
{
    uint64 base;
    uint64 step;
    uint64 top; /* the greatest code */
    int width;
    const uint8 *codes;
} Column;

/* Bit i of each mask is about value i. */
typedef struct Outliers
{
    uint64 below;
    uint64 above;
} Outliers;

/* A code of more than 56 bits could straddle nine bytes, so it takes eight whole ones. */
static inline int
column_width(uint64 top)
{
    int width = top == 0 ? 0 : 64 - __builtin_clzll(top);

    return width > 56 ? 64 : width;
}

static inline size_t
column_size(const Column *column, int count)
{
    return ((size_t) column->width * count + 7) / 8;
}

static inline uint64
column_max(const Column *column)
{
    return column->base + column->step * column->top;
}

static inline uint64
column_code(const Column *column, int i)
{
    size_t bit = (size_t) i * column->width;

    return load_word(column->codes + bit / 8) >> (bit % 8) & low_bits(column->width);
}

/* Stays between base and column_max(), even if the codes are damaged. */
static inline uint64
column_value(const Column *column, int i)
{
    uint64 code = column_code(column, i);

    return column->base + column->step * Min(code, column->top);
}

/* The codes of two values that rise, and of two that fall. */
extern const uint8 column_pair_codes[2][1 + COLUMN_PADDING];

/* These set field by field: the processor stalls on a struct that is copied as soon as it is made.
 */
static inline void
column_set_one(Column *column, uint64 value)
{
    column->base = value;
    column->step = 1;
    column->top = 0;
    column->width = 0;
    column->codes = column_pair_codes[0];
}

static inline void
column_set_pair(Column *column, uint64 first, uint64 second)
{
    column_set_one(column, Min(first, second));
    if (first == second)
        return;
    column->step = Max(first, second) - column->base;
    column->top = 1;
    column->width = 1;
    column->codes = column_pair_codes[first > second];
}

/* Reads all but `codes`, and sets `greatest`. Fails if that would not fit 64 bits. */
static pg_attribute_always_inline bool
column_read_header(Column *column, Bytes *bytes, uint64 *greatest)
{
    uint64 base = varint_get_padded(bytes);
    uint64 top = varint_get_padded(bytes);

    column->base = *greatest = base;
    column->top = top;
    if (top == 0)
    {
        column->step = 1;
        column->width = 0;
        return true;
    }

    uint64 step = varint_get_padded(bytes);
    uint64 spread;

    column->step = step;
    column->width = column_width(top);
    return step > 0 && !__builtin_mul_overflow(step, top, &spread) &&
           !__builtin_add_overflow(base, spread, greatest);
}

extern void column_plan(Column *column, const uint64 *values, int count);
extern uint8 *column_write_header(const Column *column, uint8 *to);
extern uint8 *column_write_codes(const Column *column, const uint64 *values, int count, uint8 *to);
extern void column_read(const Column *column, int first, int end, uint64 *values);
extern Outliers column_outliers(const Column *column, int count, uint64 low, uint64 high);

/* Whether column_outliers may use vector instructions where the processor has them. */
extern bool column_use_vectors;

#endif
