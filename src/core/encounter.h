/*
 * How near two units are at the same time. One that lasts no time is on all of its line at once. On
 * the Earth, one with an end that cannot be degrees is near nothing.
 */
#ifndef IRWI_CORE_ENCOUNTER_H
#define IRWI_CORE_ENCOUNTER_H

#include "core/cap.h"
#include "core/position.h"

/* A distance, in `cap.meters`. In a plane the rest of the cap means nothing. */
typedef struct Radius
{
    Cap cap;
    uint64 planar; /* so wide that there is no padding to store */
} Radius;

/* When two were nearest. All zeros until they have shared a time. */
typedef struct Approach
{
    bool is_found;
    int64 t;
    double meters;
} Approach;

static inline Radius
radius_make(double meters, bool planar)
{
    if (planar)
        return (Radius){.cap = {.meters = meters}, .planar = true};
    return (Radius){.cap = cap_make((Vertex){0, 0}, meters)};
}

/* Where a segment goes between two of its times. */
static inline Way
way_during(const Segment *segment, int64 first, int64 last)
{
    if (segment_duration(segment) == 0)
        return (Way){segment->from.at, segment->to.at};
    return (Way){segment_position(segment, first), segment_position(segment, last)};
}

extern Rect radius_bounds(const Radius *radius, const Rect *centres, const Rect *within);
extern bool radius_covers(const Radius *radius, const Rect *centres, const Rect *rect);
extern Overlap encounter_overlap(const Radius *radius, const Segment *centre,
                                 const Segment *segment);
extern void encounter_clip(const Radius *radius, const Segment *centre, const Segment *segment,
                           uint64 duration, SpanList *offsets);
extern void encounter_approach(bool planar, const Segment *a, const Segment *b, Approach *best);

#endif
