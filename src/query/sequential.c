/* irwi_sequential_query, irwi_sequential_occurrences and irwi_sequential_units. */
#include "query/sequential.h"

#include "catalog/pg_inherits.h"
#include "catalog/pg_type_d.h"
#include "storage/predicate.h"
#include "utils/array.h"
#include "utils/builtins.h"
#include "utils/rls.h"
#include "utils/snapmgr.h"

#include "pattern/occurrence_rows.h"
#include "query/select.h"
#include "storage/rows.h"
#include "util/result.h"

/* The rows of irwi_sequential_query. */
typedef struct TrajectoryRows
{
    FunctionCallInfo fcinfo;
    ArrayType *matched_at; /* filled anew for each row */
    int step_count;
} TrajectoryRows;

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

/* Whether the rows that a SELECT would see are just the visible ones in these indexes. */
static bool
indexes_suffice(const Target *target, const List *parts)
{
    Oid table = RelationGetRelid(target->table);

    for (int i = 0; i < list_length(parts); i++)
        if (!index_suits_snapshot(((const Target *) list_nth(parts, i))->index))
            return false;
    return check_enable_rls(table, InvalidOid, false) != RLS_ENABLED &&
           RelationIsScannable(target->table) &&
           (target->table->rd_rel->relkind == RELKIND_PARTITIONED_TABLE ||
            !target->table->rd_rel->relhassubclass ||
            find_inheritance_children(table, NoLock) == NIL);
}

static void
search_indexes(const List *parts, Steps steps, const Answer *answer, Trace *trace)
{
    Search *search = search_begin(steps, trace);
    List *witnesses = NIL;

    for (int i = 0; i < list_length(parts); i++)
    {
        const Target *part = list_nth(parts, i);
        Witness *witness = NULL;

        if (!part->columns.whole_trajectories)
        {
            witness = witness_begin(part->table, part->index, GetActiveSnapshot());
            witnesses = lappend(witnesses, witness);
        }
        PredicateLockRelation(part->index, GetActiveSnapshot());
        search_add_index(search, part->index, witness);
    }
    search_run(search, answer);
    for (int i = 0; i < list_length(witnesses); i++)
    {
        witness_report(list_nth(witnesses, i));
        witness_end(list_nth(witnesses, i));
    }
}

/* With a trace, it is the search of the indexes that is wanted, whatever lies outside them. */
void
sequential_search(const Target *target, Steps steps, const Answer *answer, Trace *trace)
{
    bool is_complete;

    check_fit(target, steps, trace != NULL);

    List *parts = target_parts(target, AccessShareLock, &is_complete);

    if (trace != NULL || (is_complete && indexes_suffice(target, parts)))
        search_indexes(parts, steps, answer, trace);
    else
        search_by_select(target, steps, answer);
    for (int i = 0; i < list_length(parts); i++)
        target_close(list_nth(parts, i));
}

static void
answer_call(FunctionCallInfo fcinfo, Steps steps, const Answer *answer)
{
    Target target = target_open(PG_GETARG_OID(0), TO_SEARCH, AccessShareLock);

    InitMaterializedSRF(fcinfo, 0);
    sequential_search(&target, steps, answer, NULL);
    target_close(&target);
}

static void
return_trajectory(void *context, int64 id, const int64 *matched_at)
{
    const TrajectoryRows *rows = context;
    Datum values[] = {Int64GetDatum(id), PointerGetDatum(rows->matched_at)};

    memcpy(ARR_DATA_PTR(rows->matched_at), matched_at, rows->step_count * sizeof(int64));
    result_add(rows->fcinfo, values, 0);
}

SQL_FUNCTION(irwi_sequential_query)
{
    Steps steps = steps_of_array(PG_GETARG_DATUM(1));
    Datum zeros[MAX_STEPS] = {0};
    TrajectoryRows rows = {
        fcinfo,
        construct_array(zeros, steps.count, TIMESTAMPTZOID, sizeof(int64), true, TYPALIGN_DOUBLE),
        steps.count};

    answer_call(fcinfo, steps, &(Answer){.trajectory = return_trajectory, .context = &rows});
    return 0;
}

SQL_FUNCTION(irwi_sequential_occurrences)
{
    Steps steps = steps_of_array(PG_GETARG_DATUM(1));
    Answer answer = occurrence_rows(fcinfo, steps.count, true);

    answer_call(fcinfo, steps, &answer);
    return 0;
}

static void
return_unit(void *fcinfo, const MatchedUnit *unit)
{
    ItemPointerData tid = tid_of_row(unit->row);
    text *label =
        cstring_to_text_with_len(unit->label.size > 0 ? unit->label.bytes : "", unit->label.size);
    Datum values[] = {Int64GetDatum(unit->id), Int32GetDatum(unit->step + 1), PointerGetDatum(&tid),
                      PointerGetDatum(&unit->segment), PointerGetDatum(label)};

    result_add(fcinfo, values, unit->label.bytes == NULL ? 1 << 4 : 0);
    pfree(label);
}

SQL_FUNCTION(irwi_sequential_units)
{
    answer_call(fcinfo, steps_of_array(PG_GETARG_DATUM(1)),
                &(Answer){.unit = return_unit, .context = fcinfo});
    return 0;
}
