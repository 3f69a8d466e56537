/*
 * The SQL that keeps a table of units in step.
 *
 * Each statement is on one table, and runs as that table's owner: with a fixed search_path, past
 * row-level security as a foreign key's check goes, and with the latest snapshot unless it says
 * otherwise. So the writer needs no privileges, and no owner's code runs as anyone else.
 */
#ifndef IRWI_FOLLOW_SQL_H
#define IRWI_FOLLOW_SQL_H

#include "compat.h"

#include "query/statement.h"

#define MAX_PARAMETERS 3

typedef struct Sql
{
    Oid table;
    const char *text; /* casts each parameter, so that it fixes their types */
    int count;
    Oid types[MAX_PARAMETERS];
    Datum values[MAX_PARAMETERS];
    bool is_lookup; /* by an index, in its order; the plan is kept */
    bool uses_own_snapshot;
} Sql;

extern char *table_name(Oid table);
extern char *member_name(Oid schema, const char *name);
extern const char *column_name(Oid table, AttrNumber number);

extern void sql_add(Sql *sql, Oid type, Datum value);
extern void sql_add_array(Sql *sql, Oid type, Datum *values, bool *nulls, int count);
extern void sql_read(const Sql *sql, RowSink sink, void *context);
extern void sql_write(const Sql *sql);

extern void run_command(const char *text);
extern List *select_oids(const char *text);

#endif
