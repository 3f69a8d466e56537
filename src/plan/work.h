/* The pages that an index scan reads, which do not follow from the rows that it returns. */
#ifndef IRWI_PLAN_WORK_H
#define IRWI_PLAN_WORK_H

#include "plan/estimate.h"

/* Beyond the way down from the root. */
typedef struct Work
{
    double pages;
    double operators; /* besides those for each page */
} Work;

extern bool is_id_column(const Oid *families, const Oid *types, int column);
extern Work work_on_units(PlannerInfo *root, const IndexPath *path);
extern Work work_on_trajectories(PlannerInfo *root, const IndexOptInfo *index,
                                 const RestrictInfo *condition, double *matching);

#endif
