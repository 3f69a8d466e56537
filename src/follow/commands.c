/* Event triggers, for the commands that bring or take fixes without firing a table's triggers. */
#include "compat.h"

#include "catalog/namespace.h"
#include "catalog/pg_inherits.h"
#include "catalog/pg_trigger.h"
#include "commands/event_trigger.h"
#include "miscadmin.h"
#include "storage/lmgr.h"
#include "utils/acl.h"
#include "utils/lsyscache.h"

#include "follow/fix_table.h"
#include "follow/locks.h"
#include "follow/lookup.h"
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
    List *tables = followed_tables(schema);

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
        "SELECT coalesce((SELECT objid FROM pg_event_trigger_dropped_objects()"
        " WHERE object_type = 'table' AND address_names = t.address_names[:2]),"
        " to_regclass(format('%I.%I', t.address_names[1], t.address_names[2]))::oid, 0::oid)"
        " FROM pg_event_trigger_dropped_objects() t"
        " WHERE object_type = 'trigger' AND address_names[3] = 'irwi_follow' AND NOT original");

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

/* The objects of a catalog that the command made or altered. */
static List *
objects_of_command(Oid catalog)
{
    return select_oids(psprintf(
        "SELECT DISTINCT objid FROM pg_event_trigger_ddl_commands() WHERE classid = %u", catalog));
}

/* A table has become a partition or an heir. */
static void
after_joining(Oid schema)
{
    List *followed = followed_tables(schema);

    if (followed == NIL)
        return;
    for (int i = 0; i < list_length(followed); i++)
        check_followable(list_nth_oid(followed, i));

    List *tables = objects_of_command(RelationRelationId);

    for (int i = 0; i < list_length(tables); i++)
    {
        Oid root = partition_root(list_nth_oid(tables, i));
        const Follow *follow = list_member_oid(followed, root) ? follow_of(root, schema) : NULL;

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
    List *triggers = objects_of_command(TriggerRelationId);

    for (int i = 0; i < list_length(triggers); i++)
    {
        TriggerFacts facts = trigger_facts(list_nth_oid(triggers, i), schema);

        if (OidIsValid(facts.table))
            check_table_rights(facts.table, TO_MAINTAIN);
        if (facts.is_definition)
            check_followable(facts.table);
    }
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
