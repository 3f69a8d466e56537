/*
 * A position between two fixes is rounded, so two tracks that keep to the very distance asked for
 * would seem to part and meet again at every fix. Hence the slack: what is farther by no more than
 * rounding can explain is near enough.
 */
#include "core/encounter.h"

#include "core/distance.h"

#define EARTH_SLACK (4 * FINE_METERS)

/* In a plane, as shares of the coordinates. Boxes are judged with more room than the slack. */
#define PLANE_SLACK 0x1p-48
#define PLANE_ROOM 0x1p-44

/* Two units over the time that they share. */
typedef struct Encounter
{
    Course course;
    int64 first;
    int64 last;
    double slack;
} Encounter;

static double
magnitude(const Rect *rect)
{
    return Max(Max(-rect->xmin, rect->xmax), Max(-rect->ymin, rect->ymax));
}

/* The second rectangle may be the whole plane, and then does not count. */
static double
plane_room(const Radius *radius, const Rect *a, const Rect *b)
{
    double largest = Max(magnitude(a), radius->cap.meters);

    return PLANE_ROOM * (isinf(magnitude(b)) ? largest : Max(largest, magnitude(b))) + DBL_MIN;
}

/* The bounds of what, in a rectangle, is within a radius of some point of another. */
Rect
radius_bounds(const Radius *radius, const Rect *centres, const Rect *within)
{
    if (!radius->planar)
        return cap_swept_bounds(&radius->cap, centres, within);

    double reach = radius->cap.meters + plane_room(radius, centres, within);
    Rect around = {centres->xmin - reach, centres->ymin - reach, centres->xmax + reach,
                   centres->ymax + reach};

    return rect_meets(&around, within) ? rect_intersection(&around, within) : RECT_EMPTY;
}

/* From any point of one rectangle to any of another. */
static Rect
differences(const Rect *from, const Rect *to)
{
    return (Rect){to->xmin - from->xmax, to->ymin - from->ymax, to->xmax - from->xmin,
                  to->ymax - from->ymin};
}

static double
greatest_length(const Rect *apart)
{
    return hypot(Max(-apart->xmin, apart->xmax), Max(-apart->ymin, apart->ymax));
}

/* True only if every point of a rectangle is within a radius of every point of another. */
bool
radius_covers(const Radius *radius, const Rect *centres, const Rect *rect)
{
    Rect apart = differences(centres, rect);
    Rect among = *centres;

    if (radius->planar)
        return greatest_length(&apart) < radius->cap.meters - plane_room(radius, centres, rect);
    rect_extend(&among, rect);
    return rect_covers(&RECT_DEGREES, &among) &&
           cap_overlap_apart(&radius->cap, &among, &apart) == OVERLAP_WHOLLY;
}

/* False if they share no time, or one is off the Earth. */
static inline bool
encounter_of(Encounter *encounter, bool planar, const Segment *centre, const Segment *segment)
{
    int64 first = Max(centre->from.t, segment->from.t), last = Min(centre->to.t, segment->to.t);
    Rect among = rect_between(centre->from.at, centre->to.at);
    Rect around = rect_between(segment->from.at, segment->to.at);

    rect_extend(&among, &around);
    if (first > last || (!planar && !rect_covers(&RECT_DEGREES, &among)))
        return false;

    Way centre_way = way_during(centre, first, last);

    *encounter = (Encounter){.course = {.way = way_during(segment, first, last),
                                        .centre = centre_way,
                                        .centre_is_line = first == last && way_moves(centre_way),
                                        .planar = planar},
                             .first = first,
                             .last = last,
                             .slack = planar ? PLANE_SLACK * magnitude(&among) : EARTH_SLACK};
    return true;
}

/* Spares all but those on the rim a survey. */
static inline Overlap
overlap_of(const Encounter *encounter, const Cap *cap)
{
    const Course *course = &encounter->course;
    Way way = course->way, centre = course->centre;
    Rect among = rect_between(centre.from, centre.to), around = rect_between(way.from, way.to);
    Rect apart =
        course->centre_is_line
            ? differences(&among, &around)
            : rect_between((Vertex){way.from.x - centre.from.x, way.from.y - centre.from.y},
                           (Vertex){way.to.x - centre.to.x, way.to.y - centre.to.y});

    rect_extend(&among, &around);
    if (!course->planar)
        return cap_overlap_apart(cap, &among, &apart);
    if (distance_to_rect((Vertex){0, 0}, &apart) > cap->meters + 2 * encounter->slack)
        return OVERLAP_NONE;
    return greatest_length(&apart) <= cap->meters ? OVERLAP_WHOLLY : OVERLAP_PARTLY;
}

/* How much of the time that they share a segment is within a radius of another. */
Overlap
encounter_overlap(const Radius *radius, const Segment *centre, const Segment *segment)
{
    Encounter encounter;

    if (!encounter_of(&encounter, radius->planar, centre, segment))
        return OVERLAP_NONE;
    return overlap_of(&encounter, &radius->cap);
}

static bool
last_span_covers(const SpanList *list, Span span)
{
    return list->count > 0 && list->spans[list->count - 1].first <= span.first &&
           span.last <= list->spans[list->count - 1].last;
}

/*
 * Appends when a segment is within a radius of another, counted from its start. If it lasts no
 * time, its line is gone in `duration`.
 */
void
encounter_clip(const Radius *radius, const Segment *centre, const Segment *segment, uint64 duration,
               SpanList *offsets)
{
    Encounter encounter;
    Passage passage;

    if (!encounter_of(&encounter, radius->planar, centre, segment))
        return;

    Moment start = moment_at(segment->from.t);
    Span during = {moment_at(encounter.first) - start, moment_at(encounter.last) - start};

    if (segment_duration(segment) == 0)
        during.last = duration * ONE_MICROSECOND;
    if (last_span_covers(offsets, during))
        return;

    Overlap overlap = overlap_of(&encounter, &radius->cap);

    if (overlap == OVERLAP_WHOLLY)
        spans_add(offsets, during);
    if (overlap != OVERLAP_PARTLY)
        return;
    passage_survey(&passage, &encounter.course);
    passage_clip(&passage, radius->cap.meters, encounter.slack, during, offsets);
}

/* Of distances that differ by no more than the slack, the earliest is the best. */
static bool
is_better(const Approach *next, const Approach *best, double slack)
{
    if (!best->is_found || next->meters < best->meters - slack)
        return true;
    return next->meters <= best->meters + slack && next->t < best->t;
}

/* Replaces `best` if two segments come nearer. */
void
encounter_approach(bool planar, const Segment *a, const Segment *b, Approach *best)
{
    Encounter encounter;
    Passage passage;

    if (!encounter_of(&encounter, planar, a, b))
        return;
    passage_survey(&passage, &encounter.course);

    Span during = span_between(encounter.first, encounter.last);

    for (int i = 0; i < passage.count; i++)
    {
        Station station = passage.stations[i];
        Moment elapsed = (Moment) (station.share * (double) (during.last - during.first));
        Approach next = {true, moment_round(Min(during.first + elapsed, during.last)),
                         station.meters};

        if (is_better(&next, best, encounter.slack))
            *best = next;
    }
}
