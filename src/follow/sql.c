#include "follow/sql.h"

#include "access/table.h"
#include "access/xact.h"
#include "executor/spi.h"
#include "miscadmin.h"
#include "utils/array.h"
#include "utils/builtins.h"
#include "utils/guc.h"
#include "utils/lsyscache.h"
#include "utils/memutils.h"
#include "utils/snapmgr.h"

#include "query/rights.h"

/* By their text, so that a rename leads to another plan. They last for the session. */
typedef struct KeptPlan
{
    char *text;
    SPIPlanPtr plan;
} KeptPlan;

static List *kept_plans = NIL;

/* Quoted and qualified, as all names are here. */
char *
member_name(Oid schema, const char *name)
{
    return quote_qualified_identifier(get_namespace_name(schema), name);
}

char *
table_name(Oid table)
{
    const char *name = get_rel_name(table);

    if (name == NULL)
        elog(ERROR, "cache lookup failed for relation %u", table);
    return member_name(get_rel_namespace(table), name);
}

const char *
column_name(Oid table, AttrNumber number)
{
    return quote_identifier(get_attname(table, number, false));
}

void
sql_add(Sql *sql, Oid type, Datum value)
{
    Assert(sql->count < MAX_PARAMETERS);
    sql->types[sql->count] = type;
    sql->values[sql->count] = value;
    sql->count++;
}

/* `type` is the elements'. `nulls` may be NULL. */
void
sql_add_array(Sql *sql, Oid type, Datum *values, bool *nulls, int count)
{
    int16 length;
    bool by_value;
    char alignment;

    get_typlenbyvalalign(type, &length, &by_value, &alignment);
    sql_add(sql, get_array_type(type),
            PointerGetDatum(construct_md_array(values, nulls, 1, &count, (int[]){1}, type, length,
                                               by_value, alignment)));
}

/* A kept plan is made while a table may be empty, and must still be good when it is large. */
static Caller
begin_statement(const Sql *sql)
{
    Relation table = table_open(sql->table, AccessShareLock);
    Caller caller = become_owner(table);
    Oid owner;
    int security;

    table_close(table, NoLock);
    GetUserIdAndSecContext(&owner, &security);
    SetUserIdAndSecContext(owner, security | SECURITY_NOFORCE_RLS);
    if (sql->is_lookup)
    {
        set_for_now("enable_seqscan", "off");
        set_for_now("enable_sort", "off");
        set_for_now("enable_indexscan", "on");
        set_for_now("enable_tidscan", "on");
        set_for_now("jit", "off");
    }
    SPI_connect();
    return caller;
}

static void
end_statement(const Sql *sql, int status, Caller caller)
{
    if (status < 0)
        elog(ERROR, "%s in: %s", SPI_result_code_string(status), sql->text);
    SPI_finish();
    become_caller(caller);
}

static void
keep_plan(const char *text, SPIPlanPtr plan)
{
    MemoryContext caller = MemoryContextSwitchTo(TopMemoryContext);
    KeptPlan *kept = palloc(sizeof(KeptPlan));

    *kept = (KeptPlan){pstrdup(text), plan};
    SPI_keepplan(plan);
    kept_plans = lcons(kept, kept_plans);
    MemoryContextSwitchTo(caller);
}

static SPIPlanPtr
plan_of(const Sql *sql)
{
    for (int i = 0; i < list_length(kept_plans); i++)
    {
        const KeptPlan *kept = list_nth(kept_plans, i);

        if (strcmp(kept->text, sql->text) == 0)
            return kept->plan;
    }

    SPIPlanPtr plan = SPI_prepare_cursor(sql->text, sql->count, unconstify(Oid *, &sql->types[0]),
                                         CURSOR_OPT_GENERIC_PLAN);

    if (plan == NULL)
        elog(ERROR, "%s in: %s", SPI_result_code_string(SPI_result), sql->text);
    if (sql->is_lookup)
        keep_plan(sql->text, plan);
    return plan;
}

static ParamListInfo
parameters_of(const Sql *sql)
{
    ParamListInfo parameters = makeParamList(sql->count);

    for (int i = 0; i < sql->count; i++)
        parameters->params[i] = (ParamExternData){sql->values[i], false, 0, sql->types[i]};
    return parameters;
}

/* The rows are not collected, so there may be any number of them. */
void
sql_read(const Sql *sql, RowSink sink, void *context)
{
    Caller caller = begin_statement(sql);
    SPIExecuteOptions options = {
        .params = parameters_of(sql), .read_only = true, .dest = row_receiver(sink, context)};

    CommandCounterIncrement();
    PushCopiedSnapshot(GetLatestSnapshot());

    int status = SPI_execute_plan_extended(plan_of(sql), &options);

    PopActiveSnapshot();
    end_statement(sql, status, caller);
}

void
sql_write(const Sql *sql)
{
    Caller caller = begin_statement(sql);
    SPIPlanPtr plan = plan_of(sql);
    Snapshot snapshot = sql->uses_own_snapshot ? InvalidSnapshot : GetLatestSnapshot();
    int status = SPI_execute_snapshot(plan, unconstify(Datum *, &sql->values[0]), NULL, snapshot,
                                      InvalidSnapshot, false, true, 0);

    end_statement(sql, status, caller);
}

/* Runs SQL as the caller, with a fixed search_path. Returns its first column, of OIDs, if any. */
List *
select_oids(const char *text)
{
    MemoryContext outer = CurrentMemoryContext;
    int settings = fix_search_path();
    List *oids = NIL;
    bool is_null;

    SPI_connect();
    if (SPI_execute(text, false, 0) < 0)
        elog(ERROR, "could not run: %s", text);
    MemoryContextSwitchTo(outer);
    for (uint64 row = 0; SPI_tuptable != NULL && row < SPI_processed; row++)
        oids = lappend_oid(oids, DatumGetObjectId(SPI_getbinval(
                                     SPI_tuptable->vals[row], SPI_tuptable->tupdesc, 1, &is_null)));
    SPI_finish();
    AtEOXact_GUC(true, settings);
    return oids;
}

void
run_command(const char *text)
{
    select_oids(text);
}
