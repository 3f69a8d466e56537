#include "follow/lookup.h"

#include "access/htup_details.h"
#include "access/stratnum.h"
#include "access/table.h"
#include "catalog/pg_depend.h"
#include "catalog/pg_namespace.h"
#include "catalog/pg_proc.h"
#include "catalog/pg_trigger.h"
#include "utils/fmgroids.h"
#include "utils/syscache.h"

#include "query/catalog.h"

TriggerFacts
trigger_facts(Oid trigger, Oid schema)
{
    Relation catalog = table_open(TriggerRelationId, AccessShareLock);
    SysScanDesc scan = scan_by_oid(catalog, TriggerOidIndexId, Anum_pg_trigger_oid, trigger, NULL);
    HeapTuple tuple = systable_getnext(scan);
    TriggerFacts facts = {InvalidOid};

    if (tuple != NULL && ((Form_pg_trigger) GETSTRUCT(tuple))->tgfoid == follow_function(schema))
        facts = (TriggerFacts){((Form_pg_trigger) GETSTRUCT(tuple))->tgrelid,
                               !heap_attisnull(tuple, Anum_pg_trigger_tgqual, NULL)};
    systable_endscan(scan);
    table_close(catalog, AccessShareLock);
    return facts;
}

/* They are not locked. */
List *
followed_tables(Oid schema)
{
    Relation catalog = table_open(DependRelationId, AccessShareLock);
    ScanKeyData keys[2];
    List *tables = NIL;

    ScanKeyInit(&keys[0], Anum_pg_depend_refclassid, BTEqualStrategyNumber, F_OIDEQ,
                ObjectIdGetDatum(ProcedureRelationId));
    ScanKeyInit(&keys[1], Anum_pg_depend_refobjid, BTEqualStrategyNumber, F_OIDEQ,
                ObjectIdGetDatum(follow_function(schema)));

    SysScanDesc scan = systable_beginscan(catalog, DependReferenceIndexId, true, NULL, 2, keys);

    for (HeapTuple tuple; HeapTupleIsValid(tuple = systable_getnext(scan));)
    {
        const FormData_pg_depend *user = (Form_pg_depend) GETSTRUCT(tuple);

        if (user->classid != TriggerRelationId)
            continue;

        TriggerFacts facts = trigger_facts(user->objid, schema);

        if (facts.is_definition)
            tables = lappend_oid(tables, facts.table);
    }
    systable_endscan(scan);
    table_close(catalog, AccessShareLock);
    return tables;
}

Oid
table_owner(Oid table)
{
    HeapTuple tuple = SearchSysCache1(RELOID, ObjectIdGetDatum(table));

    if (!HeapTupleIsValid(tuple))
        elog(ERROR, "cache lookup failed for relation %u", table);

    Oid owner = ((Form_pg_class) GETSTRUCT(tuple))->relowner;

    ReleaseSysCache(tuple);
    return owner;
}

Oid
schema_owner(Oid schema)
{
    HeapTuple tuple = SearchSysCache1(NAMESPACEOID, ObjectIdGetDatum(schema));

    if (!HeapTupleIsValid(tuple))
        elog(ERROR, "cache lookup failed for schema %u", schema);

    Oid owner = ((Form_pg_namespace) GETSTRUCT(tuple))->nspowner;

    ReleaseSysCache(tuple);
    return owner;
}
