#include "query/policy.h"

#include "access/sysattr.h"
#include "catalog/pg_type_d.h"
#include "executor/executor.h"
#include "jit/jit.h"
#include "nodes/makefuncs.h"
#include "optimizer/optimizer.h"
#include "utils/datum.h"
#include "utils/fmgroids.h"

#include "query/statement.h"

/* The planner is told of so many rows, when it weighs hashing a subquery against repeating it. */
#define ROWS_TESTED 1000

struct Policy
{
    QueryDesc *select;
    bool is_volatile;
    bool reads_only_id;
    List *screens; /* none for a table whose rows are all hidden */
};

/* A column that a screen reads, with its value in the row that was tested last. */
typedef struct Reading
{
    Form_pg_attribute column;
    Datum value;
    bool is_null;
} Reading;

/* A trajectory's units mostly agree in what a policy reads, so the last verdict is kept. */
struct Screen
{
    ScanState *scan;
    bool keeps_verdict; /* the readings alone decide it */
    bool has_verdict;
    bool verdict;
    int count;
    Reading readings[FLEXIBLE_ARRAY_MEMBER];
};

/*
 * With TABLESAMPLE the planner has just one way to read the table and each partition, and that
 * leaves the whole policy in the filter, where an index would take some of it.
 */
static TableSampleClause *
sample_of(Relation table)
{
    TableSampleClause *sample = makeNode(TableSampleClause);
    float4 percent = 100.0F * ROWS_TESTED / Max(table->rd_rel->reltuples, ROWS_TESTED);

    sample->tsmhandler = F_SYSTEM;
    sample->args = list_make1(
        makeConst(FLOAT4OID, -1, InvalidOid, sizeof(float4), Float4GetDatum(percent), false, true));
    return sample;
}

static Screen *
screen_of_scan(const Policy *policy, ScanState *scan)
{
    const Scan *plan = (const Scan *) scan->ps.plan;
    TupleDesc columns = RelationGetDescr(scan->ss_currentRelation);
    Bitmapset *read = NULL;

    pull_varattnos((Node *) plan->plan.qual, plan->scanrelid, &read);

    Screen *screen = palloc0(offsetof(Screen, readings) + bms_num_members(read) * sizeof(Reading));

    screen->scan = scan;
    screen->keeps_verdict = !policy->is_volatile;
    for (int member = -1; (member = bms_next_member(read, member)) >= 0;)
    {
        int number = member + FirstLowInvalidHeapAttributeNumber;

        if (AttrNumberIsForUserDefinedAttr(number))
            screen->readings[screen->count++] =
                (Reading){TupleDescAttr(columns, number - 1), .is_null = true};
        else
            screen->keeps_verdict = false;
    }
    return screen;
}

static bool add_screens(Policy *policy, PlanState *node);

/* Partitions that the policy rules out have been pruned. */
static bool
add_partitions(Policy *policy, const AppendState *append)
{
    for (int i = 0; i < append->as_nplans; i++)
        if (!add_screens(policy, append->appendplans[i]))
            return false;
    return true;
}

/* A Result holds what of a policy reads no column. It has no input if that is plainly false. */
static bool
add_if_open(Policy *policy, ResultState *gate)
{
    if (gate->ps.qual != NULL)
        return false;
    if (outerPlanState(gate) == NULL || !ExecQual(gate->resconstantqual, gate->ps.ps_ExprContext))
        return true;
    return add_screens(policy, outerPlanState(gate));
}

/* False if the plan has a node of another kind, as another extension may put there. */
static bool
add_screens(Policy *policy, PlanState *node)
{
    if (IsA(node, AppendState))
        return add_partitions(policy, (AppendState *) node);
    if (IsA(node, ResultState))
        return add_if_open(policy, (ResultState *) node);
    if (!IsA(node, SampleScanState))
        return false;

    /* Only now are the default arguments of its functions filled in. */
    policy->is_volatile |= contain_volatile_functions((Node *) node->plan->qual);
    policy->screens = lappend(policy->screens, screen_of_scan(policy, (ScanState *) node));
    return true;
}

