#include "harness.h"

#include "core/bigint.h"
#include "exact.h"

/* Limbs of all ones or all zeros make carries and borrows travel. */
static BigInt
any_bigint(int max_limbs)
{
    BigInt number = {.count = random_between(0, one_in(2) ? 3 : max_limbs)};

    for (int i = 0; i < number.count; i++)
        number.limbs[i] = one_in(3) ? 0 - (uint64) one_in(2) : any_integer();
    if (number.count > 0)
    {
        number.sign = one_in(2) ? 1 : -1;
        number.limbs[number.count - 1] = Max(number.limbs[number.count - 1], 1);
    }
    return number;
}

static Exact
value_of(const BigInt *number)
{
    Exact value = exact(0);

    CHECK(number->count == 0 ? number->sign == 0
                             : number->sign != 0 && number->limbs[number->count - 1] != 0);
    mpz_import(mpq_numref(value), number->count, -1, sizeof(uint64), 0, 0, number->limbs);
    mpz_mul_si(mpq_numref(value), mpq_numref(value), number->sign);
    return value;
}

static Exact
size_of(const BigInt *number)
{
    return times(value_of(number), exact(number->sign));
}

TEST(bigint_adds_multiplies_and_compares, 10000)
{
    BigInt a = any_bigint(70), b = one_in(10) ? a : any_bigint(70), result;

    exact_reset();
    bigint_add(&result, &a, 1, &b);
    CHECK(order(value_of(&result), plus(value_of(&a), value_of(&b))) == 0);
    bigint_add(&result, &a, -1, &b);
    CHECK(order(value_of(&result), minus(value_of(&a), value_of(&b))) == 0);
    bigint_multiply(&result, &a, &b);
    CHECK(order(value_of(&result), times(value_of(&a), value_of(&b))) == 0);
    CHECK(bigint_compare_magnitudes(&a, &b) == order(size_of(&a), size_of(&b)));
}

TEST(bigint_divides, 10000)
{
    BigInt divisor = any_bigint(100), factor, product, dividend;
    BigInt rest = any_bigint(100);

    exact_reset();
    if (bigint_compare_magnitudes(&rest, &divisor) >= 0)
        bigint_set(&rest, 0);
    if (divisor.sign == 0)
        return;

    uint128 quotient = (uint128) any_integer() << 64;

    quotient |= any_integer();
    bigint_set(&factor, quotient);
    bigint_multiply(&product, &factor, &divisor);
    bigint_add(&dividend, &product, rest.sign * divisor.sign < 0 ? -1 : 1, &rest);
    CHECK(bigint_divide(&dividend, &divisor) == quotient);
    CHECK(order(size_of(&dividend), size_of(&rest)) == 0);
}

TEST(bigint_takes_roots, 1500)
{
    BigInt base = any_bigint(one_in(30) ? 68 : 6), square, near, one, root;

    exact_reset();
    bigint_multiply(&square, &base, &base);
    bigint_set(&one, random_between(0, 1));
    bigint_add(&near, &square, one_in(2) ? 1 : -1, &one);
    square = one_in(2) ? near : base;

    Exact expected = size_of(&square), rest = exact(0);

    mpz_sqrtrem(mpq_numref(expected), mpq_numref(rest), mpq_numref(expected));
    bigint_square_root(&root, &square);
    CHECK(order(value_of(&root), expected) == 0 && order(size_of(&square), rest) == 0);
}

TEST(bigint_subtracts_doubles_without_loss, 10000)
{
    double values[2];
    BigInt difference;

    exact_reset();
    values[0] = any_double();
    values[1] = one_in(4) ? nextafter(values[0], 0) : any_double();

    int scale = dyadic_scale(values, 2);

    bigint_difference(&difference, values[0], values[1], scale);
    CHECK(order(times(value_of(&difference), power_of_two(scale)),
                minus(exact(values[0]), exact(values[1]))) == 0);
}
