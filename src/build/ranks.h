/*
 * Places entries in a curve's cube by the ranks of their centres in a sample. Unlike scaling
 * between the extremes, this is as fine in a city as it is coarse on the way to an outlier.
 */
#ifndef IRWI_BUILD_RANKS_H
#define IRWI_BUILD_RANKS_H

#include "build/entry.h"

#define RANK_SAMPLES 4096

typedef struct Ranks
{
    int64 seen;
    int count;
    uint64 centres[AXES][RANK_SAMPLES];
} Ranks;

/* How wide some entries are on each axis, in ranks. */
typedef struct Grain
{
    int64 count;
    double widths[AXES]; /* summed */
} Grain;

extern void ranks_add(Ranks *ranks, const Entry *entry);
extern void ranks_finish(Ranks *ranks);
extern void ranks_cell(const Ranks *ranks, const Entry *entry, uint32 cell[AXES]);

extern void grain_add(Grain *grain, const Ranks *ranks, const Entry *entry);
extern double grain_space_cuts(const Grain *grain, double tiles, double fineness);

#endif
