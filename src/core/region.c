/* When a segment is in a region. Operators and index scans both end up here. */
#include "core/region.h"

#include "core/distance.h"
#include "core/polygon.h"

/* An instant has no duration to divide. It is clipped as if it had this one. */
#define NOMINAL_DURATION (UINT64CONST(1) << 62)

/* Far more than the relative error of a computed distance. */
#define DISTANCE_MARGIN 1e-12

Rect
circle_bounds(const Circle *circle)
{
    return (Rect){nextafter(circle->centre.x - circle->radius, -INFINITY),
                  nextafter(circle->centre.y - circle->radius, -INFINITY),
                  nextafter(circle->centre.x + circle->radius, INFINITY),
                  nextafter(circle->centre.y + circle->radius, INFINITY)};
}

static Overlap
circle_overlap(const Circle *circle, const Rect *rect)
{
    Vertex centre = circle->centre;
    double margin = circle->radius * DISTANCE_MARGIN + DBL_MIN;

    if (distance_to_rect(centre, rect) > circle->radius + margin)
        return OVERLAP_NONE;

    double far_x = Max(centre.x - rect->xmin, rect->xmax - centre.x);
    double far_y = Max(centre.y - rect->ymin, rect->ymax - centre.y);

    return hypot(far_x, far_y) < circle->radius - margin ? OVERLAP_WHOLLY : OVERLAP_PARTLY;
}

/* How much of a rectangle lies in a region. */
Overlap
region_overlap(const Region *region, const Rect *rect)
{
    if (!rect_meets(&region->bounds, rect))
        return OVERLAP_NONE;
    if (region->kind == REGION_BOX)
        return rect_covers(&region->bounds, rect) ? OVERLAP_WHOLLY : OVERLAP_PARTLY;
    if (region->kind == REGION_CIRCLE)
        return circle_overlap(region_shape(region), rect);
    return polygon_overlap(region_shape(region), rect);
}

/* Narrows `span` to when a coordinate is between two values that its way is known to meet. */
static void
clip_axis(Span *span, double from, double to, double low, double high, uint64 duration)
{
    if (from < low || from > high)
    {
        Moment enter = crossing_of_value(from, to, from < low ? low : high, duration);

        span->first = Max(span->first, enter);
    }
    if (to < low || to > high)
    {
        Moment leave = crossing_of_value(from, to, to < low ? low : high, duration);

        span->last = Min(span->last, leave);
    }
}

/* Entering and leaving may round to one moment even though the motion misses the corner. */
static bool
touches_box(const Motion *motion, const Rect *box)
{
    Rect around = rect_between(motion->from, motion->to);
    Rect finite = {Max(box->xmin, around.xmin), Max(box->ymin, around.ymin),
                   Min(box->xmax, around.xmax), Min(box->ymax, around.ymax)};

    return edge_meets_rect(motion->from, motion->to, &finite);
}

static void
clip_motion(const Region *region, const Motion *motion, SpanList *offsets)
{
    Span span = {0, motion_end(motion)};

    if (region->kind == REGION_BOX)
    {
        const Rect *box = &region->bounds;

        clip_axis(&span, motion->from.x, motion->to.x, box->xmin, box->xmax, motion->duration);
        clip_axis(&span, motion->from.y, motion->to.y, box->ymin, box->ymax, motion->duration);
        if (span.first != span.last || touches_box(motion, box))
            spans_add(offsets, span);
    }
    else if (region->kind == REGION_CIRCLE)
    {
        const Circle *circle = region_shape(region);
        Span inside = crossing_of_circle(motion, circle->centre, circle->radius);

        spans_add(offsets, span_intersection(span, inside));
    }
    else
        polygon_clip(region_shape(region), motion, offsets);
}

/* Replaces `times` by the sorted, disjoint spans during which a segment is in a region. */
void
region_clip(const Region *region, const Segment *segment, SpanList *times)
{
    Rect around = rect_between(segment->from.at, segment->to.at);
    Overlap overlap = region_overlap(region, &around);
    Span whole = span_between(segment->from.t, segment->to.t);

    times->count = 0;
    if (overlap == OVERLAP_WHOLLY)
        spans_add(times, whole);
    if (overlap != OVERLAP_PARTLY)
        return;

    uint64 duration = segment_duration(segment);
    Motion motion = {segment->from.at, segment->to.at, duration > 0 ? duration : NOMINAL_DURATION};

    clip_motion(region, &motion, times);
    if (duration == 0 && times->count > 0)
    {
        times->count = 1;
        times->spans[0] = whole;
        return;
    }
    for (int i = 0; i < times->count; i++)
    {
        times->spans[i].first += whole.first;
        times->spans[i].last += whole.first;
    }
}
