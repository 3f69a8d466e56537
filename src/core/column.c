#include "core/column.h"

#if defined(__x86_64__) && defined(__GNUC__)
#include <immintrin.h>
#define HAVE_AVX2_PATH
#endif

bool column_use_vectors = true;

const uint8 column_pair_codes[2][1 + COLUMN_PADDING] = {{0x02}, {0x01}};

static uint64
common_divisor(uint64 a, uint64 b)
{
    while (b != 0)
    {
        uint64 rest = a % b;

        a = b;
        b = rest;
    }
    return a;
}

/* Chooses the greatest step: a second for most times, the whole distance for two values. */
void
column_plan(Column *column, const uint64 *values, int count)
{
    uint64 least = values[0], greatest = values[0];

    for (int i = 1; i < count; i++)
    {
        least = Min(least, values[i]);
        greatest = Max(greatest, values[i]);
    }

    uint64 step = greatest - least;

    for (int i = 0; i < count && step > 1; i++)
        step = common_divisor(values[i] - least, step);
    column->base = least;
    column->step = Max(step, 1);
    column->top = (greatest - least) / column->step;
    column->width = column_width(column->top);
    column->codes = NULL;
}

uint8 *
column_write_header(const Column *column, uint8 *to)
{
    to = varint_put(varint_put(to, column->base), column->top);
    return column->top > 0 ? varint_put(to, column->step) : to;
}

uint8 *
column_write_codes(const Column *column, const uint64 *values, int count, uint8 *to)
{
    const int width = column->width;
    const uint64 base = column->base, step = column->step;
    uint64 pending = 0;
    int pending_bits = 0;

    for (int i = 0; i < count && width > 0; i++)
    {
        uint64 code = step == 1 ? values[i] - base : (values[i] - base) / step;

        pending |= code << pending_bits;
        pending_bits += width;
        store_word(to, pending);
        to += pending_bits / 8;
        pending = pending_bits == 64 ? 0 : pending >> (pending_bits & ~7);
        pending_bits %= 8;
    }
    return to + (pending_bits > 0);
}

/* Sets values[i] to column_value(i) from `first` to before `end`. */
void
column_read(const Column *column, int first, int end, uint64 *values)
{
    /* A copy, which the compiler knows that the stores leave alone. */
    const Column own = *column;

    if (own.top == 0)
        for (int i = first; i < end; i++)
            values[i] = own.base;
    else
        for (int i = first; i < end; i++)
            values[i] = column_value(&own, i);
}

/* Compares the codes from `first` on. */
static void
compare_codes(const Column *column, int first, int count, uint64 low, uint64 high, Outliers *found)
{
    for (int i = first; i < count; i++)
    {
        uint64 code = column_code(column, i);

        found->below |= (uint64) (code < low) << i;
        found->above |= (uint64) (code > high) << i;
    }
}

#ifdef HAVE_AVX2_PATH
/* Compares four codes at a time and returns how many it did. Signed, so not for width 64. */
__attribute__((target("avx2"))) static int
compare_codes_avx2(const Column *column, int count, uint64 low, uint64 high, Outliers *found)
{
    const int64 width = column->width;
    const __m256i mask = _mm256_set1_epi64x((int64) low_bits(column->width));
    const __m256i lows = _mm256_set1_epi64x((int64) low);
    const __m256i highs = _mm256_set1_epi64x((int64) high);
    __m256i bits = _mm256_setr_epi64x(0, width, 2 * width, 3 * width);
    uint64 below = 0, above = 0;
    int i = 0;

    for (; i + 4 <= count; i += 4)
    {
        const uint8 *at = column->codes;
        __m256i words = _mm256_setr_epi64x((int64) load_word(at + i * width / 8),
                                           (int64) load_word(at + (i + 1) * width / 8),
                                           (int64) load_word(at + (i + 2) * width / 8),
                                           (int64) load_word(at + (i + 3) * width / 8));
        __m256i shifts = _mm256_and_si256(bits, _mm256_set1_epi64x(7));
        __m256i codes = _mm256_and_si256(_mm256_srlv_epi64(words, shifts), mask);

        below |= (uint64) _mm256_movemask_pd((__m256d) _mm256_cmpgt_epi64(lows, codes)) << i;
        above |= (uint64) _mm256_movemask_pd((__m256d) _mm256_cmpgt_epi64(codes, highs)) << i;
        bits = _mm256_add_epi64(bits, _mm256_set1_epi64x(4 * width));
    }
    *found = (Outliers){below, above};
    return i;
}
#endif

/* Finds the values under `low` and over `high` by comparing their codes. */
Outliers
column_outliers(const Column *column, int count, uint64 low, uint64 high)
{
    uint64 greatest = column_max(column);
    Outliers whole = {low > greatest ? low_bits(count) : 0,
                      high < column->base ? low_bits(count) : 0};
    bool test_low = low > column->base && low <= greatest;
    bool test_high = high >= column->base && high < greatest;

    if (!test_low && !test_high)
        return whole;

    uint64 low_code = test_low ? (low - column->base - 1) / column->step + 1 : 0;
    uint64 high_code = test_high ? (high - column->base) / column->step : low_bits(column->width);
    Outliers found = {0, 0};
    int done = 0;

#ifdef HAVE_AVX2_PATH
    if (column_use_vectors && column->width < 64 && __builtin_cpu_supports("avx2"))
        done = compare_codes_avx2(column, count, low_code, high_code, &found);
#endif
    compare_codes(column, done, count, low_code, high_code, &found);
    return (Outliers){found.below | whole.below, found.above | whole.above};
}
