#include "query/target.h"

#include "access/amapi.h"
#include "access/htup_details.h"
#include "access/sysattr.h"
#include "access/table.h"
#include "access/xlog.h"
#include "catalog/index.h"
#include "catalog/objectaddress.h"
#include "catalog/partition.h"
#include "catalog/pg_inherits.h"
#include "miscadmin.h"
#include "optimizer/optimizer.h"
#include "utils/acl.h"
#include "utils/lsyscache.h"
#include "utils/memutils.h"
#include "utils/rls.h"
#include "utils/snapmgr.h"

#include "build/build.h"

static bool
is_irwi(Relation index)
{
    return index->rd_indam->ambuild == build_index;
}

static bool
is_index_kind(char kind)
{
    return kind == RELKIND_INDEX || kind == RELKIND_PARTITIONED_INDEX;
}

static void
deny(Oid table, AclResult result)
{
    aclcheck_error(result, get_relkind_objtype(get_rel_relkind(table)), get_rel_name(table));
}

/* What can be checked before waiting for a lock, so that strangers cannot queue for one. */
static void
check_access(Oid table, Purpose purpose)
{
    if (purpose == TO_MAINTAIN && !owns_relation(table))
        deny(table, ACLCHECK_NOT_OWNER);
    if (purpose != TO_MAINTAIN &&
        pg_class_aclcheck(table, GetUserId(), ACL_SELECT) != ACLCHECK_OK &&
        pg_attribute_aclcheck_all(table, GetUserId(), ACL_SELECT, ACLMASK_ANY) != ACLCHECK_OK)
        deny(table, ACLCHECK_NO_PRIV);
}

static bool
may_read_column(Oid table, AttrNumber column)
{
    if (column == InvalidAttrNumber)
        return pg_attribute_aclcheck_all(table, GetUserId(), ACL_SELECT, ACLMASK_ALL) ==
               ACLCHECK_OK;
    return pg_attribute_aclcheck(table, column, GetUserId(), ACL_SELECT) == ACLCHECK_OK;
}

static void
check_columns(const Target *target)
{
    Oid table = RelationGetRelid(target->table);
    const int2vector *keys = &target->index->rd_index->indkey;
    Bitmapset *columns = NULL;

    if (pg_class_aclcheck(table, GetUserId(), ACL_SELECT) == ACLCHECK_OK)
        return;
    pull_varattnos((Node *) RelationGetIndexExpressions(target->index), 1, &columns);
    pull_varattnos((Node *) RelationGetIndexPredicate(target->index), 1, &columns);
    for (int i = 0; i < keys->dim1; i++)
        if (keys->values[i] != InvalidAttrNumber)
            columns = bms_add_member(columns, keys->values[i] - FirstLowInvalidHeapAttributeNumber);
    for (int member = -1; (member = bms_next_member(columns, member)) >= 0;)
        if (!may_read_column(table, (AttrNumber) (member + FirstLowInvalidHeapAttributeNumber)))
            deny(table, ACLCHECK_NO_PRIV);
}

static void
check_all_rows(Relation table)
{
    if (check_enable_rls(RelationGetRelid(table), InvalidOid, true) == RLS_ENABLED)
        ereport(ERROR, errcode(ERRCODE_INSUFFICIENT_PRIVILEGE),
                errmsg("permission denied to inspect an index of table \"%s\"",
                       RelationGetRelationName(table)),
                errdetail("Row-level security applies to you, and an index describes all rows."));
}

static void
check_state(Relation index)
{
    const char *name = RelationGetRelationName(index);

    if (RELATION_IS_OTHER_TEMP(index))
        ereport(ERROR, errcode(ERRCODE_FEATURE_NOT_SUPPORTED),
                errmsg("cannot access temporary indexes of other sessions"));
    if (!RelationIsPermanent(index) && RecoveryInProgress())
        ereport(ERROR, errcode(ERRCODE_FEATURE_NOT_SUPPORTED),
                errmsg("cannot access unlogged index \"%s\" during recovery", name));
    if (!index->rd_index->indisvalid || ReindexIsProcessingIndex(RelationGetRelid(index)))
        ereport(ERROR, errcode(ERRCODE_OBJECT_NOT_IN_PREREQUISITE_STATE),
                errmsg("index \"%s\" is not valid", name),
                errhint("Wait for it to be built, or REINDEX it."));
}

/* One that holds all rows and knows their trajectories. */
static bool
is_suitable(Oid oid)
{
    Relation index = index_open(oid, AccessShareLock);
    bool suitable = is_irwi(index) && index->rd_index->indisvalid &&
                    RelationGetIndexPredicate(index) == NIL && columns_of(index).id != NO_COLUMN;

    index_close(index, AccessShareLock);
    return suitable;
}

static Oid
only_suitable_index(Relation table)
{
    List *indexes = RelationGetIndexList(table), *suitable = NIL;

    for (int i = 0; i < list_length(indexes); i++)
        if (is_suitable(list_nth_oid(indexes, i)))
            suitable = lappend_oid(suitable, list_nth_oid(indexes, i));
    if (suitable == NIL)
        ereport(ERROR, errcode(ERRCODE_WRONG_OBJECT_TYPE),
                errmsg("\"%s\" is not an irwi index, nor a table with a suitable one",
                       RelationGetRelationName(table)),
                errhint("A suitable index is valid, is not partial, and has a trajectory id."));
    if (list_length(suitable) > 1)
        ereport(ERROR, errcode(ERRCODE_AMBIGUOUS_PARAMETER),
                errmsg("table \"%s\" has more than one suitable irwi index",
                       RelationGetRelationName(table)),
                errhint("Name the index instead."));
    return linitial_oid(suitable);
}

