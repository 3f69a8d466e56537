/*
 * Signed integers wide enough for a polynomial of degree four in doubles, which is what the
 * crossing of a segment and a circle needs. A result must not be one of the operands.
 */
#ifndef IRWI_CORE_BIGINT_H
#define IRWI_CORE_BIGINT_H

#include "core/base.h"

/* Doubles span 2,098 bits. Four factors, and a duration with its fraction twice, fit here. */
#define BIGINT_LIMBS 144

typedef struct BigInt
{
    int sign; /* -1, 0 or 1 */
    int count;
    uint64 limbs[BIGINT_LIMBS]; /* least significant first; the last in use is not 0 */
} BigInt;

/* A double as mantissa * 2^exponent, with an odd mantissa unless it is 0. */
typedef struct Dyadic
{
    int64 mantissa;
    int exponent;
} Dyadic;

extern Dyadic dyadic_of(double value);
extern int dyadic_scale(const double *values, int count);

extern void bigint_set(BigInt *result, uint128 value);
extern void bigint_difference(BigInt *result, double a, double b, int scale);
extern void bigint_add(BigInt *result, const BigInt *a, int sign, const BigInt *b);
extern void bigint_multiply(BigInt *result, const BigInt *a, const BigInt *b);
extern int bigint_compare_magnitudes(const BigInt *a, const BigInt *b);
extern uint128 bigint_divide(BigInt *dividend, const BigInt *divisor);
extern void bigint_square_root(BigInt *result, BigInt *square);

#endif
