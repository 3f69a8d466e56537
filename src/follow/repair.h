/*
 * A repair brings one id's units up to date in a stretch of time. It goes by the fixes and units
 * that are there, not by what was changed, so repairs may come in any order and any number.
 *
 * The units that start at one time of fixes, or before the next, depend only on the fixes of that
 * time and of the times before and after. So of the fixes that a repair reads, those of the first
 * and last time are only its margin, unless there are none beyond.
 */
#ifndef IRWI_FOLLOW_REPAIR_H
#define IRWI_FOLLOW_REPAIR_H

#include "follow/touches.h"

#include "core/unit.h"
#include "util/interner.h"

typedef struct StoredFix
{
    Fix fix;
    Text label;
    Oid table;
    int64 row;
} StoredFix;

typedef struct WantedUnit
{
    Segment segment;
    Text label;
    bool is_stored;
} WantedUnit;

typedef struct Repair
{
    Datum id;
    int64 key;

    /* It reads up to `reach` fixes on either side of this time, and all that tie with the last. */
    int64 anchor;
    int reach;
    StoredFix *fixes;
    int fix_count;
    int fix_capacity;

    /* It is for the units that start at `from` or later, and before `to`. */
    int64 from;
    int64 to;
    WantedUnit *units;
    int unit_count;
} Repair;

extern bool repair_plan(Repair *repair, uint64 max_gap);
extern bool repair_keeps(Repair *repair, const Segment *segment, Text label);

#endif
