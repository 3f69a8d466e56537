/* The sequential functions, and their _as forms. */
#include "query/sequential.h"

#include "access/sysattr.h"
#include "catalog/pg_inherits.h"
#include "catalog/pg_type_d.h"
#include "nodes/makefuncs.h"
#include "storage/predicate.h"
#include "utils/array.h"
#include "utils/builtins.h"
#include "utils/rls.h"
#include "utils/snapmgr.h"

#include "pattern/occurrence_rows.h"
#include "query/policy.h"
#include "query/results.h"
#include "query/select.h"
#include "storage/rows.h"
#include "util/result.h"

/* One call of a sequential function. */
typedef struct Call
{
    Steps steps;
    Results *results;
    ArrayType *matched_at; /* filled anew for each row */
} Call;

static bool
names_labels(const Step *step)
{
    return (step->parts & (STEP_LABELS | STEP_EXCEPT_LABELS)) ||
           (step->avoiding != NULL && names_labels(step->avoiding));
}

static void
check_fit(const Target *target, Steps steps, bool is_traced)
{
    const Columns *columns = &target->columns;
    const char *name = RelationGetRelationName(target->index);

    if (columns->whole_trajectories && is_traced)
        return;
    if (columns->id == NO_COLUMN)
        ereport(ERROR, errcode(ERRCODE_OBJECT_NOT_IN_PREREQUISITE_STATE),
                errmsg("index \"%s\" has no trajectory id column", name),
                columns->whole_trajectories
                    ? errhint("Search a column of whole trajectories with the operator @@.")
                    : errhint("Add the id to the index, or search for rows with the operator &&."));
    for (int step = 0; step < steps.count && columns->label == NO_COLUMN; step++)
        if (names_labels(&steps.steps[step]))
            ereport(ERROR, errcode(ERRCODE_OBJECT_NOT_IN_PREREQUISITE_STATE),
                    errmsg("step %d names labels, but index \"%s\" has no label column", step + 1,
                           name));
}

/* Whether the rows that a SELECT would see are all in these indexes. */
static bool
indexes_suffice(const Target *target, const List *parts)
{
    Oid table = RelationGetRelid(target->table);

    for (int i = 0; i < list_length(parts); i++)
        if (!index_suits_snapshot(((const Target *) list_nth(parts, i))->index))
            return false;
    return RelationIsScannable(target->table) &&
           (target->table->rd_rel->relkind == RELKIND_PARTITIONED_TABLE ||
            !target->table->rd_rel->relhassubclass ||
            find_inheritance_children(table, NoLock) == NIL);
}

/*
 * `policy` may be NULL. Without a trace, does nothing and returns false if the indexes' numbers for
 * names may differ.
 */
static bool
search_indexes(const List *parts, const Policy *policy, Steps steps, const Answer *answer,
               Trace *trace, Names *names)
{
    Search *search = search_begin(steps, trace);
    List *witnesses = NIL;

    for (int i = 0; i < list_length(parts); i++)
    {
        const Target *part = list_nth(parts, i);
        Screen *screen = policy != NULL ? policy_screen(policy, part->table) : NULL;
        Witness *witness = NULL;

        if (policy != NULL && screen == NULL)
            continue;
        if (!part->columns.whole_trajectories)
        {
            witness = witness_begin(part->table, part->index, GetActiveSnapshot());
            witnesses = lappend(witnesses, witness);
        }
        if (screen != NULL && !policy_reads_only_id(policy))
            witness_restrict(witness, screen_admits_row, screen);
        PredicateLockRelation(part->index, GetActiveSnapshot());

        Meta meta;
        Tree *tree = tree_open(part->index, &meta);

        search_add_tree(search, tree, &meta, witness);
    }

    bool can_search = trace != NULL || !search_may_split_names(search);

    if (can_search)
        search_run(search, answer);
    *names = (Names){.trees = search_trees(search)};
    for (int i = 0; i < list_length(witnesses); i++)
    {
        witness_report(list_nth(witnesses, i));
        witness_end(list_nth(witnesses, i));
    }
    return can_search;
}

static void
close_parts(const List *parts)
{
    for (int i = 0; i < list_length(parts); i++)
        target_close(list_nth(parts, i));
}

/* For a trace, it is the search of the indexes that is wanted, whatever lies outside them. */
void
sequential_search(const Target *target, Steps steps, const Answer *answer, Trace *trace)
{
    bool is_complete;
    Names names;

    check_fit(target, steps, true);

    List *parts = target_parts(target, AccessShareLock, &is_complete);

    search_indexes(parts, NULL, steps, answer, trace, &names);
    close_parts(parts);
}

static bool
answer_by_search(const List *parts, const Policy *policy, const Call *call, const Answer *answer)
{
    Names names;

    return search_indexes(parts, policy, call->steps, answer, NULL, &names) &&
           results_end(call->results, &names);
}

