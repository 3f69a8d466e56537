/*
 * A SELECT on an index's table, made of the index's own expressions. It never exists as text, so no
 * setting and no name can change its meaning. It runs as the caller and with the caller's snapshot,
 * under the privileges and policies of any SELECT.
 */
#ifndef IRWI_QUERY_STATEMENT_H
#define IRWI_QUERY_STATEMENT_H

#include "compat.h"

#include "executor/execdesc.h"
#include "utils/rel.h"

/* The row is in `tts_values`, valid during the call. What the call allocates is freed after it. */
typedef void (*RowSink)(void *context, const TupleTableSlot *row);

extern DestReceiver *row_receiver(RowSink sink, void *context);
extern Query *make_select(Relation table, List *outputs, List *conditions);
extern PlannedStmt *plan_select(Query *query);
extern QueryDesc *start_select(PlannedStmt *plan, DestReceiver *receiver);
extern void end_select(QueryDesc *select);
extern void run_select(Relation table, List *outputs, List *conditions, RowSink sink,
                       void *context);

#endif
