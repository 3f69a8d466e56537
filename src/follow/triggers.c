#include "follow/triggers.h"

#include "access/table.h"
#include "access/xact.h"
#include "catalog/dependency.h"
#include "catalog/pg_inherits.h"
#include "catalog/pg_trigger.h"
#include "commands/trigger.h"
#include "lib/stringinfo.h"
#include "utils/builtins.h"
#include "utils/lsyscache.h"

#include "follow/fix_table.h"
#include "follow/locks.h"
#include "follow/sql.h"
#include "follow/unit_table.h"
#include "follow/upkeep.h"

/* What the row trigger remembers for one table during a statement. */
typedef struct RowReader
{
    const Follow *follow;
    AttrNumber columns[FIX_LABEL];
} RowReader;

static const RowReader *
row_reader(FunctionCallInfo fcinfo, Oid table)
{
    if (fcinfo->flinfo->fn_extra != NULL)
        return fcinfo->flinfo->fn_extra;

    MemoryContext caller = MemoryContextSwitchTo(fcinfo->flinfo->fn_mcxt);
    RowReader *reader = palloc(sizeof(RowReader));

    reader->follow = follow_of(table, extension_schema(fcinfo));
    for (int role = 0; role < FIX_LABEL && reader->follow != NULL; role++)
        reader->columns[role] = get_attnum(table, reader->follow->columns[role]);
    MemoryContextSwitchTo(caller);
    fcinfo->flinfo->fn_extra = reader;
    return reader;
}

/* An update of other columns counts too: it moves the row, and so may reorder fixes that tie. */
static void
note_row(const RowReader *reader, const TriggerData *event)
{
    if (reader->follow == NULL)
        return;
    touch_row(reader->follow, reader->columns, event->tg_trigslot);
    if (TRIGGER_FIRED_BY_UPDATE(event->tg_event))
        touch_row(reader->follow, reader->columns, event->tg_newslot);
}

/* TRUNCATE fires the triggers of a table, and then those of its partitions. */
static void
before_truncate(const Follow *follow, Relation table)
{
    Touches *touches = touches_of(follow);

    if (RelationGetRelid(table) == follow->fixes)
        touches->is_truncated = true;
    else if (!touches->is_truncated && table->rd_rel->relkind == RELKIND_RELATION)
        touch_table(follow, RelationGetRelid(table));
}

/* Another trigger may have put fixes into the emptied table already. */
static void
start_afresh(const Follow *follow)
{
    check_units(follow);
    remove_all_units(follow);
    forget_all_locks(follow->schema, follow->fixes);
    touch_table(follow, follow->fixes);
}

static void
note_truncate(const Follow *follow, const TriggerData *event)
{
    if (follow == NULL)
        return;
    if (TRIGGER_FIRED_BEFORE(event->tg_event))
        before_truncate(follow, event->tg_relation);
    else if (RelationGetRelid(event->tg_relation) == follow->fixes)
        start_afresh(follow);
}

SQL_FUNCTION(irwi_follow_trigger)
{
    const TriggerData *event = (const TriggerData *) fcinfo->context;

    if (!CALLED_AS_TRIGGER(fcinfo) ||
        (TRIGGER_FIRED_FOR_ROW(event->tg_event) && !TRIGGER_FIRED_AFTER(event->tg_event)))
        ereport(ERROR, errcode(ERRCODE_E_R_I_E_TRIGGER_PROTOCOL_VIOLATED),
                errmsg("irwi_follow_trigger serves only the triggers that irwi_follow makes"));

    Oid table = RelationGetRelid(event->tg_relation);

    if (TRIGGER_FIRED_FOR_ROW(event->tg_event))
    {
        note_row(row_reader(fcinfo, table), event);
        return PointerGetDatum(NULL);
    }
    if (TRIGGER_FIRED_BY_TRUNCATE(event->tg_event))
        note_truncate(follow_of(table, extension_schema(fcinfo)), event);
    if (TRIGGER_FIRED_AFTER(event->tg_event))
        keep_up(partition_root(table), extension_schema(fcinfo));
    return PointerGetDatum(NULL);
}

/* Raises an error if fixes could reach the locked table without its triggers firing. */
void
check_followable(Oid table)
{
    const char *name = get_rel_name(table);
    List *members = find_all_inheritors(table, NoLock, NULL);

    if (get_rel_relispartition(table))
        ereport(ERROR, errcode(ERRCODE_FEATURE_NOT_SUPPORTED),
                errmsg("irwi cannot follow \"%s\" as a partition", name),
                errhint("Follow the partitioned table."));
    if (has_superclass(table) ||
        (get_rel_relkind(table) == RELKIND_RELATION && list_length(members) > 1))
        ereport(ERROR, errcode(ERRCODE_FEATURE_NOT_SUPPORTED),
                errmsg("irwi cannot follow \"%s\" with table inheritance", name),
                errhint("Use partitions."));
    for (int i = 0; i < list_length(members); i++)
        if (get_rel_relkind(list_nth_oid(members, i)) == RELKIND_FOREIGN_TABLE)
            ereport(ERROR, errcode(ERRCODE_FEATURE_NOT_SUPPORTED),
                    errmsg("irwi cannot follow \"%s\" with the foreign partition \"%s\"", name,
                           get_rel_name(list_nth_oid(members, i))));
}

