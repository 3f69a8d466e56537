/*
 * Takes `@@` past row-level security and security barriers, to the index.
 *
 * Only a leakproof condition may go there. `@@` raises no error that depends on the trajectory, but
 * it does for steps that make no query, and those could be a hidden row's. So it is leakproof just
 * where its steps come from no row, which the catalog has no way to say. Such a call is given a
 * twin of the operator's function: the same code, declared leakproof, and with an argument of type
 * internal so that no SQL can call it otherwise. The planner judges a condition by its function,
 * and matches it with an index by its operator.
 */
#ifndef IRWI_PLAN_BARRIER_H
#define IRWI_PLAN_BARRIER_H

#include "compat.h"

#include "nodes/pathnodes.h"

extern Expr *leakproof_form(const PlannerInfo *root, const FuncExpr *call);

#endif
