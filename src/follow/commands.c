/* Event triggers, for the commands that bring or take fixes without firing a table's triggers. */
#include "compat.h"

#include "catalog/namespace.h"
#include "catalog/pg_inherits.h"
#include "commands/event_trigger.h"
#include "miscadmin.h"
#include "storage/lmgr.h"
#include "utils/acl.h"
#include "utils/lsyscache.h"

#include "follow/fix_table.h"
#include "follow/locks.h"
#include "follow/sql.h"
#include "follow/triggers.h"
#include "follow/upkeep.h"
#include "query/rights.h"

static bool
drop_names(const DropStmt *drop, Oid table)
{
    for (int i = 0; i < list_length(drop->objects); i++)
    {
        Node *name = list_nth(drop->objects, i);

        if (drop->removeType == OBJECT_SCHEMA &&
            get_namespace_oid(strVal(name), true) == get_rel_namespace(table))
            return true;
        if (drop->removeType == OBJECT_TABLE &&
            RangeVarGetRelid(makeRangeVarFromNameList((List *) name), NoLock, true) == table)
            return true;
    }
    return false;
}

/* The command has checked no privilege yet, and a stranger must not make us lock or read. */
static bool
will_drop(const Node *command, Oid table)
{
    if (get_rel_name(table) == NULL)
        return false;
    if (IsA(command, DropStmt))
        return drop_names((const DropStmt *) command, table) &&
               (owns_relation(table) ||
                has_privs_of_role(GetUserId(), schema_owner(get_rel_namespace(table))));

    const List *roles = castNode(DropOwnedStmt, unconstify(Node *, command))->roles;

    for (int i = 0; i < list_length(roles); i++)
    {
        Oid role = get_rolespec_oid(list_nth(roles, i), false);

        if ((role == table_owner(table) || role == schema_owner(get_rel_namespace(table))) &&
            has_privs_of_role(GetUserId(), role))
            return true;
    }
    return false;
}

/* A parent is locked before its partition, as DROP does it. */
static void
touch_doomed_partitions(const Node *command, Oid parent, Oid schema)
{
    List *partitions = find_inheritance_children(parent, NoLock);

    check_stack_depth();
    for (int i = 0; i < list_length(partitions); i++)
    {
        Oid partition = list_nth_oid(partitions, i);

        if (!will_drop(command, partition))
        {
            touch_doomed_partitions(command, partition, schema);
            continue;
        }
        LockRelationOid(parent, AccessExclusiveLock);
        LockRelationOid(partition, AccessExclusiveLock);

        const Follow *follow = follow_of(partition, schema);

        if (follow != NULL)
            touch_table(follow, partition);
    }
}

static void
before_drop(const Node *command, Oid schema)
{
    List *tables =
        select_oids(psprintf("SELECT tgrelid FROM pg_depend JOIN pg_trigger t ON t.oid = objid"
                             " WHERE refclassid = 'pg_proc'::regclass AND refobjid = %u"
                             " AND classid = 'pg_trigger'::regclass AND tgqual IS NOT NULL",
                             follow_function(schema)));

    for (int i = 0; i < list_length(tables); i++)
        if (!will_drop(command, list_nth_oid(tables, i)))
            touch_doomed_partitions(command, list_nth_oid(tables, i), schema);
}

/*
 * The definition goes with the table of fixes, and by CASCADE with a column or the table of units.
 * If it was dropped by name, the other triggers stay: pg_restore --clean drops them one by one.
 */
static void
after_drop(Oid schema)
{
    List *tables = select_oids(
        "WITH gone AS (SELECT * FROM pg_event_trigger_dropped_objects())"
        " SELECT coalesce(g.objid, c.oid, 0) FROM gone t"
        " LEFT JOIN gone g ON g.object_type = 'table' AND g.address_names = t.address_names[:2]"
        " LEFT JOIN pg_class c ON c.relname = t.address_names[2]::name"
        " AND c.relnamespace = coalesce(to_regnamespace(quote_ident(t.address_names[1])),"
        " pg_my_temp_schema())"
        " WHERE t.object_type = 'trigger' AND t.address_names[3] = 'irwi_follow'"
        " AND NOT t.original");

    for (int i = 0; i < list_length(tables); i++)
    {
        Oid table = list_nth_oid(tables, i);

        if (get_rel_name(table) == NULL)
            forget_all_locks(schema, table);
        else if (follow_of(table, schema) == NULL)
            drop_triggers(table, schema);
    }
    keep_up(InvalidOid, schema);
}

