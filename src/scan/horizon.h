/*
 * Most searches for neighbours end after a few rows. Once HORIZON_ROWS are known to lie within some
 * distance, nothing beyond it can be among the first that many, and need not be kept.
 */
#ifndef IRWI_SCAN_HORIZON_H
#define IRWI_SCAN_HORIZON_H

#include "core/idset.h"
#include "core/unit.h"

#define HORIZON_ROWS 32

typedef struct Neighbour
{
    double distance;
    int64 row;
} Neighbour;

typedef struct Horizon
{
    Vertex point;
    Neighbour nearest[HORIZON_ROWS]; /* of those offered, in order */
    int count;
    int taken;      /* of those */
    IdSet returned; /* a range for each row that the scan has returned, from here or elsewhere */
} Horizon;

extern Horizon *horizon_create(Vertex point);
extern bool horizon_offer(Horizon *horizon, Neighbour neighbour);
extern bool horizon_admit(Horizon *horizon, int64 row);
extern Rect horizon_rect(const Horizon *horizon);

static inline bool
horizon_is_reached(const Horizon *horizon)
{
    return Max(horizon->taken, horizon->returned.count) == HORIZON_ROWS;
}

static inline double
horizon_distance(const Horizon *horizon)
{
    return horizon->count < HORIZON_ROWS ? INFINITY : horizon->nearest[HORIZON_ROWS - 1].distance;
}

#endif