/* The id of an index may also be an expression, which no column stands for. */
static bool
reads_only_id(const Target *target, List *conditions)
{
    AttrNumber id = target->index->rd_index->indkey.values[target->columns.id];
    List *columns = pull_vars_of_level((Node *) conditions, 0);

    for (int i = 0; i < list_length(columns); i++)
        if (id == InvalidAttrNumber || list_nth_node(Var, columns, i)->varattno != id)
            return false;
    return true;
}

/*
 * The caller needs the privileges to select `outputs`. The table's partitions must all be stored
 * here. Returns NULL if only a SELECT that is run can apply the policy.
 */
Policy *
policy_begin(const Target *target, List *outputs)
{
    Policy *policy = palloc0(sizeof(Policy));
    Query *query = make_select(target->table, outputs, NIL);
    RangeTblEntry *table = linitial(query->rtable);

    policy->is_volatile = contain_volatile_functions((Node *) query);
    policy->reads_only_id = reads_only_id(target, table->securityQuals);
    table->tablesample = sample_of(target->table);

    PlannedStmt *plan = plan_select(query);

    /* Its cost is not that of the search, which would be over before the compiler. */
    plan->jitFlags = PGJIT_NONE;
    policy->select = start_select(plan, None_Receiver);
    if (add_screens(policy, policy->select->planstate))
        return policy;
    policy_end(policy);
    return NULL;
}

/* For the table itself or a partition. NULL if all its rows are hidden. */
Screen *
policy_screen(const Policy *policy, Relation part)
{
    for (int i = 0; i < list_length(policy->screens); i++)
    {
        Screen *screen = list_nth(policy->screens, i);

        if (RelationGetRelid(screen->scan->ss_currentRelation) == RelationGetRelid(part))
            return screen;
    }
    return NULL;
}

/* Returns whether the value differs from the last, if only in how it is stored. */
static bool
update_reading(Reading *reading, TupleTableSlot *row, MemoryContext context)
{
    const FormData_pg_attribute *column = reading->column;
    bool is_null;
    Datum value = slot_getattr(row, column->attnum, &is_null);

    if (is_null == reading->is_null &&
        (is_null || datumIsEqual(value, reading->value, column->attbyval, column->attlen)))
        return false;
    if (!reading->is_null && !column->attbyval)
        pfree(DatumGetPointer(reading->value));

    MemoryContext caller = MemoryContextSwitchTo(context);

    reading->value = is_null ? 0 : datumCopy(value, column->attbyval, column->attlen);
    reading->is_null = is_null;
    MemoryContextSwitchTo(caller);
    return true;
}

/* A RowTest. The slot must be of the kind that the table's scans use. */
bool
screen_admits_row(void *context, TupleTableSlot *row)
{
    Screen *screen = context;
    const PlanState *scan = &screen->scan->ps;

    for (int i = 0; i < screen->count && screen->keeps_verdict; i++)
        if (update_reading(&screen->readings[i], row, scan->state->es_query_cxt))
            screen->has_verdict = false;
    if (!screen->has_verdict)
    {
        scan->ps_ExprContext->ecxt_scantuple = row;
        screen->verdict = ExecQualAndReset(scan->qual, scan->ps_ExprContext);
        screen->has_verdict = screen->keeps_verdict;
    }
    return screen->verdict;
}

/* If so, it shows or hides each trajectory as a whole, and no row need be fetched for it. */
bool
policy_reads_only_id(const Policy *policy)
{
    return policy->reads_only_id && !policy->is_volatile;
}

/* An IdTest, for such a policy. Any partition's screen will do, and any row with that id. */
bool
policy_admits_id(void *policy, Datum id)
{
    Screen *screen = linitial(((Policy *) policy)->screens);
    TupleTableSlot *row = ExecStoreAllNullTuple(screen->scan->ss_ScanTupleSlot);

    if (screen->count > 0)
    {
        int place = screen->readings[0].column->attnum - 1;

        row->tts_values[place] = id;
        row->tts_isnull[place] = false;
    }
    return screen_admits_row(screen, row);
}

void
policy_end(Policy *policy)
{
    end_select(policy->select);
}
