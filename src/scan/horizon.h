/*
 * Most searches for neighbours end after a few rows. Once HORIZON_ROWS are known to lie within some
 * distance, nothing beyond it can be among the first that many, and need not be queued.
 */
#ifndef IRWI_SCAN_HORIZON_H
#define IRWI_SCAN_HORIZON_H

#include "core/idset.h"
#include "core/unit.h"

#define HORIZON_ROWS 32

typedef struct Horizon
{
    Vertex point;
    double distances[HORIZON_ROWS]; /* the least that are known, ascending; the rest infinite */
    IdSet returned;                 /* a range for each row */
} Horizon;

extern Horizon *horizon_create(Vertex point);
extern void horizon_note(Horizon *horizon, double distance);
extern Rect horizon_rect(const Horizon *horizon);

static inline double
horizon_distance(const Horizon *horizon)
{
    return horizon->distances[HORIZON_ROWS - 1];
}

#endif
