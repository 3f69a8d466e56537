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

/* Most steps are 1, and dividing is slow. */
static inline uint64
steps_in(const Column *column, uint64 distance)
{
    return column->step > 1 ? distance / column->step : distance;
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
/* Up to this width a code lies within four bytes, wherever in the first it starts. */
#define NARROW_WIDTH 25

/* So many bytes are loaded for four narrow codes. */
#define NARROW_LOAD 16

/*
 * Compares eight codes at a time and returns how many it did. Eight codes are `width` whole bytes,
 * so one shuffle serves them all.
 */
__attribute__((target("avx2"))) static int
compare_narrow_codes(const Column *column, int count, uint64 low, uint64 high, Outliers *found)
{
    const int width = column->width, half = width / 2, odd = width % 2 * 4;
    const int last_start = (int) column_size(column, count) + COLUMN_PADDING - NARROW_LOAD - half;
    const __m256i bits = _mm256_add_epi32(
        _mm256_mullo_epi16(_mm256_setr_epi32(0, 1, 2, 3, 0, 1, 2, 3), _mm256_set1_epi32(width)),
        _mm256_setr_epi32(0, 0, 0, 0, odd, odd, odd, odd));
    const __m256i picks = _mm256_add_epi32(
        _mm256_mullo_epi32(_mm256_srli_epi32(bits, 3), _mm256_set1_epi32(0x01010101)),
        _mm256_set1_epi32(0x03020100));
    const __m256i shifts = _mm256_and_si256(bits, _mm256_set1_epi32(7));
    const __m256i mask = _mm256_set1_epi32((int) low_bits(width));
    const __m256i lows = _mm256_set1_epi32((int) low), highs = _mm256_set1_epi32((int) high);
    uint64 below = 0, above = 0;
    int i = 0;

    for (int start = 0; i + 8 <= count && start <= last_start; i += 8, start += width)
    {
        const uint8 *at = column->codes + start;
        __m256i bytes =
            _mm256_inserti128_si256(_mm256_castsi128_si256(_mm_loadu_si128((const __m128i *) at)),
                                    _mm_loadu_si128((const __m128i *) (at + half)), 1);
        __m256i words = _mm256_shuffle_epi8(bytes, picks);
        __m256i codes = _mm256_and_si256(_mm256_srlv_epi32(words, shifts), mask);

        below |= (uint64) _mm256_movemask_ps((__m256) _mm256_cmpgt_epi32(lows, codes)) << i;
        above |= (uint64) _mm256_movemask_ps((__m256) _mm256_cmpgt_epi32(codes, highs)) << i;
    }
    *found = (Outliers){below, above};
    return i;
}

/* Likewise four at a time. The comparison is signed, so this is not for width 64. */
__attribute__((target("avx2"))) static int
compare_wide_codes(const Column *column, int count, uint64 low, uint64 high, Outliers *found)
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

    uint64 low_code = test_low ? steps_in(column, low - column->base - 1) + 1 : 0;
    uint64 high_code = test_high ? steps_in(column, high - column->base) : low_bits(column->width);
    Outliers found = {0, 0};
    int done = 0;

#ifdef HAVE_AVX2_PATH
    if (column_use_vectors && column->width < 64 && __builtin_cpu_supports("avx2"))
        done = column->width <= NARROW_WIDTH
                   ? compare_narrow_codes(column, count, low_code, high_code, &found)
                   : compare_wide_codes(column, count, low_code, high_code, &found);
#endif
    compare_codes(column, done, count, low_code, high_code, &found);
    return (Outliers){found.below | whole.below, found.above | whole.above};
}