/* Those of our triggers that the server did not hand down. */
static List *
own_triggers(Oid table, Oid schema, LOCKMODE lock)
{
    Relation relation = table_open(table, lock);
    Oid function = follow_function(schema);
    List *triggers = NIL;

    for (int i = 0; relation->trigdesc != NULL && i < relation->trigdesc->numtriggers; i++)
    {
        const Trigger *trigger = &relation->trigdesc->triggers[i];

        if (trigger->tgfoid == function && !trigger->tgisclone)
            triggers = lappend_oid(triggers, trigger->tgoid);
    }
    table_close(relation, NoLock);
    return triggers;
}

static void
create_after_trigger(const Follow *follow, Oid table)
{
    run_command(psprintf("CREATE TRIGGER irwi_follow_statement"
                         " AFTER INSERT OR UPDATE OR DELETE OR TRUNCATE ON %s"
                         " EXECUTE FUNCTION %s()",
                         table_name(table), member_name(follow->schema, "irwi_follow_trigger")));
}

/* Gives triggers to the partitions that have none yet, and touches their fixes. */
void
adopt_partitions(const Follow *follow)
{
    List *members = find_all_inheritors(follow->fixes, AccessShareLock, NULL);

    for (int i = 1; i < list_length(members); i++)
    {
        Oid partition = list_nth_oid(members, i);

        if (own_triggers(partition, follow->schema, NoLock) != NIL)
            continue;
        run_command(psprintf("CREATE TRIGGER irwi_follow_truncate BEFORE TRUNCATE ON %s"
                             " EXECUTE FUNCTION %s()",
                             table_name(partition),
                             member_name(follow->schema, "irwi_follow_trigger")));
        create_after_trigger(follow, partition);
        if (get_rel_relkind(partition) == RELKIND_RELATION)
            touch_table(follow, partition);
    }
}

/* The definition doubles as the trigger before TRUNCATE. */
static void
create_definition(const Follow *follow, const char *function)
{
    StringInfo columns = makeStringInfo();

    for (int role = 0; role < FIX_COLUMNS && follow->columns[role] != NULL; role++)
        appendStringInfo(columns, "%s%s", role > 0 ? ", " : "",
                         quote_identifier(follow->columns[role]));
    run_command(
        psprintf("CREATE TRIGGER irwi_follow BEFORE UPDATE OF %s OR TRUNCATE ON %s"
                 " WHEN ('%u'::regclass IS NOT NULL) EXECUTE FUNCTION %s(%s)",
                 columns->data, table_name(follow->fixes), follow->units, function,
                 follow->max_gap != NO_GAP ? psprintf("'%lld'", (long long) follow->max_gap) : ""));
}

/* Also touches all fixes. */
void
create_triggers(const Follow *follow)
{
    const char *function = member_name(follow->schema, "irwi_follow_trigger");

    create_definition(follow, function);
    run_command(psprintf("CREATE TRIGGER irwi_follow_row AFTER INSERT OR UPDATE OR DELETE ON %s"
                         " FOR EACH ROW EXECUTE FUNCTION %s()",
                         table_name(follow->fixes), function));
    create_after_trigger(follow, follow->fixes);
    if (get_rel_relkind(follow->fixes) == RELKIND_RELATION)
        touch_table(follow, follow->fixes);
    else
        adopt_partitions(follow);
}

/* From a locked table and all its partitions. Returns whether there were any. */
bool
drop_triggers(Oid table, Oid schema)
{
    List *members = find_all_inheritors(table, NoLock, NULL);
    bool had_any = false;

    for (int i = 0; i < list_length(members); i++)
    {
        List *triggers = own_triggers(list_nth_oid(members, i), schema, AccessShareLock);

        had_any |= triggers != NIL;
        for (int j = 0; j < list_length(triggers); j++)
        {
            ObjectAddress trigger = {TriggerRelationId, list_nth_oid(triggers, j), 0};

            performDeletion(&trigger, DROP_RESTRICT, PERFORM_DELETION_INTERNAL);
        }
    }
    CommandCounterIncrement();
    forget_all_locks(schema, table);
    return had_any;
}
