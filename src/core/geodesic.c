/*
 * Lambert's formula: the angle between two spots on the sphere of reduced latitudes, corrected to
 * first order in the flattening. It needs no iteration, and being one formula for all distances it
 * has no seam at which a farther point could come out nearer.
 *
 * It is off by at most 2 parts in a million up to 10,000 km, and by 1 in 1,000 near antipodes.
 */
#include "core/geodesic.h"

#define RADIANS (M_PI / 180)

/* Under this sine, some 60 km, the series below is the arc sine to the last bit. */
#define SMALL_SINE 0.005

/* Any finite longitude will do. All names of a pole give one spot, and so do 180 and -180. */
Spot
spot_of(Vertex vertex)
{
    double longitude = vertex.x == -180 ? M_PI : vertex.x * RADIANS;
    double latitude = vertex.y * RADIANS;
    double up = (1 - EARTH_FLATTENING) * sin(latitude);
    double out = cos(latitude);

    if (fabs(vertex.y) == 90)
        return (Spot){0, 0, vertex.y / 90};

    double scale = 1 / sqrt(up * up + out * out);

    return (Spot){out * scale * cos(longitude), out * scale * sin(longitude), up * scale};
}

/* The reverse. Only the direction counts, so a mean of spots will do. */
Vertex
spot_position(const Spot *spot)
{
    double out = (1 - EARTH_FLATTENING) * hypot(spot->x, spot->y);

    return (Vertex){atan2(spot->y, spot->x) / RADIANS, atan2(spot->z, out) / RADIANS};
}

static double
squared_length(double x, double y, double z)
{
    return x * x + y * y + z * z;
}

/* The angle, up to a right one, that has this sine and cosine. */
static double
angle_of(double sine, double cosine)
{
    double square = sine * sine;

    if (sine < SMALL_SINE)
        return sine * (1 + square * (1.0 / 6 + square * (3.0 / 40 + square * (15.0 / 336))));
    return atan2(sine, cosine);
}

/* The same to the bit in both directions, and 0 from a spot to itself. */
double
spot_distance(const Spot *a, const Spot *b)
{
    /* The difference and the sum are twice the sine and the cosine of half the angle long. */
    double apart = squared_length(a->x - b->x, a->y - b->y, a->z - b->z);
    double together = squared_length(a->x + b->x, a->y + b->y, a->z + b->z);

    if (apart == 0)
        return 0;
    if (together == 0)
        return EARTH_GREATEST_DISTANCE;

    double half_sine = sqrt(apart) / 2;
    double half_cosine = sqrt(together) / 2;
    double angle = 2 * angle_of(half_sine, half_cosine);
    double sine = 2 * half_sine * half_cosine;

    /* From 0 to 1: how near to a pole the way's middle is, and how steeply the way climbs. */
    double height = (a->z + b->z) * (a->z + b->z) / together;
    double climb = (a->z - b->z) * (a->z - b->z) / apart;
    double saved = EARTH_FLATTENING / 2 * ((angle - sine) * height + (angle + sine) * climb);

    return Min(EARTH_EQUATOR_RADIUS * (angle - saved), EARTH_GREATEST_DISTANCE);
}

/* To measure from one vertex many times, keep its spot and call spot_distance. */
double
geodesic_distance(Vertex a, Vertex b)
{
    Spot from = spot_of(a);
    Spot to = spot_of(b);

    return spot_distance(&from, &to);
}