/* The tables that the command made or altered. */
static List *
tables_of_command(void)
{
    return select_oids("SELECT DISTINCT objid FROM pg_event_trigger_ddl_commands()"
                       " WHERE object_type IN ('table', 'foreign table')");
}

static void
check_relatives(Oid table, Oid schema)
{
    List *relatives = list_concat(
        find_all_inheritors(table, NoLock, NULL),
        select_oids(psprintf("SELECT inhparent FROM pg_inherits WHERE inhrelid = %u", table)));

    relatives = lappend_oid(relatives, partition_root(table));
    for (int i = 0; i < list_length(relatives); i++)
        if (has_definition(list_nth_oid(relatives, i), schema))
            check_followable(list_nth_oid(relatives, i));
}

static void
after_joining(Oid schema)
{
    List *tables = tables_of_command();

    for (int i = 0; i < list_length(tables); i++)
    {
        check_relatives(list_nth_oid(tables, i), schema);

        const Follow *follow = follow_of(list_nth_oid(tables, i), schema);

        if (follow != NULL)
            adopt_partitions(follow);
    }
    keep_up(InvalidOid, schema);
}

static void
after_detaching(const RangeVar *parent, const RangeVar *partition, Oid schema)
{
    Oid parent_table = RangeVarGetRelid(parent, NoLock, true);
    const Follow *follow = OidIsValid(parent_table) ? follow_of(parent_table, schema) : NULL;

    if (follow == NULL)
        return;

    Oid detached = RangeVarGetRelid(partition, AccessShareLock, false);

    drop_triggers(detached, schema);
    touch_table(follow, detached);
    keep_up(follow->fixes, schema);
}

static void
after_altering(const AlterTableStmt *alter, Oid schema)
{
    for (int i = 0; i < list_length(alter->cmds); i++)
    {
        const AlterTableCmd *change = list_nth(alter->cmds, i);
        AlterTableType type = change->subtype;

        if (type == AT_AttachPartition || type == AT_AddInherit)
            after_joining(schema);
        if (type == AT_DetachPartition || type == AT_DetachPartitionFinalize)
            after_detaching(alter->relation, castNode(PartitionCmd, change->def)->name, schema);
    }
}

/* The privilege TRIGGER must not be enough to have a table read and written as its owner. */
static void
check_new_triggers(Oid schema)
{
    List *tables = select_oids(
        psprintf("SELECT tgrelid FROM pg_event_trigger_ddl_commands() JOIN pg_trigger t"
                 " ON t.oid = objid WHERE classid = 'pg_trigger'::regclass AND tgfoid = %u",
                 follow_function(schema)));

    for (int i = 0; i < list_length(tables); i++)
        check_table_rights(list_nth_oid(tables, i), TO_MAINTAIN);
}

static void
after_command(const Node *command, Oid schema)
{
    bool is_create = IsA(command, CreateStmt) || IsA(command, CreateForeignTableStmt);

    if (IsA(command, CreateTrigStmt) || IsA(command, CreateSchemaStmt))
        check_new_triggers(schema);
    if (IsA(command, CreateSchemaStmt) ||
        (is_create && ((const CreateStmt *) command)->inhRelations != NIL))
        after_joining(schema);
    if (IsA(command, AlterTableStmt))
        after_altering((const AlterTableStmt *) command, schema);
}

SQL_FUNCTION(irwi_follow_event)
{
    const EventTriggerData *event = (const EventTriggerData *) fcinfo->context;
    Oid schema = extension_schema(fcinfo);

    if (!CALLED_AS_EVENT_TRIGGER(fcinfo))
        ereport(ERROR, errcode(ERRCODE_E_R_I_E_EVENT_TRIGGER_PROTOCOL_VIOLATED),
                errmsg("irwi_follow_event serves only event triggers"));
    if (strcmp(event->event, "sql_drop") == 0)
        after_drop(schema);
    else if (strcmp(event->event, "ddl_command_end") == 0)
        after_command(event->parsetree, schema);
    else if (IsA(event->parsetree, DropStmt) || IsA(event->parsetree, DropOwnedStmt))
        before_drop(event->parsetree, schema);
    PG_RETURN_VOID();
}
