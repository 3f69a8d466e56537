#include "core/decimal.h"

const double decimal_scales[SCALE_MASK + 1] = {NAN, 1,   1e1, 1e2,  1e3,  1e4,  1e5,  1e6,
                                               1e7, 1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14};

/* The nearest digits, or for a huge value some that are just beyond MAX_DIGITS. */
static inline int64
nearest_digits(double value, int scale)
{
    double scaled = value * decimal_scales[scale];

    if (unlikely(!(fabs(scaled) <= MAX_DIGITS)))
        scaled = copysign(MAX_DIGITS + 1, scaled);
    return (int64) (scaled + copysign(0.5, scaled));
}

/* To the bit, so never for -0. */
static inline bool
gives_back(int64 digits, int scale, double value)
{
    double back = decimal_value(digits, scale);

    return memcmp(&back, &value, sizeof(double)) == 0;
}

/*
 * Returns the least scale at which all values have digits of at most `limit`, and sets those, or
 * else returns NO_SCALE. The limit is at most MAX_DIGITS.
 */
int
decimals_find(const double *values, int count, double limit, int64 *digits)
{
    const int64 most = (int64) limit;
    int scale = NO_SCALE + 1;

    /* It goes round until it is back at the value that last raised the scale. */
    for (int i = 0, left = count; left > 0;)
    {
        digits[i] = nearest_digits(values[i], scale);
        if (digits[i] > most || digits[i] < -most)
            return NO_SCALE;
        if (likely(gives_back(digits[i], scale, values[i])))
        {
            i = i + 1 < count ? i + 1 : 0;
            left--;
        }
        else if (scale == SCALE_MASK)
            return NO_SCALE;
        else
        {
            scale++;
            left = count;
        }
    }
    return scale;
}

/*
 * Digits within MAX_DIGITS are under the result exactly if their value is under the bound. Only
 * the nearest are in doubt: all others are half a digit away, which three roundings cannot bridge.
 */
int64
decimal_ceiling(double bound, int scale)
{
    int64 nearest = nearest_digits(bound, scale);

    return nearest + (decimal_value(nearest, scale) < bound);
}

/* Likewise, they are over the result exactly if their value is over the bound. */
int64
decimal_floor(double bound, int scale)
{
    return -decimal_ceiling(-bound, scale);
}
