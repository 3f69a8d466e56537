/*
 * A trail: the positions of a trajectory's fixes in order, on the Earth or in a plane, with a tree
 * of circles around its parts. It is one piece of memory without pointers, so it can be copied.
 */
#ifndef IRWI_CORE_TRAIL_H
#define IRWI_CORE_TRAIL_H

#include "core/geodesic.h"

#define TRAIL_LEAF_SPOTS 8

typedef struct Trail
{
    int32 varlena_header; /* for the caller to set */
    bool planar;          /* then a spot is (x, y, 0) */
    int count;
    Spot spots[FLEXIBLE_ARRAY_MEMBER]; /* followed by the radius of each part, by its number */
} Trail;

/* Consecutive spots. The whole trail is part 0, and the halves of part n are 2n + 1 and 2n + 2. */
typedef struct TrailPart
{
    int number;
    int first;
    int count;
} TrailPart;

static inline TrailPart
trail_whole(const Trail *trail)
{
    return (TrailPart){0, 0, trail->count};
}

static inline bool
part_is_leaf(TrailPart part)
{
    return part.count <= TRAIL_LEAF_SPOTS;
}

static inline TrailPart
part_first_half(TrailPart part)
{
    return (TrailPart){2 * part.number + 1, part.first, part.count / 2};
}

static inline TrailPart
part_second_half(TrailPart part)
{
    int skipped = part.count / 2;

    return (TrailPart){2 * part.number + 2, part.first + skipped, part.count - skipped};
}

static inline const Spot *
part_center(const Trail *trail, TrailPart part)
{
    return &trail->spots[part.first + part.count / 2];
}

/* No spot of the part is further from its center. */
static inline double
part_radius(const Trail *trail, TrailPart part)
{
    return ((const double *) (trail->spots + trail->count))[part.number];
}

/* In metres, or in the plane's unit. */
static inline double
trail_distance(const Trail *trail, const Spot *a, const Spot *b)
{
    return trail->planar ? hypot(a->x - b->x, a->y - b->y) : spot_distance(a, b);
}

extern size_t trail_size(int count);
extern Trail *trail_create(int capacity, bool planar);
extern void trail_finish(Trail *trail);
extern Trail *trail_thin(const Trail *trail, double tolerance, double *error);

#endif
