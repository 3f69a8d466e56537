/* irwi_trajectory: a table of labels, then the units in time order as runs. */
#ifndef IRWI_TYPES_TRAJECTORY_H
#define IRWI_TYPES_TRAJECTORY_H

#include "compat.h"

#include "core/run.h"
#include "util/interner.h"

#define MAX_TRAJECTORY_UNITS 10000000

/* A value taken apart. It points into the datum or its detoasted copy. */
typedef struct Trajectory
{
    int unit_count;
    Mbb mbb;
    Text *labels; /* by Label; those under LABEL_FIRST are TEXT_NULL */
    int label_count;
    Bytes runs;
} Trajectory;

/* Reads units one by one. Of each, the segment and the label mean something. */
typedef struct TrajectoryCursor
{
    const Trajectory *trajectory;
    Bytes runs;
    UnitList units;
    int next;
} TrajectoryCursor;

extern Trajectory trajectory_of_datum(Datum datum);
extern Trajectory trajectory_header(Datum datum);
extern bool trajectory_next_run(const Trajectory *trajectory, Bytes *runs, Run *run);
extern TrajectoryCursor trajectory_cursor(const Trajectory *trajectory);
extern const Unit *trajectory_next_unit(TrajectoryCursor *cursor);

#endif
