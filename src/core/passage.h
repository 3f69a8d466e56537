/*
 * How the distance from a centre changes along a way, while the centre may go a way of its own. On
 * the Earth a way is straight in longitude and latitude. That is no geodesic: a long one may come
 * near several times.
 */
#ifndef IRWI_CORE_PASSAGE_H
#define IRWI_CORE_PASSAGE_H

#include "core/geodesic.h"
#include "core/moment.h"

/* Some sources count longitudes from 0 to 360, or on past the meridian. */
#define RECT_DEGREES ((Rect){-360, -90, 360, 90})

/* No degree of longitude or latitude is longer. */
#define DEGREE_METERS 111700

/* Searches on the Earth end within this distance of what they look for. */
#define FINE_METERS 1e-6

/* Ways are cut into pieces of at most so many degrees, which turn too little to hide a dip. */
#define PIECE_DEGREES 2

/* Each of two ways needs under 200 more to go from pole to pole. */
#define MOST_PIECES (720 / PIECE_DEGREES + 400)

typedef struct Way
{
    Vertex from;
    Vertex to;
} Way;

typedef struct Course
{
    Way way;
    Way centre;
    bool centre_is_line; /* it is on all of its way at once */
    bool planar;         /* otherwise all vertices must be degrees */
} Course;

/* A place on the way, from 0 at its start to 1 at its end, and its distance from the centre. */
typedef struct Station
{
    double share;
    double meters;
} Station;

typedef struct Passage
{
    Course course;
    Spot start;  /* of the centre */
    double fine; /* distances that differ by less need not be told apart */

    /* In order, both ends included. From one to the next the distance only falls or only rises. */
    int count;
    Station stations[2 * (MOST_PIECES + 1) + 1];
} Passage;

/* False for NaN. */
static inline bool
on_earth(Vertex vertex)
{
    return rect_covers(&RECT_DEGREES, &(Rect){vertex.x, vertex.y, vertex.x, vertex.y});
}

static inline bool
way_moves(Way way)
{
    return way.from.x != way.to.x || way.from.y != way.to.y;
}

extern void passage_survey(Passage *passage, const Course *course);
extern Station station_at(const Passage *passage, double share);
extern void passage_clip(const Passage *passage, double meters, double slack, Span during,
                         SpanList *times);
extern double meters_to_line(Vertex point, Vertex from, Vertex to);

#endif
