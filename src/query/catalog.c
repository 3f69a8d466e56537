#include "query/catalog.h"

#include "access/htup_details.h"
#include "access/stratnum.h"
#include "access/table.h"
#include "catalog/pg_index.h"
#include "catalog/pg_inherits.h"
#include "nodes/makefuncs.h"
#include "utils/builtins.h"
#include "utils/fmgroids.h"
#include "utils/snapmgr.h"
#include "utils/syscache.h"

/* `snapshot` may be NULL for the catalog's own. */
SysScanDesc
scan_by_oid(Relation catalog, Oid index, AttrNumber column, Oid value, Snapshot snapshot)
{
    ScanKeyData key;

    ScanKeyInit(&key, column, BTEqualStrategyNumber, F_OIDEQ, ObjectIdGetDatum(value));
    return systable_beginscan(catalog, index, true, snapshot, 1, &key);
}

static List *
indexes_valid_in(Snapshot snapshot, Oid table)
{
    Relation catalog = table_open(IndexRelationId, AccessShareLock);
    SysScanDesc scan =
        scan_by_oid(catalog, IndexIndrelidIndexId, Anum_pg_index_indrelid, table, snapshot);
    List *indexes = NIL;

    for (HeapTuple tuple; HeapTupleIsValid(tuple = systable_getnext(scan));)
    {
        const FormData_pg_index *form = (Form_pg_index) GETSTRUCT(tuple);

        if (form->indisvalid)
            indexes = lappend_oid(indexes, form->indexrelid);
    }
    systable_endscan(scan);
    table_close(catalog, AccessShareLock);
    return indexes;
}

/* The OIDs of a locked table's indexes that were valid at one moment. */
List *
valid_indexes(Oid table)
{
    return indexes_valid_in(NULL, table);
}

static Oid
parent_in(Snapshot snapshot, Oid index)
{
    Relation catalog = table_open(InheritsRelationId, AccessShareLock);
    SysScanDesc scan =
        scan_by_oid(catalog, InheritsRelidSeqnoIndexId, Anum_pg_inherits_inhrelid, index, snapshot);
    HeapTuple tuple = systable_getnext(scan);
    Oid parent = tuple != NULL ? ((Form_pg_inherits) GETSTRUCT(tuple))->inhparent : InvalidOid;

    systable_endscan(scan);
    table_close(catalog, AccessShareLock);
    return parent;
}

/* A locked partition's valid part of a partitioned index, if it has one. */
Oid
partition_of_index(Oid partition, Oid parent_index)
{
    Snapshot snapshot = RegisterSnapshot(GetCatalogSnapshot(IndexRelationId));
    List *indexes = indexes_valid_in(snapshot, partition);
    Oid found = InvalidOid;

    for (int i = 0; i < list_length(indexes) && !OidIsValid(found); i++)
        if (parent_in(snapshot, list_nth_oid(indexes, i)) == parent_index)
            found = list_nth_oid(indexes, i);
    UnregisterSnapshot(snapshot);
    return found;
}

static Node *
stored_tree(Relation index, AttrNumber column)
{
    bool is_null;
    Datum tree = SysCacheGetAttr(INDEXRELID, index->rd_indextuple, column, &is_null);

    return is_null ? NULL : stringToNode(TextDatumGetCString(tree));
}

/* For each column, its expression or a Var. The table is number 1 in these. */
List *
index_column_expressions(Relation index, Relation table)
{
    List *expressions = (List *) stored_tree(index, Anum_pg_index_indexprs), *columns = NIL;
    int next_expression = 0;

    for (int i = 0; i < IndexRelationGetNumberOfKeyAttributes(index); i++)
    {
        AttrNumber number = index->rd_index->indkey.values[i];

        if (number == InvalidAttrNumber)
        {
            columns = lappend(columns, list_nth(expressions, next_expression++));
            continue;
        }

        Form_pg_attribute column = TupleDescAttr(RelationGetDescr(table), number - 1);

        columns = lappend(columns, makeVar(1, number, column->atttypid, column->atttypmod,
                                           column->attcollation, 0));
    }
    return columns;
}

/* NULL unless the index is partial. */
Node *
index_predicate(Relation index)
{
    return stored_tree(index, Anum_pg_index_indpred);
}
