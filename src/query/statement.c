#include "query/statement.h"

#include "executor/executor.h"
#include "nodes/makefuncs.h"
#include "optimizer/optimizer.h"
#include "parser/parse_relation.h"
#include "rewrite/rewriteHandler.h"
#include "tcop/tcopprot.h"
#include "utils/memutils.h"
#include "utils/snapmgr.h"

/* Stands for the statement where the server wants its text. */
#define DESCRIPTION "-- the units of an irwi query"

typedef struct Receiver
{
    DestReceiver methods;
    RowSink sink;
    void *context;
    MemoryContext row_context;
} Receiver;

static bool
receive_row(TupleTableSlot *row, DestReceiver *methods)
{
    Receiver *receiver = (Receiver *) methods;

    slot_getallattrs(row);

    MemoryContext caller = MemoryContextSwitchTo(receiver->row_context);

    receiver->sink(receiver->context, row);
    MemoryContextSwitchTo(caller);
    MemoryContextReset(receiver->row_context);
    return true;
}

/* What it allocates is left to the current memory context. */
DestReceiver *
row_receiver(RowSink sink, void *context)
{
    Receiver *receiver = palloc(sizeof(Receiver));

    *receiver =
        (Receiver){*None_Receiver, sink, context,
                   AllocSetContextCreate(CurrentMemoryContext, "irwi row", ALLOCSET_DEFAULT_SIZES)};
    receiver->methods.receiveSlot = receive_row;
    return &receiver->methods;
}

/*
 * Does what the parser would, and then has the rewriter add the policies. The table must be locked,
 * and is number 1 in the expressions.
 */
Query *
make_select(Relation table, List *outputs, List *conditions)
{
    ParseState *parser = make_parsestate(NULL);
    List *columns = pull_var_clause((Node *) list_make2(outputs, conditions), 0);
    Query *query = makeNode(Query);

    addNSItemToQuery(
        parser, addRangeTableEntryForRelation(parser, table, AccessShareLock, NULL, true, true),
        true, false, false);
    for (int i = 0; i < list_length(columns); i++)
        markVarForSelectPriv(parser, list_nth(columns, i));
    for (int i = 0; i < list_length(outputs); i++)
        query->targetList =
            lappend(query->targetList,
                    makeTargetEntry(list_nth(outputs, i), (AttrNumber) (i + 1), NULL, false));
    query->commandType = CMD_SELECT;
    query->canSetTag = true;
    query->jointree = makeFromExpr(parser->p_joinlist, (Node *) make_ands_explicit(conditions));
    take_range_table(query, parser);
    free_parsestate(parser);
    return linitial(QueryRewrite(copyObject(query)));
}

PlannedStmt *
plan_select(Query *query)
{
    return pg_plan_query(query, DESCRIPTION, 0, NULL);
}

/* Checks the privileges. */
QueryDesc *
start_select(PlannedStmt *plan, DestReceiver *receiver)
{
    QueryDesc *select = CreateQueryDesc(plan, DESCRIPTION, GetActiveSnapshot(), InvalidSnapshot,
                                        receiver, NULL, NULL, 0);

    ExecutorStart(select, 0);
    return select;
}

void
end_select(QueryDesc *select)
{
    ExecutorFinish(select);
    ExecutorEnd(select);
    FreeQueryDesc(select);
}

void
run_select(Relation table, List *outputs, List *conditions, RowSink sink, void *context)
{
    PlannedStmt *plan = plan_select(make_select(table, outputs, conditions));
    QueryDesc *select = start_select(plan, row_receiver(sink, context));

    execute_all_rows(select);
    end_select(select);
}
