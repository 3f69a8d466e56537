/* What a function of a trajectory costs, by the size of those in its column. */
#include "plan/estimate.h"

#include "access/heaptoast.h"
#include "access/htup_details.h"
#include "catalog/pg_proc.h"
#include "nodes/supportnodes.h"
#include "optimizer/optimizer.h"
#include "utils/syscache.h"

#include "plan/barrier.h"

/* The work of testing a trajectory, in operators. */
#define STEP_OPERATORS 35
#define UNIT_SKIPPED_OPERATORS 0.5
#define UNIT_TAKEN_OPERATORS 2
#define CROSSING_OPERATORS 100
#define TOAST_LOOKUP_OPERATORS 300

/*
 * For a whole table. It tips the scales to the index where the table is so small that either plan
 * is quick, and a prepared plan may outlast that.
 */
#define TABLE_OPERATORS 20000

/* A function's declared COST is that for a trajectory of this many units. */
#define DECLARED_UNITS 100

/* Costs are also asked for before the planner has set up its relations, or without a planner. */
static bool
is_planned_column(const PlannerInfo *root, const Node *node)
{
    if (IsA(node, RelabelType))
        node = (const Node *) ((const RelabelType *) node)->arg;
    if (root->simple_rel_array == NULL || !IsA(node, Var))
        return false;

    const Var *column = (const Var *) node;

    return column->varlevelsup == 0 && column->varno > 0 &&
           column->varno < root->simple_rel_array_size &&
           root->simple_rel_array[column->varno] != NULL;
}

/* The planner charges nothing for fetching a value that is stored out of line. */
static Cost
fetching_cost(double bytes)
{
    if (bytes <= TOAST_TUPLE_THRESHOLD)
        return 0;
    return TOAST_LOOKUP_OPERATORS * cpu_operator_cost + bytes / BLCKSZ * seq_page_cost;
}

/*
 * A trajectory whose box misses a step is not read. Otherwise a lone step ends at the first unit
 * that satisfies it, while several need all of theirs.
 */
static Cost
matching_cost(const Estimate *estimate, Guesses guesses)
{
    double operators = 0;
    double read = 1;

    for (int i = 0; i < guesses.count; i++)
        if (guesses.steps[i].parts & (STEP_REGION | TIME_PARTS))
            read = Min(read, sqrt(estimate->steps[i].rows));
    for (int i = 0; i < guesses.count; i++)
    {
        const Guess *guess = &guesses.steps[i];
        double taken = estimate->steps[i].units * estimate->units;
        double crossings =
            guess->parts & (STEP_REGION | STEP_OUTSIDE) ? estimate->steps[i].rows : 0;

        if (guesses.count == 1 && !guess_needs_all_times(guess))
            taken = Min(taken, RUN_MAX_UNITS);
        operators += STEP_OPERATORS + read * estimate->units * UNIT_SKIPPED_OPERATORS +
                     read * (taken * UNIT_TAKEN_OPERATORS + crossings * CROSSING_OPERATORS);
    }
    return operators * cpu_operator_cost;
}

static const List *
arguments_of(const Node *call)
{
    if (call != NULL && IsA(call, OpExpr))
        return ((const OpExpr *) call)->args;
    return call != NULL && IsA(call, FuncExpr) ? ((const FuncExpr *) call)->args : NIL;
}

/* False unless the call has a trajectory. With `guesses`, it must have steps too. */
static bool
estimate_call(PlannerInfo *root, const Node *call, Guesses *guesses, Estimate *estimate)
{
    Question question = question_of(arguments_of(call));
    VariableStatData column = {0};

    if (root == NULL || question.kind != TYPE_TRAJECTORY)
        return false;
    if (guesses != NULL && question.query == NULL)
        return false;
    if (guesses != NULL)
        *guesses = guess_steps(question.query);
    if (is_planned_column(root, question.subject))
        examine_variable(root, question.subject, 0, &column);
    estimate_trajectories(&column, guesses != NULL ? *guesses : (Guesses){0}, estimate);
    ReleaseVariableStats(column);
    return true;
}

/* For `@@`, `&&` and other functions of a trajectory and steps. */
SQL_FUNCTION(irwi_matches_support)
{
    SupportRequestCost *request = (SupportRequestCost *) PG_GETARG_POINTER(0);
    Guesses guesses;
    Estimate estimate;

    if (!IsA(request, SupportRequestCost) ||
        !estimate_call(request->root, request->node, &guesses, &estimate))
        PG_RETURN_POINTER(NULL);
    request->per_tuple = fetching_cost(estimate.bytes) + matching_cost(&estimate, guesses);
    if (estimate.rows >= 1)
        request->per_tuple += TABLE_OPERATORS * cpu_operator_cost / estimate.rows;
    guesses_free(guesses);
    PG_RETURN_POINTER(request);
}

/* For `@@`. */
SQL_FUNCTION(irwi_barrier_support)
{
    const SupportRequestSimplify *request = (SupportRequestSimplify *) PG_GETARG_POINTER(0);

    if (!IsA(request, SupportRequestSimplify))
        return irwi_matches_support(fcinfo);
    PG_RETURN_POINTER(leakproof_form(request->root, request->fcall));
}

/* For functions that go through all units. */
SQL_FUNCTION(irwi_trajectory_support)
{
    SupportRequestCost *request = (SupportRequestCost *) PG_GETARG_POINTER(0);
    Estimate estimate;

    if (!IsA(request, SupportRequestCost) ||
        !estimate_call(request->root, request->node, NULL, &estimate))
        PG_RETURN_POINTER(NULL);

    HeapTuple function = SearchSysCacheCopy1(PROCOID, ObjectIdGetDatum(request->funcid));
    double operators = ((Form_pg_proc) GETSTRUCT(function))->procost;

    request->per_tuple = fetching_cost(estimate.bytes) +
                         operators * cpu_operator_cost * estimate.units / DECLARED_UNITS;
    PG_RETURN_POINTER(request);
}