static void not_irwi(Oid relation) __attribute__((noreturn));

static void
not_irwi(Oid relation)
{
    const char *name = get_rel_name(relation);

    if (name == NULL)
        ereport(ERROR, errcode(ERRCODE_UNDEFINED_OBJECT),
                errmsg("relation with OID %u does not exist", relation));
    ereport(ERROR, errcode(ERRCODE_WRONG_OBJECT_TYPE), errmsg("\"%s\" is not an irwi index", name));
}

/* Takes an index, or a table with one suitable index. The table is locked first, as everywhere. */
Target
target_open(Oid relation, Purpose purpose, LOCKMODE table_lock)
{
    char kind = get_rel_relkind(relation);
    Oid table = is_index_kind(kind) ? IndexGetRelation(relation, true) : relation;
    Target target;

    if (!OidIsValid(table) || !(is_index_kind(kind) || kind == RELKIND_RELATION ||
                                kind == RELKIND_PARTITIONED_TABLE || kind == RELKIND_MATVIEW))
        not_irwi(relation);
    check_access(table, purpose);
    target.table = try_table_open(table, table_lock);
    if (target.table == NULL)
        not_irwi(relation);
    target.index = index_open(is_index_kind(kind) ? relation : only_suitable_index(target.table),
                              purpose == TO_MAINTAIN ? RowExclusiveLock : AccessShareLock);
    if (!is_irwi(target.index) || target.index->rd_index->indrelid != table)
        not_irwi(relation);
    if (purpose != TO_MAINTAIN)
        check_columns(&target);
    if (purpose == TO_INSPECT)
        check_all_rows(target.table);
    check_state(target.index);
    target.columns = columns_of(target.index);
    return target;
}

/* For looking at the pages of a single index. */
Target
target_open_stored(Oid relation)
{
    Target target = target_open(relation, TO_INSPECT, AccessShareLock);

    if (target.index->rd_rel->relkind == RELKIND_PARTITIONED_INDEX)
        ereport(ERROR, errcode(ERRCODE_WRONG_OBJECT_TYPE),
                errmsg("index \"%s\" is partitioned and has no pages of its own",
                       RelationGetRelationName(target.index)),
                errhint("Name one of its partitions; pg_partition_tree() lists them."));
    return target;
}

/* Locks are kept to the end of the transaction, as a query's are. */
void
target_close(const Target *target)
{
    index_close(target->index, NoLock);
    table_close(target->table, NoLock);
}

static List *
add_parts(List *parts, Oid table, Oid index, LOCKMODE table_lock, bool *is_complete)
{
    Target *part = palloc(sizeof(Target));

    check_stack_depth();
    if (get_rel_relkind(table) != RELKIND_PARTITIONED_TABLE)
    {
        *part = (Target){.table = table_open(table, NoLock),
                         .index = index_open(index, AccessShareLock)};
        check_state(part->index);
        part->columns = columns_of(part->index);
        return lappend(parts, part);
    }

    List *children = find_inheritance_children(table, table_lock);

    for (int i = 0; i < list_length(children); i++)
    {
        Relation child = table_open(list_nth_oid(children, i), NoLock);
        Oid child_index = index_get_partition(child, index);

        table_close(child, NoLock);
        if (OidIsValid(child_index))
            parts =
                add_parts(parts, list_nth_oid(children, i), child_index, table_lock, is_complete);
        else
            *is_complete = false;
    }
    return parts;
}

/*
 * The stored indexes behind a target, each a Target to be closed. `*is_complete` turns false if
 * a partition has none, as a foreign one does.
 */
List *
target_parts(const Target *target, LOCKMODE table_lock, bool *is_complete)
{
    *is_complete = true;
    return add_parts(NIL, RelationGetRelid(target->table), RelationGetRelid(target->index),
                     table_lock, is_complete);
}

/* Runs a task on an index, or on each of its partitions, in a memory context of its own. */
void
for_each_index(Oid relation, Purpose purpose, LOCKMODE table_lock, TargetTask task, void *context)
{
    Target target = target_open(relation, purpose, table_lock);
    bool is_complete;
    List *parts = target_parts(&target, table_lock, &is_complete);

    for (int i = 0; i < list_length(parts); i++)
    {
        MemoryContext caller = MemoryContextSwitchTo(
            AllocSetContextCreate(CurrentMemoryContext, "irwi task", ALLOCSET_DEFAULT_SIZES));

        task(list_nth(parts, i), context);
        MemoryContextDelete(MemoryContextSwitchTo(caller));
        target_close(list_nth(parts, i));
    }
    target_close(&target);
}

/* An index that was built over broken HOT chains is wrong for older snapshots. */
bool
index_suits_snapshot(Relation index)
{
    return !index->rd_index->indcheckxmin ||
           TransactionIdPrecedes(HeapTupleHeaderGetXmin(index->rd_indextuple->t_data),
                                 TransactionXmin);
}
