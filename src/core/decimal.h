/*
 * Doubles that are short decimals, as integers: 116.3182 is the digits 1163182 at the scale 10^4.
 * Both are exact as doubles, so their quotient is rounded once, just as reading the decimal is.
 * Multiplying by the inverse would round twice.
 */
#ifndef IRWI_CORE_DECIMAL_H
#define IRWI_CORE_DECIMAL_H

#include "core/base.h"

/* A scale is stored in four bits: NO_SCALE, or one more than its number of decimal places. */
#define SCALE_BITS 4
#define SCALE_MASK ((1 << SCALE_BITS) - 1)
#define NO_SCALE 0

/* Up to here, neighbouring digits are several doubles apart. */
#define MAX_DIGITS 1e15

extern const double decimal_scales[SCALE_MASK + 1];

static inline double
decimal_value(int64 digits, int scale)
{
    return (double) digits / decimal_scales[scale];
}

extern int decimals_find(const double *values, int count, double limit, int64 *digits);
extern int64 decimal_ceiling(double bound, int scale);
extern int64 decimal_floor(double bound, int scale);

#endif
