/* Distances on WGS 84, in metres. A vertex is a longitude and a latitude, in degrees. */
#ifndef IRWI_CORE_GEODESIC_H
#define IRWI_CORE_GEODESIC_H

#include "core/unit.h"

#define EARTH_EQUATOR_RADIUS 6378137.0
#define EARTH_FLATTENING (1 / 298.257223563)
#define EARTH_POLE_RADIUS (EARTH_EQUATOR_RADIUS * (1 - EARTH_FLATTENING))

/* From pole to pole. No two spots are further apart. */
#define EARTH_GREATEST_DISTANCE 20003931.4586

/*
 * A position made ready for measuring: where it lies once the Earth is scaled, axis by axis, to a
 * sphere of radius 1. The distance between two spots is their angle on that sphere times a length
 * between the two radii.
 */
typedef struct Spot
{
    double x;
    double y;
    double z;
} Spot;

/* False for NaN. */
static inline bool
vertex_is_degrees(Vertex vertex)
{
    return fabs(vertex.x) <= 180 && fabs(vertex.y) <= 90;
}

extern Spot spot_of(Vertex vertex);
extern Vertex spot_position(const Spot *spot);
extern double spot_distance(const Spot *a, const Spot *b);
extern double geodesic_distance(Vertex a, Vertex b);

#endif
