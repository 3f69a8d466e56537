/* Taking wrong fixes and unrecorded stretches out of a trajectory. */
#ifndef IRWI_TYPES_CLEAN_H
#define IRWI_TYPES_CLEAN_H

#include "types/trajectory.h"

typedef struct CleanLimits
{
    uint64 max_gap;   /* microseconds, or PG_UINT64_MAX */
    double max_speed; /* a second, or INFINITY */
    bool planar;
} CleanLimits;

extern Datum trajectory_clean(const Trajectory *trajectory, const CleanLimits *limits);

#endif
