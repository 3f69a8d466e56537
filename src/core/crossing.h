/*
 * Exact answers to "on which side?" and "when does it cross?".
 *
 * Times here are offsets: moments counted from the start of a motion. A crossing before the
 * start is some negative offset, one after the end some offset beyond motion_end().
 */
#ifndef IRWI_CORE_CROSSING_H
#define IRWI_CORE_CROSSING_H

#include "core/moment.h"
#include "core/unit.h"

typedef struct Motion
{
    Vertex from;
    Vertex to;
    uint64 duration; /* microseconds, not 0 */
} Motion;

static inline Moment
motion_end(const Motion *motion)
{
    return motion->duration * ONE_MICROSECOND;
}

extern int side_of_line(Vertex from, Vertex to, Vertex point);
extern bool edge_meets_rect(Vertex a, Vertex b, const Rect *rect);
extern Moment crossing_of_value(double from, double to, double value, uint64 duration);
extern Moment crossing_of_line(const Motion *motion, Vertex a, Vertex b);
extern Span crossing_of_circle(const Motion *motion, Vertex centre, double radius);

#endif
