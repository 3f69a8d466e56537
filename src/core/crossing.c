/* Each function tries machine arithmetic where that is provably right, then big integers. */
#include "core/crossing.h"

#include "core/bigint.h"

#define BEFORE_START (-ONE_MICROSECOND)
#define AFTER_END FOREVER

typedef struct BigVector
{
    BigInt x;
    BigInt y;
} BigVector;

static void
vector_between(BigVector *result, Vertex from, Vertex to, int scale)
{
    bigint_difference(&result->x, to.x, from.x, scale);
    bigint_difference(&result->y, to.y, from.y, scale);
}

/* result = a * b + sign * c * d */
static void
two_products(BigInt *result, const BigInt *a, const BigInt *b, int sign, const BigInt *c,
             const BigInt *d)
{
    BigInt left, right;

    bigint_multiply(&left, a, b);
    bigint_multiply(&right, c, d);
    bigint_add(result, &left, sign, &right);
}

static void
cross_product(BigInt *result, const BigVector *a, const BigVector *b)
{
    two_products(result, &a->x, &b->y, -1, &a->y, &b->x);
}

static void
dot_product(BigInt *result, const BigVector *a, const BigVector *b)
{
    two_products(result, &a->x, &b->x, 1, &a->y, &b->y);
}

/* 1 if `point` lies left of the line, -1 if right, 0 if on it. */
int
side_of_line(Vertex from, Vertex to, Vertex point)
{
    double left = (to.x - from.x) * (point.y - from.y);
    double right = (to.y - from.y) * (point.x - from.x);

    /* Fails, as it must, after an overflow or underflow too. */
    if (fabs(left - right) > 4 * DBL_EPSILON * (fabs(left) + fabs(right)) + DBL_MIN)
        return left > right ? 1 : -1;

    double values[] = {from.x, from.y, to.x, to.y, point.x, point.y};
    int scale = dyadic_scale(values, lengthof(values));
    BigVector along, aside;
    BigInt area;

    vector_between(&along, from, to, scale);
    vector_between(&aside, from, point, scale);
    cross_product(&area, &along, &aside);
    return area.sign;
}

/* Whether the edge from a to b has a point in a finite rectangle. */
bool
edge_meets_rect(Vertex a, Vertex b, const Rect *rect)
{
    Rect around = rect_between(a, b);

    if (!rect_meets(&around, rect))
        return false;

    /* These two corners lie furthest to either side of the edge. */
    bool rising = (a.x < b.x) == (a.y < b.y);
    Vertex west = {rect->xmin, rising ? rect->ymax : rect->ymin};
    Vertex east = {rect->xmax, rising ? rect->ymin : rect->ymax};

    return side_of_line(a, b, west) * side_of_line(a, b, east) <= 0;
}

static Moment
offset_of(uint128 fractions, bool rounded)
{
    return (Moment) ((fractions << 1 | rounded) << MOMENT_TICK_BITS);
}

static void
duration_in_fractions(BigInt *result, uint64 duration)
{
    bigint_set(result, (uint128) duration << MOMENT_FRACTION_BITS);
}

/*
 * The offset of numerator / denominator fractions of a microsecond. `rounded` says that the
 * true numerator is greater by less than one. Overwrites the numerator.
 */
static Moment
offset_of_quotient(BigInt *numerator, const BigInt *denominator, bool rounded, uint64 duration)
{
    BigInt whole, limit;

    if (denominator->sign == 0 || numerator->sign * denominator->sign < 0)
        return BEFORE_START;
    duration_in_fractions(&whole, duration);
    bigint_multiply(&limit, &whole, denominator);
    if (bigint_compare_magnitudes(numerator, &limit) > 0)
        return AFTER_END;

    uint128 fractions = bigint_divide(numerator, denominator);

    return offset_of(fractions, rounded || numerator->sign != 0);
}

/* The offset after the share part / whole of a duration. */
static Moment
offset_of_share(const BigInt *part, const BigInt *whole, uint64 duration)
{
    BigInt fractions, numerator;

    duration_in_fractions(&fractions, duration);
    bigint_multiply(&numerator, part, &fractions);
    return offset_of_quotient(&numerator, whole, false, duration);
}

