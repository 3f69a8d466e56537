/* How many rows `&&` and `@@` let through. */
#include "plan/estimate.h"

#include "optimizer/pathnode.h"

/* For the inner side of a semi-join, if the planner has not sized it yet. */
#define DEFAULT_INNER_ROWS 100

/* `relation` is the one being restricted, or 0. */
static double
selectivity_of(PlannerInfo *root, Oid operator_id, const List *arguments, int relation)
{
    Question question = question_of(arguments);

    if (question.kind == TYPE_OTHER || question.query == NULL)
        return DEFAULT_REGION_SHARE;

    Guesses guesses = guess_steps(question.query);
    Oid function = get_opcode(operator_id);
    Estimate estimate = {0};
    VariableStatData column;

    examine_variable(root, question.subject, relation, &column);
    if (question.kind == TYPE_TRAJECTORY)
        estimate_trajectories(&column, guesses, &estimate);
    else if (guesses.count > 0)
        estimate.matching =
            share_of_segments(readable_statistics(&column, function), guesses.steps);
    ReleaseVariableStats(column);
    guesses_free(guesses);
    CLAMP_PROBABILITY(estimate.matching);
    return estimate.matching;
}

/* Serves trajectories too, as irwi_trajectory_selectivity. */
SQL_FUNCTION(irwi_segment_selectivity)
{
    PG_RETURN_FLOAT8(selectivity_of((PlannerInfo *) PG_GETARG_POINTER(0), PG_GETARG_OID(1),
                                    (List *) PG_GETARG_POINTER(2), PG_GETARG_INT32(3)));
}

static double
inner_rows(PlannerInfo *root, const SpecialJoinInfo *join)
{
    int only;
    const RelOptInfo *inner = bms_get_singleton_member(join->min_righthand, &only)
                                  ? find_base_rel(root, only)
                                  : find_join_rel(root, join->min_righthand);

    return inner != NULL ? inner->rows : DEFAULT_INNER_ROWS;
}

/* For a semi-join or an anti-join, the planner wants the share of outer rows with any partner. */
SQL_FUNCTION(irwi_join_selectivity)
{
    PlannerInfo *root = (PlannerInfo *) PG_GETARG_POINTER(0);
    const SpecialJoinInfo *join = (SpecialJoinInfo *) PG_GETARG_POINTER(4);
    double share = selectivity_of(root, PG_GETARG_OID(1), (List *) PG_GETARG_POINTER(2), 0);

    if (join != NULL && (join->jointype == JOIN_SEMI || join->jointype == JOIN_ANTI))
        share = 1 - pow(1 - share, inner_rows(root, join));
    PG_RETURN_FLOAT8(share);
}
