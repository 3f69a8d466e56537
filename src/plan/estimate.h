/* How much of a column a query will find and touch. */
#ifndef IRWI_PLAN_ESTIMATE_H
#define IRWI_PLAN_ESTIMATE_H

#include "plan/statistics.h"
#include "plan/trial.h"

/* Of the rows, without statistics. */
#define DEFAULT_REGION_SHARE 0.005

/* How long a label is taken to last. */
#define UNITS_PER_LABEL_RUN 16

/* Of a query on whole trajectories. */
typedef struct Estimate
{
    double matching; /* the share of the rows, NULLs counted */
    double rows;     /* of the table; 0 if not known */
    double units;    /* of an average trajectory */
    double bytes;
    StepShares steps[MAX_STEPS];
} Estimate;

extern HeapTuple readable_statistics(VariableStatData *column, Oid function);
extern double share_of_segments(HeapTuple statistics, Guess *guess);
extern void estimate_trajectories(VariableStatData *column, Guesses guesses, Estimate *estimate);

#endif
