/* Where a moving point is between its fixes. */
#ifndef IRWI_CORE_POSITION_H
#define IRWI_CORE_POSITION_H

#include "core/unit.h"

static inline double
interpolate(double from, double to, double share)
{
    double value = isinf(to - from) ? from * (1 - share) + to * share : from + (to - from) * share;

    return Max(Min(value, Max(from, to)), Min(from, to));
}

/* For a time in the segment's period. An instant gives its start. */
static inline Vertex
segment_position(const Segment *segment, int64 t)
{
    if (t == segment->from.t)
        return segment->from.at;
    if (t == segment->to.t)
        return segment->to.at;

    double share =
        (double) ((uint64) t - (uint64) segment->from.t) / (double) segment_duration(segment);

    return (Vertex){interpolate(segment->from.at.x, segment->to.at.x, share),
                    interpolate(segment->from.at.y, segment->to.at.y, share)};
}

#endif
