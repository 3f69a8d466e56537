/*
 * A halo: at each time, what is within a radius of a trajectory. It is a tree of boxes in space and
 * time over the trajectory's runs as they are stored, so making one decodes nothing.
 */
#ifndef IRWI_CORE_HALO_H
#define IRWI_CORE_HALO_H

#include "core/encounter.h"
#include "core/run.h"

/* A box of the tree holds 2^3 of the level below, and these levels hold 2^24 runs in one box. */
#define HALO_FANOUT_BITS 3
#define HALO_LEVELS 9

/* The boxes are followed by the offset of each run. The runs lie further on in the same value. */
typedef struct Halo
{
    Radius radius;
    Mbb mbb; /* of the trajectory */
    uint32 size;
    uint32 runs_offset;
    uint32 runs_size;
    uint32 run_count;
    uint32 unit_count;
    uint32 level_count;
    uint32 level_starts[HALO_LEVELS + 1]; /* level 0 has the runs' own boxes */
    Mbb boxes[FLEXIBLE_ARRAY_MEMBER];
} Halo;

/* The runs must be in the order of their first times. */
extern size_t halo_size(Bytes runs);
extern bool halo_init(Halo *halo, Bytes runs, Radius radius);

extern Rect halo_bounds(const Halo *halo, const Rect *within);
extern bool halo_may_meet(const Halo *halo, const Mbb *mbb);
extern Overlap halo_overlap(const Halo *halo, const Mbb *mbb);
extern Selection halo_select(const Halo *halo, const Run *run, uint64 units);
extern void halo_clip(const Halo *halo, const Segment *segment, uint64 duration, SpanList *offsets);
extern void halo_approach(const Halo *halo, const Run *run, Approach *best);

#endif