/*
 * Listing units needs the privilege on `ctid` that it would by SELECTs. Otherwise the lack of it
 * could tell of a hidden name that has the search fall back on those.
 */
static bool
answer_under_policy(const Target *target, const List *parts, const Call *call, const Answer *answer)
{
    Var *row = makeVar(1, SelfItemPointerAttributeNumber, TIDOID, -1, InvalidOid, 0);
    Policy *policy = policy_begin(target, answer->unit != NULL ? list_make1(row) : NIL);

    if (policy == NULL)
        return false;
    if (policy_reads_only_id(policy))
        results_restrict(call->results, policy_admits_id, policy);

    bool has_answered = answer_by_search(parts, policy, call, answer);

    results_restrict(call->results, NULL, NULL);
    policy_end(policy);
    return has_answered;
}

/* Returns false if it has given no results, and SELECTs must do. */
static bool
answer_by_indexes(const Target *target, const Call *call, const Answer *answer)
{
    bool is_complete;
    List *parts = target_parts(target, AccessShareLock, &is_complete);
    bool has_policy =
        check_enable_rls(RelationGetRelid(target->table), InvalidOid, false) == RLS_ENABLED;
    bool has_answered = is_complete && indexes_suffice(target, parts) &&
                        (has_policy ? answer_under_policy(target, parts, call, answer)
                                    : answer_by_search(parts, NULL, call, answer));

    close_parts(parts);
    return has_answered;
}

static void
answer_by_selects(const Target *target, const Call *call, const Answer *answer)
{
    Names names = names_for_selects();

    search_by_select(target, call->steps, answer, &names);
    results_end(call->results, &names);
}

/* It may have been two trajectories with one number, of which one does match. */
static void
mention_trajectory(void *call, int64 id)
{
    results_mention(((Call *) call)->results, id);
}

static ArrayType *
array_of_times(int count)
{
    Datum zeros[MAX_STEPS] = {0};

    return construct_array(zeros, count, TIMESTAMPTZOID, sizeof(int64), true, TYPALIGN_DOUBLE);
}

/*
 * The last two arguments are the index and the steps. An _as form has a NULL before them, and so
 * cannot be declared strict.
 */
static Datum
answer_call(FunctionCallInfo fcinfo, Answer answer)
{
    const int index = PG_NARGS() - 2, steps = PG_NARGS() - 1;

    result_begin(fcinfo);
    if (PG_ARGISNULL(index) || PG_ARGISNULL(steps))
        return 0;

    Call call = {steps_of_array(PG_GETARG_DATUM(steps))};
    Target target = target_open(PG_GETARG_OID(index), TO_SEARCH, AccessShareLock);

    check_fit(&target, call.steps, false);
    call.results = results_begin(fcinfo, &target);
    call.matched_at = array_of_times(call.steps.count);
    answer.context = &call;
    if (target.table->rd_rel->relkind == RELKIND_PARTITIONED_TABLE)
        answer.spoilt = mention_trajectory;
    if (!answer_by_indexes(&target, &call, &answer))
        answer_by_selects(&target, &call, &answer);
    target_close(&target);
    return 0;
}

static void
return_trajectory(void *context, int64 id, const int64 *matched_at)
{
    const Call *call = context;

    memcpy(ARR_DATA_PTR(call->matched_at), matched_at, call->steps.count * sizeof(int64));
    results_add(call->results, id, (Datum[]){0, PointerGetDatum(call->matched_at)}, 0);
}

SQL_FUNCTION(irwi_sequential_query)
{
    return answer_call(fcinfo, (Answer){.trajectory = return_trajectory});
}

static void
return_occurrence(void *context, int64 id, int number, Datum *visits)
{
    const Call *call = context;
    ArrayType *array = visits_array(visits, call->steps.count);

    results_add(call->results, id, (Datum[]){0, Int32GetDatum(number), PointerGetDatum(array)}, 0);
    pfree(array);
}

SQL_FUNCTION(irwi_sequential_occurrences)
{
    return answer_call(fcinfo, (Answer){.occurrence = return_occurrence});
}

static void
return_unit(void *call, const MatchedUnit *unit)
{
    ItemPointerData tid = tid_of_row(unit->row);
    text *label =
        cstring_to_text_with_len(unit->label.size > 0 ? unit->label.bytes : "", unit->label.size);
    Datum values[] = {0, Int32GetDatum(unit->step + 1), PointerGetDatum(&tid),
                      PointerGetDatum(&unit->segment), PointerGetDatum(label)};

    results_add(((Call *) call)->results, unit->id, values, unit->label.bytes == NULL ? 1 << 4 : 0);
    pfree(label);
}

SQL_FUNCTION(irwi_sequential_units)
{
    return answer_call(fcinfo, (Answer){.unit = return_unit});
}
