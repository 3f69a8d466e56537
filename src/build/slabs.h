/* Putting things in an order in which any stretch of one load covers a small area. In memory. */
#ifndef IRWI_BUILD_SLABS_H
#define IRWI_BUILD_SLABS_H

#include "core/keyed.h"
#include "core/unit.h"

typedef struct Spot
{
    uint32 x; /* keys that sort by its middle */
    uint32 y;
    float load;
} Spot;

extern Spot spot_between(Vertex a, Vertex b, double load);
extern double order_in_slabs(const Spot *spots, int count, Keyed *order);

/* What has no position comes last. */
static inline Spot
spot_nowhere(double load)
{
    return (Spot){PG_UINT32_MAX, PG_UINT32_MAX, (float) load};
}

#endif
