#include "core/distance.h"

/* From here on coordinates are scaled down first, so that no difference or length overflows. */
#define HUGE_COORDINATE 0x1p1000

/* Not hypot(): this one never falls when an argument grows, on any C library. */
static double
length_of(double x, double y)
{
    double larger = Max(fabs(x), fabs(y));

    if (likely(larger >= 0x1p-500 && larger <= 0x1p500) || larger == 0)
        return sqrt(x * x + y * y);

    double factor = larger > 1 ? 0x1p-600 : 0x1p600;

    x *= factor;
    y *= factor;
    return sqrt(x * x + y * y) / factor;
}

/* From a point that is not finite, everything is equally far: infinitely, or NaN. */
static bool
is_nowhere(Vertex point)
{
    return !isfinite(point.x) || !isfinite(point.y);
}

double
distance_to_rect(Vertex point, const Rect *rect)
{
    if (is_nowhere(point))
        return fabs(point.x) + fabs(point.y);

    double dx = Max(rect->xmin - point.x, point.x - rect->xmax);
    double dy = Max(rect->ymin - point.y, point.y - rect->ymax);

    return length_of(Max(dx, 0), Max(dy, 0));
}

/*
 * The distance to the nearest point between `from` and `to`. Never less than the distance to a
 * rectangle around both, rounding included: best-first search depends on it.
 */
double
distance_to_line(Vertex point, Vertex from, Vertex to)
{
    if (is_nowhere(point))
        return fabs(point.x) + fabs(point.y);

    double largest = Max(Max(Max(fabs(from.x), fabs(from.y)), Max(fabs(to.x), fabs(to.y))),
                         Max(fabs(point.x), fabs(point.y)));
    double scale = largest > HUGE_COORDINATE ? 0.25 : 1;
    double dx = to.x * scale - from.x * scale, dy = to.y * scale - from.y * scale;
    double px = point.x * scale - from.x * scale, py = point.y * scale - from.y * scale;
    double length = length_of(dx, dy);
    double along = length > 0 ? px * (dx / length) + py * (dy / length) : 0;

    if (along <= 0)
        return length_of(point.x - from.x, point.y - from.y);
    if (along >= length)
        return length_of(point.x - to.x, point.y - to.y);

    /* The plain cross product is exact on small whole numbers, so a point on the line gives 0. */
    double reach = Max(fabs(px), fabs(py));
    bool moderate = Min(length, reach) > 0x1p-400 && Max(length, reach) < 0x1p400;
    double aside =
        moderate ? (px * dy - py * dx) / length : px * (dy / length) - py * (dx / length);
    Rect around = rect_between(from, to);
    double least = distance_to_rect(point, &around);

    return Max(fabs(aside) / scale, least);
}
