/*
 * Rectangles are judged on a sphere with the same longitudes and latitudes, with room for all that
 * the ellipsoid and rounding can change. Only what is within that room is measured in earnest.
 */
#include "core/cap.h"

#define RADIANS (M_PI / 180)

/* An angle on the sphere is a distance between these times the angle, give or take the slack. */
#define LEAST_RADIUS (EARTH_POLE_RADIUS * (1 - EARTH_FLATTENING) * (1 - 1e-6))
#define GREATEST_RADIUS (EARTH_EQUATOR_RADIUS / (1 - EARTH_FLATTENING) * (1 + 1e-6))
#define SLACK_METERS (10 * FINE_METERS)

/* For up to a right angle, and good to 1 part in 10^7. It spares every row a few calls of sin(). */
static inline double
sine(double degrees)
{
    double x = degrees * RADIANS, square = x * x;
    double tail = 1.0 / 5040 - square * (1.0 / 362880 - square * (1.0 / 39916800));

    return x * (1 - square * (1.0 / 6 - square * (1.0 / 120 - square * tail)));
}

static inline double
width_at(double latitude)
{
    return sine(90 - fabs(latitude));
}

static inline double
haversine(double degrees)
{
    double half = sine(degrees / 2);

    return half * half;
}

/* How far a value is from a range. */
static inline double
gap_to(double value, double low, double high)
{
    return Max(Max(low - value, value - high), 0);
}

/* From a longitude to the middle of a rectangle, the short way round. */
static inline double
longitudes_apart(double longitude, const Rect *rect)
{
    double apart = fabs(longitude - (rect->xmin + rect->xmax) / 2);

    return fabs(apart - (apart > 540 ? 720 : apart > 180 ? 360 : 0));
}

/* No point of a rectangle of degrees has a smaller haversine from the centre. */
static inline double
least_haversine(Vertex centre, double width, const Rect *rect)
{
    double narrowest = width_at(Max(-rect->ymin, rect->ymax));
    double across = longitudes_apart(centre.x, rect) - (rect->xmax - rect->xmin) / 2;

    return haversine(gap_to(centre.y, rect->ymin, rect->ymax)) +
           width * narrowest * haversine(Max(across, 0));
}

static inline double
greatest_haversine(Vertex centre, double width, const Rect *rect)
{
    double widest = width_at(gap_to(0, rect->ymin, rect->ymax));
    double across = longitudes_apart(centre.x, rect) + (rect->xmax - rect->xmin) / 2;

    return haversine(Max(centre.y - rect->ymin, rect->ymax - centre.y)) +
           width * widest * haversine(Min(across, 180));
}

/* The angles, in degrees, between which a distance lies on the sphere. */
static double
least_angle(double meters)
{
    return Max(meters - SLACK_METERS, 0) / GREATEST_RADIUS / RADIANS;
}

static double
greatest_angle(double meters)
{
    return (meters + SLACK_METERS) / LEAST_RADIUS / RADIANS;
}

/* A cap over a pole has all longitudes. */
static double
longitude_reach(Vertex centre, double angle)
{
    if (fabs(centre.y) + angle >= 90)
        return 360;
    return asin(Min(sine(angle) / width_at(centre.y) * (1 + 1e-6), 1)) / RADIANS;
}

/* The centre must be degrees, and the distance finite and not negative. */
Cap
cap_make(Vertex centre, double meters)
{
    double inner = least_angle(meters), outer = greatest_angle(meters);

    /* The margins are for the error of sine(). */
    return (Cap){.centre = centre,
                 .meters = meters,
                 .reach = {longitude_reach(centre, outer), outer},
                 .width = width_at(centre.y),
                 .surely_inside = inner < 180 ? haversine(inner) * (1 - 1e-6) : INFINITY,
                 .surely_outside = outer < 180 ? haversine(outer) * (1 + 1e-6) : INFINITY};
}

/* The bounds of what is in reach of some centres. Every 360 degrees they come again. */
static Rect
bounds_in_reach(const Rect *centres, Vertex reach, const Rect *within)
{
    Rect range = rect_intersection(within, &RECT_DEGREES);
    Rect bounds = RECT_EMPTY;

    for (int turns = -2; turns <= 2; turns++)
    {
        Rect around = {centres->xmin + 360 * turns - reach.x, centres->ymin - reach.y,
                       centres->xmax + 360 * turns + reach.x, centres->ymax + reach.y};
        Rect part = rect_intersection(&around, &range);

        if (part.xmin <= part.xmax && part.ymin <= part.ymax)
            rect_extend(&bounds, &part);
    }
    return bounds;
}