/* value / 2^scale, if that fits 62 bits. */
static bool
scale_to_word(double value, int scale, int64 *result)
{
    Dyadic dyadic = dyadic_of(value);
    int shift = dyadic.mantissa == 0 ? 0 : dyadic.exponent - scale;

    if (shift >= 62 || (uint64) llabs(dyadic.mantissa) >> (62 - shift) != 0)
        return false;
    *result = dyadic.mantissa * (INT64CONST(1) << shift);
    return true;
}

/* When a coordinate that moves from `from` to a different `to` passes `value`. */
Moment
crossing_of_value(double from, double to, double value, uint64 duration)
{
    if (from < to ? value < from : value > from)
        return BEFORE_START;
    if (from < to ? value > to : value < to)
        return AFTER_END;

    double values[] = {from, to, value};
    int scale = dyadic_scale(values, lengthof(values));
    int64 start, end, at;

    if (scale_to_word(from, scale, &start) && scale_to_word(to, scale, &end) &&
        scale_to_word(value, scale, &at) && start != end)
    {
        uint64 whole = llabs(end - start);
        uint128 product = (uint128) llabs(at - start) * duration;
        uint128 microseconds = product / whole;
        uint128 rest = (product - microseconds * whole) << MOMENT_FRACTION_BITS;
        uint128 fraction = rest / whole;

        return offset_of(microseconds << MOMENT_FRACTION_BITS | fraction, fraction * whole != rest);
    }

    BigInt part, whole;

    bigint_difference(&part, value, from, scale);
    bigint_difference(&whole, to, from, scale);
    return offset_of_share(&part, &whole, duration);
}

/* When a motion passes the line through a and b, to which it is not parallel. */
Moment
crossing_of_line(const Motion *motion, Vertex a, Vertex b)
{
    Vertex from = motion->from, to = motion->to;
    double values[] = {from.x, from.y, to.x, to.y, a.x, a.y, b.x, b.y};
    int scale = dyadic_scale(values, lengthof(values));
    BigVector along, edge, towards;
    BigInt part, whole;

    vector_between(&along, from, to, scale);
    vector_between(&edge, a, b, scale);
    vector_between(&towards, from, a, scale);
    cross_product(&part, &towards, &edge);
    cross_product(&whole, &along, &edge);
    return offset_of_share(&part, &whole, motion->duration);
}

/*
 * From when to when a motion is in a disc: between the roots of a u^2 - 2 b u + c, where u runs
 * from 0 to 1. The span may reach beyond the motion's ends.
 */
Span
crossing_of_circle(const Motion *motion, Vertex centre, double radius)
{
    const Span never = {AFTER_END, BEFORE_START};
    Vertex from = motion->from, to = motion->to;
    double values[] = {from.x, from.y, to.x, to.y, centre.x, centre.y, radius};
    int scale = dyadic_scale(values, lengthof(values));
    BigVector along, towards;
    BigInt a, b, c, r, left, right, discriminant;

    vector_between(&along, from, to, scale);
    vector_between(&towards, from, centre, scale);
    dot_product(&a, &along, &along);
    dot_product(&b, &along, &towards);
    dot_product(&left, &towards, &towards);
    bigint_difference(&r, radius, 0, scale);
    bigint_multiply(&right, &r, &r);
    bigint_add(&c, &left, -1, &right);
    if (a.sign == 0)
        return c.sign <= 0 ? (Span){BEFORE_START, AFTER_END} : never;
    two_products(&discriminant, &b, &b, -1, &a, &c);
    if (discriminant.sign < 0)
        return never;

    /* Multiply by the duration before taking the root, so that only the root is rounded. */
    BigInt fractions, square, root, middle, rounding, enter, leave;

    duration_in_fractions(&fractions, motion->duration);
    bigint_multiply(&left, &fractions, &fractions);
    bigint_multiply(&square, &left, &discriminant);
    bigint_square_root(&root, &square);

    bool rounded = square.sign != 0;

    bigint_multiply(&middle, &b, &fractions);
    bigint_add(&leave, &middle, 1, &root);
    bigint_add(&left, &middle, -1, &root);
    bigint_set(&rounding, rounded);
    bigint_add(&enter, &left, -1, &rounding);
    return (Span){offset_of_quotient(&enter, &a, rounded, motion->duration),
                  offset_of_quotient(&leave, &a, rounded, motion->duration)};
}
