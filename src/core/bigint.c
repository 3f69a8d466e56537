/* Schoolbook arithmetic on sign and magnitude. Only near misses and crossings get here. */
#include "core/bigint.h"

#define MANTISSA_BITS 52
#define EXPONENT_BIAS 1075

Dyadic
dyadic_of(double value)
{
    uint64 bits;

    memcpy(&bits, &value, sizeof(bits));

    int biased = (int) (bits >> MANTISSA_BITS & 0x7ff);
    uint64 mantissa = (bits & low_bits(MANTISSA_BITS)) | (uint64) (biased > 0) << MANTISSA_BITS;

    if (mantissa == 0)
        return (Dyadic){0, 0};

    int zeros = __builtin_ctzll(mantissa);
    int64 odd = (int64) (mantissa >> zeros);

    return (Dyadic){bits >> 63 ? -odd : odd, Max(biased, 1) - EXPONENT_BIAS + zeros};
}

/* The greatest exponent e such that every value is a whole multiple of 2^e. */
int
dyadic_scale(const double *values, int count)
{
    int scale = DBL_MAX_EXP;

    for (int i = 0; i < count; i++)
    {
        Dyadic value = dyadic_of(values[i]);

        if (value.mantissa != 0)
            scale = Min(scale, value.exponent);
    }
    return scale;
}

static void
drop_leading_zeros(BigInt *number)
{
    while (number->count > 0 && number->limbs[number->count - 1] == 0)
        number->count--;
    if (number->count == 0)
        number->sign = 0;
}

static inline uint64
limb(const BigInt *number, int i)
{
    return i >= 0 && i < number->count ? number->limbs[i] : 0;
}

static int
bit_length(const BigInt *number)
{
    if (number->count == 0)
        return 0;
    return number->count * 64 - __builtin_clzll(number->limbs[number->count - 1]);
}

void
bigint_set(BigInt *result, uint128 value)
{
    result->sign = 1;
    result->count = 2;
    result->limbs[0] = (uint64) value;
    result->limbs[1] = (uint64) (value >> 64);
    drop_leading_zeros(result);
}

/* result = number * 2^bits, rounded towards zero if `bits` is negative. */
static void
shift(BigInt *result, const BigInt *number, int bits)
{
    int part = bits & 63;
    int whole = (bits - part) / 64;

    result->sign = number->sign;
    result->count = Max(number->count + whole + 1, 0);
    for (int i = 0; i < result->count; i++)
    {
        uint128 pair = (uint128) limb(number, i - whole) << 64 | limb(number, i - whole - 1);

        result->limbs[i] = (uint64) (pair << part >> 64);
    }
    drop_leading_zeros(result);
}

static void
set_double(BigInt *result, double value, int scale)
{
    Dyadic dyadic = dyadic_of(value);
    BigInt mantissa;

    bigint_set(&mantissa, dyadic.mantissa < 0 ? -dyadic.mantissa : dyadic.mantissa);
    mantissa.sign = COMPARE(dyadic.mantissa, 0);
    shift(result, &mantissa, dyadic.mantissa == 0 ? 0 : dyadic.exponent - scale);
}

/* result = (a - b) / 2^scale, for a scale from dyadic_scale. */
void
bigint_difference(BigInt *result, double a, double b, int scale)
{
    BigInt left, right;

    set_double(&left, a, scale);
    set_double(&right, b, scale);
    bigint_add(result, &left, -1, &right);
}

int
bigint_compare_magnitudes(const BigInt *a, const BigInt *b)
{
    if (a->count != b->count)
        return COMPARE(a->count, b->count);
    for (int i = a->count - 1; i >= 0; i--)
        if (a->limbs[i] != b->limbs[i])
            return COMPARE(a->limbs[i], b->limbs[i]);
    return 0;
}

/* |result| = |larger| + direction * |smaller|. Here `result` may be `larger`. */
static void
combine_magnitudes(BigInt *result, const BigInt *larger, int direction, const BigInt *smaller)
{
    int count = larger->count;
    int128 carry = 0;

    for (int i = 0; i < count; i++)
    {
        carry += (int128) larger->limbs[i] + direction * (int128) limb(smaller, i);
        result->limbs[i] = (uint64) carry;
        carry >>= 64;
    }
    result->limbs[count] = (uint64) carry;
    result->count = count + 1;
    drop_leading_zeros(result);
}

/* result = a + sign * b */
void
bigint_add(BigInt *result, const BigInt *a, int sign, const BigInt *b)
{
    int b_sign = sign * b->sign;
    bool a_larger = bigint_compare_magnitudes(a, b) >= 0;

    result->sign = a_larger ? a->sign : b_sign;
    combine_magnitudes(result, a_larger ? a : b, a->sign == b_sign ? 1 : -1, a_larger ? b : a);
}

void
bigint_multiply(BigInt *result, const BigInt *a, const BigInt *b)
{
    result->sign = a->sign * b->sign;
    result->count = a->count + b->count;
    Assert(result->count < BIGINT_LIMBS);
    memset(result->limbs, 0, result->count * sizeof(uint64));
    for (int i = 0; i < a->count; i++)
    {
        uint128 carry = 0;

        for (int j = 0; j < b->count; j++)
        {
            carry += (uint128) a->limbs[i] * b->limbs[j] + result->limbs[i + j];
            result->limbs[i + j] = (uint64) carry;
            carry >>= 64;
        }
        result->limbs[i + b->count] = (uint64) carry;
    }
    drop_leading_zeros(result);
}

/* The 64 bits of a magnitude from bit `from` upwards; `from` may be negative. */
static uint64
bits_from(const BigInt *number, int from)
{
    int part = from & 63;
    int whole = (from - part) / 64;

    return (uint64) (((uint128) limb(number, whole + 1) << 64 | limb(number, whole)) >> part);
}

/*
 * Divides magnitudes and leaves the remainder in `dividend`. The quotient must fit 128 bits.
 * Each round underestimates the next 31 bits of it from the leading bits of both numbers.
 */
uint128
bigint_divide(BigInt *dividend, const BigInt *divisor)
{
    int divisor_from = bit_length(divisor) - 32;
    uint64 divisor_top = bits_from(divisor, divisor_from) + 1;
    uint128 quotient = 0;

    while (bigint_compare_magnitudes(dividend, divisor) >= 0)
    {
        int place = Max(bit_length(dividend) - 64 - divisor_from, 0);
        uint64 digit = bits_from(dividend, divisor_from + place) / divisor_top;
        uint128 part = (uint128) Max(digit, 1) << place;
        BigInt factor, product;

        bigint_set(&factor, part);
        bigint_multiply(&product, &factor, divisor);
        combine_magnitudes(dividend, dividend, -1, &product);
        quotient += part;
    }
    return quotient;
}

static void
set_bit(BigInt *number, int position)
{
    while (number->count <= position / 64)
        number->limbs[number->count++] = 0;
    number->limbs[position / 64] |= UINT64CONST(1) << (position % 64);
    number->sign = 1;
}

/* The root of a magnitude, rounded down, bit by bit. Leaves the remainder in `square`. */
void
bigint_square_root(BigInt *result, BigInt *square)
{
    bigint_set(result, 0);
    for (int bit = bit_length(square) / 2; bit >= 0; bit--)
    {
        /* (r + 2^b)^2 - r^2 = r * 2^(b+1) + 2^2b */
        BigInt growth;

        shift(&growth, result, bit + 1);
        set_bit(&growth, 2 * bit);
        if (bigint_compare_magnitudes(square, &growth) >= 0)
        {
            combine_magnitudes(square, square, -1, &growth);
            set_bit(result, bit);
        }
    }
}