/* The bounds of a cap's points in a rectangle. */
Rect
cap_bounds(const Cap *cap, const Rect *within)
{
    Rect centre = rect_between(cap->centre, cap->centre);

    return bounds_in_reach(&centre, cap->reach, within);
}

/* Likewise, were its centre anywhere in another rectangle. */
Rect
cap_swept_bounds(const Cap *cap, const Rect *centres, const Rect *within)
{
    Rect degrees = rect_intersection(centres, &RECT_DEGREES);
    Vertex polemost = {0, Max(-degrees.ymin, degrees.ymax)};
    Vertex reach = {longitude_reach(polemost, cap->reach.y), cap->reach.y};

    return bounds_in_reach(&degrees, reach, within);
}

/* For a rectangle that has a point of degrees. */
Overlap
cap_overlap(const Cap *cap, const Rect *rect)
{
    Rect degrees = rect_intersection(rect, &RECT_DEGREES);

    if (least_haversine(cap->centre, cap->width, &degrees) > cap->surely_outside)
        return OVERLAP_NONE;
    if (rect_covers(&RECT_DEGREES, rect) &&
        greatest_haversine(cap->centre, cap->width, rect) < cap->surely_inside)
        return OVERLAP_WHOLLY;
    return OVERLAP_PARTLY;
}

/*
 * Whether two points are within a cap's metres of each other, wherever its centre is. Both are
 * `among` some degrees, and the differences of their coordinates are in `apart`.
 */
Overlap
cap_overlap_apart(const Cap *cap, const Rect *among, const Rect *apart)
{
    if (gap_to(0, apart->ymin, apart->ymax) > cap->reach.y)
        return OVERLAP_NONE;

    double narrowest = width_at(Max(-among->ymin, among->ymax));
    double widest = width_at(gap_to(0, among->ymin, among->ymax));
    double across = longitudes_apart(0, apart), spread = (apart->xmax - apart->xmin) / 2;
    double least = haversine(gap_to(0, apart->ymin, apart->ymax)) +
                   narrowest * narrowest * haversine(Max(across - spread, 0));
    double greatest = haversine(Max(-apart->ymin, apart->ymax)) +
                      widest * widest * haversine(Min(across + spread, 180));

    if (least > cap->surely_outside)
        return OVERLAP_NONE;
    return greatest < cap->surely_inside ? OVERLAP_WHOLLY : OVERLAP_PARTLY;
}

/* Fills an empty list with the times at which a point that moves between degrees is in a cap. */
void
cap_clip(const Cap *cap, Vertex from, Vertex to, Span during, SpanList *times)
{
    Passage passage;

    passage_survey(&passage, &(Course){.way = {from, to}, .centre = {cap->centre, cap->centre}});
    passage_clip(&passage, cap->meters, 0, during, times);
    spans_normalize(times);
}

/*
 * By the triangle inequality, which the formula for distances only nearly keeps: they change less
 * than 1.2 times as fast as a point moves, but jump by parts in a thousand around the antipode.
 */
static double
meters_by_middle(Vertex point, const Rect *rect, double radius)
{
    Vertex middle = {(rect->xmin + rect->xmax) / 2, (rect->ymin + rect->ymax) / 2};
    double meters = geodesic_distance(point, middle);

    return meters * (meters < 19e6 ? 1 : 1 - 4e-3) - 1.2 * radius - SLACK_METERS;
}

/*
 * Never more than meters_to_line gives for a line in the rectangle: best-first search depends on
 * it. Both arguments must be degrees.
 */
double
meters_to_rect(Vertex point, const Rect *rect)
{
    double least = least_haversine(point, width_at(point.y), rect) * (1 - 1e-6);
    double on_sphere = Max(2 * asin(sqrt(Min(least, 1))) * LEAST_RADIUS - SLACK_METERS, 0);
    double radius = DEGREE_METERS * (rect->xmax - rect->xmin + rect->ymax - rect->ymin) / 2;

    /* The sphere loses up to a hundredth, which from afar may be all that parts two rectangles. */
    if (radius < on_sphere / 100)
        return fmax(on_sphere, meters_by_middle(point, rect, radius));
    return on_sphere;
}
