#include "core/meridian.h"

#include "core/geodesic.h"

/* The time at a share of a segment. Never an end if there is room, so both parts have a speed. */
static int64
time_inside(const Segment *segment, double share)
{
    uint64 duration = segment_duration(segment);
    uint64 elapsed = (uint64) rint(share * (double) duration);

    if (duration >= 2)
        elapsed = Min(Max(elapsed, 1), duration - 1);
    return (int64) ((uint64) segment->from.t + elapsed);
}

/*
 * The parts of a segment that goes the short way round, and how many: two if it crosses the
 * meridian. An end on the meridian gets the sign of the other end. Longitudes are from -180 to 180.
 */
int
meridian_cut(const Segment *segment, Segment parts[2])
{
    Segment whole = *segment;
    Vertex from = whole.from.at;
    Vertex to = whole.to.at;
    double side = copysign(180, from.x);

    parts[0] = whole;
    if (fabs(to.x - from.x) <= 180)
        return 1;
    if (to.x == -side)
    {
        parts[0].to.at.x = side;
        return 1;
    }
    if (from.x == side)
    {
        parts[0].from.at.x = -side;
        return 1;
    }

    double before = 180 - fabs(from.x);
    double share = before / (before + (180 - fabs(to.x)));
    double y = from.y + share * (to.y - from.y);
    int64 t = time_inside(&whole, share);

    y = Max(Min(y, Max(from.y, to.y)), Min(from.y, to.y));
    parts[0].to = (Fix){{side, y}, t};
    parts[1] = (Segment){{{-side, y}, t}, whole.to};
    return 2;
}

/* Whether these are the very parts that meridian_cut makes of the way from start to end. */
bool
meridian_is_cut(const Segment *first, const Segment *second)
{
    Segment whole = {first->from, second->to};
    Segment parts[2];

    if (fabs(first->to.at.x) != 180 || first->to.t != second->from.t)
        return false;
    if (!vertex_is_degrees(whole.from.at) || !vertex_is_degrees(whole.to.at))
        return false;
    return meridian_cut(&whole, parts) == 2 && fix_identical(&parts[0].to, &first->to) &&
           fix_identical(&parts[1].from, &second->from);
}
