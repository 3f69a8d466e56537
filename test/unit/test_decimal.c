/* Decimals against strtod, which is how they come in, and against comparing doubles. */
#include "harness.h"

static double
parsed(int64 digits, int places)
{
    char text[40];

    snprintf(text, sizeof(text), INT64_FORMAT "e-%d", digits, places);
    return strtod(text, NULL);
}

static int64
any_digits(void)
{
    int64 size = (int64) (any_integer() % (uint64) MAX_DIGITS);

    if (one_in(8))
        size = (int64) MAX_DIGITS - random_between(0, 1000);
    return one_in(2) ? size : -size;
}

TEST(decimals_are_found_at_their_least_scale, 20000)
{
    double values[8];
    int64 written[lengthof(values)], found[lengthof(values)];
    int count = random_between(1, lengthof(values)), places = random_between(0, SCALE_MASK - 1);
    bool needs_all_places = places == 0;

    for (int i = 0; i < count; i++)
    {
        written[i] = any_digits();
        written[i] -= one_in(2) ? written[i] % 1000 : 0;
        values[i] = parsed(written[i], places);
        needs_all_places |= written[i] % 10 != 0;
    }

    int scale = decimals_find(values, count, MAX_DIGITS, found);

    CHECK(scale != NO_SCALE && scale <= places + 1);
    CHECK(scale == places + 1 || !needs_all_places);
    for (int i = 0; i < count; i++)
        CHECK(parsed(found[i], scale - 1) == values[i] &&
              decimal_value(found[i], scale) == values[i]);
}

TEST(decimals_leave_other_doubles_alone, 1)
{
    const double others[] = {-0.0,   0x1p-1074, DBL_MIN,  1e-15,   0.1 + 0.2,
                             1 / 3., 1e15 + 1,  -DBL_MAX, DBL_MAX, nextafter(116.3, 117)};
    int64 digits[2];

    for (size_t i = 0; i < lengthof(others); i++)
        CHECK(decimals_find((double[]){1, others[i]}, 2, MAX_DIGITS, digits) == NO_SCALE);
    CHECK(decimals_find((double[]){100, 0.5}, 2, 999, digits) == NO_SCALE);
    CHECK(decimals_find((double[]){100, 0.5}, 2, 1000, digits) == 2 && digits[0] == 1000);
}

TEST(decimal_bounds_divide_as_doubles_do, 50000)
{
    int scale = random_between(1, SCALE_MASK);
    int64 middle = any_digits(), most = (int64) MAX_DIGITS;
    double bound = decimal_value(middle, scale);

    for (int nudges = random_between(0, 12); nudges > 0; nudges--)
        bound = nextafter(bound, middle % 2 == 0 ? INFINITY : -INFINITY);
    if (one_in(8))
        bound = any_double() * (one_in(2) ? 1 : 2);
    for (int64 digits = Max(middle - 3, -most); digits <= Min(middle + 3, most); digits++)
    {
        CHECK((digits < decimal_ceiling(bound, scale)) == (decimal_value(digits, scale) < bound));
        CHECK((digits > decimal_floor(bound, scale)) == (decimal_value(digits, scale) > bound));
    }
}
