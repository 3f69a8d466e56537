/* When a segment is in a region. Operators and index scans both end up here. */
#include "core/region.h"

#include "core/cap.h"
#include "core/distance.h"
#include "core/halo.h"
#include "core/polygon.h"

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

/* How much of a rectangle lies in a region, at all times. */
Overlap
region_overlap(const Region *region, const Rect *rect)
{
    if (!rect_meets(&region->bounds, rect))
        return OVERLAP_NONE;
    if (region->kind == REGION_BOX)
        return rect_covers(&region->bounds, rect) ? OVERLAP_WHOLLY : OVERLAP_PARTLY;
    if (region->kind == REGION_CIRCLE)
        return circle_overlap(region_shape(region), rect);
    if (region->kind == REGION_NEAR)
        return cap_overlap(region_shape(region), rect);
    if (region->kind == REGION_HALO)
        return halo_overlap(region_shape(region), &(Mbb){*rect, PG_INT64_MIN, PG_INT64_MAX});
    return polygon_overlap(region_shape(region), region->kind == REGION_POLYGON, rect);
}

/* Likewise at the times of a box. */
Overlap
region_overlap_during(const Region *region, const Mbb *mbb)
{
    if (region->kind == REGION_HALO && rect_meets(&region->bounds, &mbb->rect))
        return halo_overlap(region_shape(region), mbb);
    return region_overlap(region, &mbb->rect);
}

/* Whether that is not OVERLAP_NONE, which may take less to tell. */
bool
region_may_meet(const Region *region, const Mbb *mbb)
{
    if (region->kind == REGION_HALO && rect_meets(&region->bounds, &mbb->rect))
        return halo_may_meet(region_shape(region), mbb);
    return region_overlap(region, &mbb->rect) != OVERLAP_NONE;
}

/* At no other time is anything in the region. */
Span
region_period(const Region *region)
{
    const Halo *halo = region_shape(region);

    if (region->kind != REGION_HALO)
        return SPAN_ALL;
    return mbb_is_empty(&halo->mbb) ? SPAN_NONE : span_between(halo->mbb.tmin, halo->mbb.tmax);
}

/* Bounds for the part of a region in a rectangle. They may reach beyond it. */
Rect
region_bounds_within(const Region *region, const Rect *rect)
{
    if (region->kind == REGION_HALO)
        return halo_bounds(region_shape(region), rect);
    return region->kind == REGION_NEAR ? cap_bounds(region_shape(region), rect) : region->bounds;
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
    Rect finite = rect_intersection(box, &around);

    return edge_meets_rect(motion->from, motion->to, &finite);
}

/* For a box that meets the motion's own. */
static Span
crossing_of_box(const Motion *motion, const Rect *box)
{
    Span span = {0, motion_end(motion)};

    clip_axis(&span, motion->from.x, motion->to.x, box->xmin, box->xmax, motion->duration);
    clip_axis(&span, motion->from.y, motion->to.y, box->ymin, box->ymax, motion->duration);
    return span.first != span.last || touches_box(motion, box) ? span : (Span){FOREVER, -FOREVER};
}

/* Where a motion is at an offset at which it enters or leaves the range of degrees. */
static Vertex
degrees_at(const Motion *motion, Moment offset)
{
    double share = (double) offset / (double) motion_end(motion);
    Rect around = rect_between(motion->from, motion->to);
    Rect range = rect_intersection(&around, &RECT_DEGREES);
    double x = motion->from.x * (1 - share) + motion->to.x * share;
    double y = motion->from.y * (1 - share) + motion->to.y * share;

    return (Vertex){Min(Max(x, range.xmin), range.xmax), Min(Max(y, range.ymin), range.ymax)};
}

static void
clip_by_cap(const Cap *cap, const Motion *motion, SpanList *offsets)
{
    Span span = crossing_of_box(motion, &RECT_DEGREES);

    if (span_is_empty(span))
        return;

    Vertex from = on_earth(motion->from) ? motion->from : degrees_at(motion, span.first);
    Vertex to = on_earth(motion->to) ? motion->to : degrees_at(motion, span.last);

    cap_clip(cap, from, to, span, offsets);
}

static void
clip_motion(const Region *region, const Motion *motion, SpanList *offsets)
{
    if (region->kind == REGION_BOX)
        spans_add(offsets, crossing_of_box(motion, &region->bounds));
    else if (region->kind == REGION_CIRCLE)
    {
        const Circle *circle = region_shape(region);
        Span inside = crossing_of_circle(motion, circle->centre, circle->radius);

        spans_add(offsets, span_intersection((Span){0, motion_end(motion)}, inside));
    }
    else if (region->kind == REGION_NEAR)
        clip_by_cap(region_shape(region), motion, offsets);
    else
        polygon_clip(region_shape(region), region->kind == REGION_POLYGON, motion, offsets);
}

static void
clip_by_fixed(const Region *region, const Segment *segment, const Rect *around, uint64 duration,
              SpanList *offsets)
{
    Overlap overlap = region_overlap(region, around);
    Motion motion = {segment->from.at, segment->to.at, duration};

    if (overlap == OVERLAP_WHOLLY)
        spans_add(offsets, (Span){0, motion_end(&motion)});
    else if (overlap == OVERLAP_PARTLY)
        clip_motion(region, &motion, offsets);
}

/* Replaces `offsets` by when a segment is in a region, were it to last for `duration`. */
static void
clip_offsets(const Region *region, const Segment *segment, uint64 duration, SpanList *offsets)
{
    Rect around = rect_between(segment->from.at, segment->to.at);

    CHECK_FOR_INTERRUPTS();
    offsets->count = 0;
    if (region->kind != REGION_HALO)
        clip_by_fixed(region, segment, &around, duration, offsets);
    else if (rect_meets(&region->bounds, &around))
        halo_clip(region_shape(region), segment, duration, offsets);
}

/* Replaces `places` by the parts of an instant's line in a region, from 0 to NOMINAL_DURATION. */
void
region_clip_line(const Region *region, const Segment *instant, SpanList *places)
{
    clip_offsets(region, instant, NOMINAL_DURATION, places);
}

/*
 * Replaces `times` by the sorted, disjoint spans during which a segment is in a region. Whether
 * they reach an end of a segment that lasts some time depends on that end alone.
 */
void
region_clip(const Region *region, const Segment *segment, SpanList *times)
{
    uint64 duration = segment_duration(segment);
    Moment start = moment_at(segment->from.t);

    clip_offsets(region, segment, duration > 0 ? duration : NOMINAL_DURATION, times);
    if (duration == 0 && times->count > 0)
    {
        times->count = 1;
        times->spans[0] = (Span){0, 0};
    }
    for (int i = 0; i < times->count; i++)
        times->spans[i] = span_shift(times->spans[i], (Span){start, start});
}
