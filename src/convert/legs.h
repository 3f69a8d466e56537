/* A trajectory as lines. A leg is a series of units, each starting where the one before ends. */
#ifndef IRWI_CONVERT_LEGS_H
#define IRWI_CONVERT_LEGS_H

#include "types/trajectory.h"

typedef enum LegCut
{
    CUT_AT_GAPS,
    CUT_AT_GAPS_AND_LABELS
} LegCut;

typedef struct Leg
{
    Fix *fixes;   /* at least two */
    Text *labels; /* of the unit that starts at each fix; the last is repeated */
    int count;
    int capacity;
} Leg;

typedef struct LegCursor
{
    TrajectoryCursor units;
    const Unit *next;
    LegCut cut;
    Leg leg;
} LegCursor;

extern LegCursor leg_cursor(const Trajectory *trajectory, LegCut cut);
extern const Leg *leg_next(LegCursor *cursor);

#endif
