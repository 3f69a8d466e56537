#include "exact.h"

#define POOL_SIZE 400000

static mpq_t pool[POOL_SIZE];
static int used, initialised;

void
exact_reset(void)
{
    used = 0;
}

static Exact
fresh(void)
{
    Assert(used < POOL_SIZE);
    if (used == initialised)
        mpq_init(pool[initialised++]);
    return pool[used++];
}

Exact
exact(double value)
{
    Exact result = fresh();

    mpq_set_d(result, value);
    return result;
}

Exact
exact_integer(uint128 value)
{
    Exact result = exact(0);

    mpz_import(mpq_numref(result), 1, 1, sizeof(value), 0, 0, &value);
    return result;
}

Exact
power_of_two(int exponent)
{
    return times(exact(ldexp(1, exponent / 2)), exact(ldexp(1, exponent - exponent / 2)));
}

static Exact
apply(void (*operation)(mpq_ptr, mpq_srcptr, mpq_srcptr), Exact a, Exact b)
{
    Exact result = fresh();

    operation(result, a, b);
    return result;
}

Exact
plus(Exact a, Exact b)
{
    return apply(mpq_add, a, b);
}

Exact
minus(Exact a, Exact b)
{
    return apply(mpq_sub, a, b);
}

Exact
times(Exact a, Exact b)
{
    return apply(mpq_mul, a, b);
}

Exact
over(Exact a, Exact b)
{
    return apply(mpq_div, a, b);
}

int
order(Exact a, Exact b)
{
    int difference = mpq_cmp(a, b);

    return COMPARE(difference, 0);
}

ExactPoint
exact_point(Vertex vertex)
{
    return (ExactPoint){exact(vertex.x), exact(vertex.y)};
}

ExactPoint
towards(ExactPoint from, ExactPoint to)
{
    return (ExactPoint){minus(to.x, from.x), minus(to.y, from.y)};
}

Exact
cross(ExactPoint a, ExactPoint b)
{
    return minus(times(a.x, b.y), times(a.y, b.x));
}

Exact
dot(ExactPoint a, ExactPoint b)
{
    return plus(times(a.x, b.x), times(a.y, b.y));
}

ExactPoint
point_at_share(Vertex from, Vertex to, Exact share)
{
    ExactPoint start = exact_point(from), way = towards(start, exact_point(to));

    return (ExactPoint){plus(start.x, times(share, way.x)), plus(start.y, times(share, way.y))};
}

/* On the endless line. */
Exact
nearest_share(Vertex from, Vertex to, Vertex point)
{
    ExactPoint start = exact_point(from), way = towards(start, exact_point(to));
    Exact square = dot(way, way);

    return mpq_sgn(square) == 0 ? square
                                : over(dot(way, towards(start, exact_point(point))), square);
}

Exact
within_ends(Exact share)
{
    return mpq_sgn(share) < 0 ? exact(0) : order(share, exact(1)) > 0 ? exact(1) : share;
}

/* Rounded as moment.h says. */
Moment
offset_at_share(Exact share, uint64 duration)
{
    Exact fractions = times(share, exact_integer((uint128) duration << MOMENT_FRACTION_BITS));
    bool is_rounded = mpz_cmp_ui(mpq_denref(fractions), 1) != 0;
    uint128 whole = 0;

    mpz_fdiv_q(mpq_numref(fractions), mpq_numref(fractions), mpq_denref(fractions));
    mpz_export(&whole, NULL, 1, sizeof(whole), 0, 0, mpq_numref(fractions));
    return (Moment) (2 * whole + is_rounded) << MOMENT_TICK_BITS;
}

/* Positive outside the circle, and 0 on it. */
Exact
beyond_circle(const Circle *circle, ExactPoint point)
{
    ExactPoint way = towards(exact_point(circle->centre), point);

    return minus(dot(way, way), times(exact(circle->radius), exact(circle->radius)));
}

static bool
is_between(double low, Exact value, double high)
{
    return (isinf(low) || order(exact(low), value) <= 0) &&
           (isinf(high) || order(value, exact(high)) <= 0);
}

/* Returns whether the point is on the edge. Flips `*inside` if the edge passes above it. */
static bool
visit_edge(const Vertex *ends, ExactPoint point, bool *inside)
{
    int mark = used;
    int a = order(exact(ends[0].x), point.x), b = order(exact(ends[1].x), point.x);
    bool is_on = false;

    if (a * b <= 0)
    {
        ExactPoint from = exact_point(ends[0]);
        Exact area = cross(towards(from, exact_point(ends[1])), towards(from, point));

        is_on = mpq_sgn(area) == 0 &&
                is_between(Min(ends[0].y, ends[1].y), point.y, Max(ends[0].y, ends[1].y));
        *inside ^= (a > 0) != (b > 0) && (mpq_sgn(area) < 0) == (b > 0);
    }
    used = mark;
    return is_on;
}

static bool
is_in_polygon(const Polygon *polygon, bool is_area, ExactPoint point)
{
    const Vertex *vertex = polygon_vertices(polygon);
    bool inside = false;

    for (uint32 r = 0; r < polygon->ring_count; r++, vertex++)
    {
        if (is_area && inside && !polygon->rings[r].is_hole)
            return true;
        for (uint32 i = 0; i < polygon->rings[r].edges; i++)
            if (visit_edge(vertex++, point, &inside))
                return true;
    }
    return is_area && inside;
}

bool
is_in_region(const Region *region, ExactPoint point)
{
    const Rect *box = &region->bounds;

    if (region->kind == REGION_BOX)
        return is_between(box->xmin, point.x, box->xmax) &&
               is_between(box->ymin, point.y, box->ymax);
    if (region->kind == REGION_CIRCLE)
        return order(beyond_circle(region_shape(region), point), exact(0)) <= 0;
    return is_in_polygon(region_shape(region), region->kind == REGION_POLYGON, point);
}
