/* What an index scan costs. */
#ifndef IRWI_PLAN_COST_H
#define IRWI_PLAN_COST_H

#include "compat.h"

#include "nodes/pathnodes.h"

extern void estimate_cost(PlannerInfo *root, IndexPath *path, double loop_count, Cost *startup_cost,
                          Cost *total_cost, Selectivity *selectivity, double *correlation,
                          double *pages);

#endif
