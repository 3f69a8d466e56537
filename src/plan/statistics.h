/* What ANALYZE keeps beside its statistics: a sample of segments, or sketches of trajectories. */
#ifndef IRWI_PLAN_STATISTICS_H
#define IRWI_PLAN_STATISTICS_H

#include "plan/sketch.h"

#include "utils/lsyscache.h"
#include "utils/selfuncs.h"

/* A bytea. The sketches follow, in an order such that any first few are spread over the table. */
typedef struct Sketches
{
    int32 varlena_header;
    int32 count;
    Mbb extent;
    double mean_units;
    double mean_bytes;
} Sketches;

static inline const Sketch *
sketches_first(const Sketches *sketches)
{
    return (const Sketch *) (sketches + 1);
}

extern bool segment_sample_of(HeapTuple statistics, AttStatsSlot *sample);
extern const Sketches *sketches_of(HeapTuple statistics);

#endif
