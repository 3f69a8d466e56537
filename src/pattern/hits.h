/*
 * The spans during which a trajectory's units satisfy a condition, in the order of their starts.
 * Runs may overlap in time, so those that have begun are merged. A unit is clipped when its turn
 * comes, and not at all if it ends before the time that is asked for. Of the hits that hold at that
 * time, any may come first, unless units are listed.
 */
#ifndef IRWI_PATTERN_HITS_H
#define IRWI_PATTERN_HITS_H

#include "pattern/pattern.h"
#include "pattern/recording.h"

typedef struct Hits Hits;

extern Hits *hits_begin(const Pattern *pattern, int condition, Recording *recording, size_t memory,
                        bool lists_units);
extern bool hits_next(Hits *hits, Moment floor, Hit *hit);
extern Moment hits_skip_pieces(Hits *hits, Moment limit);
extern void hits_end(Hits *hits);

static inline bool
hit_is_visible(const Hit *hit)
{
    return hit->is_certain || hit->origin->sees(hit->origin, hit->row);
}

#endif
