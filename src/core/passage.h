/*
 * How the distance on the Earth from a fixed centre changes along a line that is straight in
 * longitude and latitude. Such a line is no geodesic: a long one may come near several times.
 */
#ifndef IRWI_CORE_PASSAGE_H
#define IRWI_CORE_PASSAGE_H

#include "core/geodesic.h"

/* Some sources count longitudes from 0 to 360, or on past the meridian. */
#define RECT_DEGREES ((Rect){-360, -90, 360, 90})

/* No degree of longitude or latitude is longer. */
#define DEGREE_METERS 111700

/* Lines are cut into pieces of at most so many degrees, which turn too little to hide a dip. */
#define PIECE_DEGREES 2
#define MOST_PIECES (720 / PIECE_DEGREES)

/* A place on the line, from 0 at its start to 1 at its end, and its distance from the centre. */
typedef struct Station
{
    double share;
    double meters;
} Station;

typedef struct Passage
{
    Spot centre;
    Vertex from;
    Vertex to;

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

/* All vertices must be degrees. */
extern void passage_survey(Passage *passage, Vertex centre, Vertex from, Vertex to);
extern double passage_share_at(const Passage *passage, Station inside, Station outside,
                               double meters);
extern double meters_to_line(Vertex point, Vertex from, Vertex to);

#endif
