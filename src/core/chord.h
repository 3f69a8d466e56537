/*
 * Straight lines through the Earth. They cost no trigonometry, they obey the triangle inequality,
 * which spot_distance does only nearly, and they bound it from both sides.
 */
#ifndef IRWI_CORE_CHORD_H
#define IRWI_CORE_CHORD_H

#include "core/geodesic.h"

/* Five times what spot_distance may be off where a chord is nearly as long as its arc. */
#define CHORD_MARGIN 1e-5

/* Chords are in units of the equator's radius. None stands for fewer metres than these. */
#define CHORD_LEAST_METERS (EARTH_EQUATOR_RADIUS * (1 - CHORD_MARGIN))

/* Of spots with z = 0, this is the square of their distance in the plane. */
static inline double
chord_squared(const Spot *a, const Spot *b)
{
    double x = a->x - b->x;
    double y = a->y - b->y;
    double z = (a->z - b->z) * (1 - EARTH_FLATTENING);

    return x * x + y * y + z * z;
}

/* The most metres that a chord with this square stands for in each unit. The poles come closest. */
static inline double
chord_most_meters(double squared)
{
    return EARTH_EQUATOR_RADIUS * (1 + CHORD_MARGIN + 0.15 * squared);
}

#endif
