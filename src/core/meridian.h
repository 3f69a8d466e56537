/* Segments on the Earth where longitudes jump from 180 to -180. */
#ifndef IRWI_CORE_MERIDIAN_H
#define IRWI_CORE_MERIDIAN_H

#include "core/geodesic.h"
#include "core/unit.h"

/* A longitude from -360 to 360 as one from -180 to 180. */
static inline double
longitude_wrap(double longitude)
{
    return fabs(longitude) <= 180 ? longitude : longitude - copysign(360, longitude);
}

/* Whether a step could be one on the Earth whose short way goes over the meridian. */
static inline bool
meridian_is_jumped(Vertex from, Vertex to)
{
    return vertex_is_degrees(from) && vertex_is_degrees(to) && fabs(to.x - from.x) > 180;
}

extern int meridian_cut(const Segment *segment, Segment parts[2]);
extern bool meridian_is_cut(const Segment *first, const Segment *second);

#endif
