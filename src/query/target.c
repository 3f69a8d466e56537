#include "query/target.h"

#include "access/amapi.h"
#include "access/htup_details.h"
#include "access/relation.h"
#include "access/table.h"
#include "access/xlog.h"
#include "catalog/index.h"
#include "catalog/pg_inherits.h"
#include "miscadmin.h"
#include "utils/lsyscache.h"
#include "utils/memutils.h"
#include "utils/snapmgr.h"

#include "build/build.h"
#include "query/catalog.h"

/* How well an index stands for its table. */
typedef enum Fitness
{
    UNFIT,
    HAS_ALL_ROWS,
    HAS_TRAJECTORIES,
    HAS_IDS
} Fitness;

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
check_readable(Relation index)
{
    const char *name = RelationGetRelationName(index);

    if (RELATION_IS_OTHER_TEMP(index))
        ereport(ERROR, errcode(ERRCODE_FEATURE_NOT_SUPPORTED),
                errmsg("cannot access temporary indexes of other sessions"));
    if (!RelationIsPermanent(index) && RecoveryInProgress())
        ereport(ERROR, errcode(ERRCODE_FEATURE_NOT_SUPPORTED),
                errmsg("cannot access unlogged index \"%s\" during recovery", name));
    if (ReindexIsProcessingIndex(RelationGetRelid(index)))
        ereport(ERROR, errcode(ERRCODE_OBJECT_NOT_IN_PREREQUISITE_STATE),
                errmsg("index \"%s\" is being rebuilt", name));
}

static Fitness
fitness_of(Relation index)
{
    if (!is_irwi(index) || index_predicate(index) != NULL)
        return UNFIT;

    Columns columns = columns_of(index);

    if (columns.id != NO_COLUMN)
        return HAS_IDS;
    return columns.whole_trajectories ? HAS_TRAJECTORIES : HAS_ALL_ROWS;
}

static Relation
open_fittest_index(Relation table, LOCKMODE lock)
{
    List *indexes = valid_indexes(RelationGetRelid(table)), *fittest = NIL;
    Fitness best = HAS_ALL_ROWS;

    for (int i = 0; i < list_length(indexes); i++)
    {
        Relation index = index_open(list_nth_oid(indexes, i), AccessShareLock);
        Fitness fitness = fitness_of(index);

        if (fitness >= best)
            fittest = lappend_oid(fitness == best ? fittest : NIL, RelationGetRelid(index));
        best = Max(best, fitness);
        index_close(index, AccessShareLock);
    }
    if (fittest == NIL)
        ereport(ERROR, errcode(ERRCODE_WRONG_OBJECT_TYPE),
                errmsg("\"%s\" is not an irwi index, nor a table with a suitable one",
                       RelationGetRelationName(table)),
                errhint("A suitable index is valid and not partial."));
    if (list_length(fittest) > 1)
        ereport(ERROR, errcode(ERRCODE_AMBIGUOUS_PARAMETER),
                errmsg("table \"%s\" has more than one suitable irwi index",
                       RelationGetRelationName(table)),
                errhint("Name the index instead."));
    return index_open(linitial_oid(fittest), lock);
}

static void not_irwi(Oid relation) __attribute__((noreturn));

static void
not_irwi(Oid relation)
{
    const char *name = get_rel_name(relation);

    if (name == NULL)
        ereport(ERROR, errcode(ERRCODE_UNDEFINED_OBJECT),
                errmsg("relation with OID %u does not exist", relation),
                errhint("REINDEX CONCURRENTLY gives an index a new OID. Name the table instead."));
    ereport(ERROR, errcode(ERRCODE_WRONG_OBJECT_TYPE), errmsg("\"%s\" is not an irwi index", name));
}

static Relation
open_named_index(Oid oid, Relation table, LOCKMODE lock)
{
    Relation index = try_relation_open(oid, lock);

    if (index == NULL || !is_index_kind(index->rd_rel->relkind) || !is_irwi(index) ||
        index->rd_index->indrelid != RelationGetRelid(table))
        not_irwi(oid);
    if (!index->rd_index->indisvalid)
        ereport(ERROR, errcode(ERRCODE_OBJECT_NOT_IN_PREREQUISITE_STATE),
                errmsg("index \"%s\" is not valid", RelationGetRelationName(index)),
                errhint("Name the table, which stands for its valid index. If it has none, wait "
                        "for this one to be built, or REINDEX it."));
    return index;
}

/* Takes an index, or a table with one fittest index. The table is locked first, as everywhere. */
Target
target_open(Oid relation, Purpose purpose, LOCKMODE table_lock)
{
    char kind = get_rel_relkind(relation);
    Oid table = is_index_kind(kind) ? IndexGetRelation(relation, true) : relation;
    LOCKMODE index_lock = purpose == TO_MAINTAIN ? RowExclusiveLock : AccessShareLock;
    Target target;

    if (!OidIsValid(table) || !(is_index_kind(kind) || kind == RELKIND_RELATION ||
                                kind == RELKIND_PARTITIONED_TABLE || kind == RELKIND_MATVIEW))
        not_irwi(relation);
    check_table_rights(table, purpose);
    target.table = try_table_open(table, table_lock);
    if (target.table == NULL)
        not_irwi(relation);
    target.index = is_index_kind(kind) ? open_named_index(relation, target.table, index_lock)
                                       : open_fittest_index(target.table, index_lock);
    check_index_rights(target.table, target.index, purpose);
    check_readable(target.index);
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
        check_readable(part->index);
        part->columns = columns_of(part->index);
        return lappend(parts, part);
    }

    List *children = find_inheritance_children(table, table_lock);

    for (int i = 0; i < list_length(children); i++)
    {
        Oid child_index = partition_of_index(list_nth_oid(children, i), index);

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

static void
run_as_owner(const Target *part, TargetTask task, void *context)
{
    MemoryContext own =
        AllocSetContextCreate(CurrentMemoryContext, "irwi task", ALLOCSET_DEFAULT_SIZES);
    MemoryContext outer = MemoryContextSwitchTo(own);
    Caller caller = become_owner(part->table);

    task(part, context);
    become_caller(caller);
    MemoryContextSwitchTo(outer);
    MemoryContextDelete(own);
}

/* Runs a task on an index, or on each partition: as its owner, in a memory context of its own. */
void
for_each_index(Oid relation, Purpose purpose, LOCKMODE table_lock, TargetTask task, void *context)
{
    Target target = target_open(relation, purpose, table_lock);
    bool is_complete;
    List *parts = target_parts(&target, table_lock, &is_complete);

    for (int i = 0; i < list_length(parts); i++)
    {
        run_as_owner(list_nth(parts, i), task, context);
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
