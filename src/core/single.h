/*
 * A single: the form of a run that has one unit, as each row of a feed has at first. Its place is
 * at fixed offsets, so a scan steps over those outside its box without opening them.
 *
 *     1 byte    size of the whole run; the high bit is set unless VACUUM has removed the unit
 *     1 byte    from the high bit down: 1, the unit's two flags, whether it moves, its scale
 *     x and y of its start, and of its end if it moves: doubles, or with a scale 4 bytes of digits
 *     8 bytes   time of its start
 *     varints   trajectory id (zigzag), duration, label, heap block, heap offset
 *
 * Code outside core/run*.c reaches singles through run.h.
 */
#ifndef IRWI_CORE_SINGLE_H
#define IRWI_CORE_SINGLE_H

#include "core/run.h"

static inline bool
starts_single(const Bytes *runs)
{
    return bytes_left(runs) >= 2 && (runs->at[1] & 0x80);
}

static inline bool
fit_a_unit(uint64 label, uint64 block, uint64 offset)
{
    return label <= PG_UINT32_MAX && block < PG_UINT32_MAX && offset <= PG_UINT16_MAX;
}

extern void single_encode(RunImage *image, const Unit *unit);
extern bool single_next(Bytes *runs, Run *run);
extern bool single_misses(const Run *run, const Mbb *bounds);
extern bool single_open(Run *run);
extern void single_set_live(uint8 *start, bool is_live);

#endif
