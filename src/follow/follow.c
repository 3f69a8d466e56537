#include "follow/follow.h"

#include "access/relation.h"
#include "catalog/partition.h"
#include "catalog/pg_proc.h"
#include "catalog/pg_type_d.h"
#include "nodes/primnodes.h"
#include "utils/builtins.h"
#include "utils/lsyscache.h"
#include "utils/syscache.h"

#include "storage/columns.h"

const char *const fix_arguments[FIX_COLUMNS] = {"id", "at", "lon", "lat", "label"};

static const char *const wanted_types[FIX_COLUMNS] = {[FIX_ID] = "an integer, text or uuid",
                                                      [FIX_AT] = "a timestamptz",
                                                      [FIX_LON] = "a number",
                                                      [FIX_LAT] = "a number",
                                                      [FIX_LABEL] =
                                                          "text, an enum, an integer or a boolean"};

Oid
extension_schema(FunctionCallInfo fcinfo)
{
    return get_func_namespace(fcinfo->flinfo->fn_oid);
}

/* The function of all triggers that irwi_follow makes. */
Oid
follow_function(Oid schema)
{
    return GetSysCacheOid3(PROCNAMEARGSNSP, Anum_pg_proc_oid,
                           CStringGetDatum("irwi_follow_trigger"),
                           PointerGetDatum(buildoidvector(NULL, 0)), ObjectIdGetDatum(schema));
}

/* A partition that is being detached still has its root. */
Oid
partition_root(Oid table)
{
    while (get_rel_relispartition(table))
        table = get_partition_parent(table, true);
    return table;
}

static bool
is_text(Oid type)
{
    return type == TEXTOID || type == VARCHAROID || type == BPCHAROID;
}

/* These types are read alike under all settings. */
static bool
type_suits(FixColumn role, Oid type)
{
    if (role == FIX_ID)
        return is_integer_type(type) || is_text(type) || type == UUIDOID;
    if (role == FIX_AT)
        return type == TIMESTAMPTZOID;
    if (role == FIX_LABEL)
        return is_integer_type(type) || is_text(type) || type == BOOLOID || type_is_enum(type);
    return is_integer_type(type) || type == FLOAT8OID || type == FLOAT4OID || type == NUMERICOID;
}

/* Raises an error unless the column suits its role. */
void
follow_set_column(Follow *follow, FixColumn role, Relation fixes, AttrNumber number)
{
    Form_pg_attribute column = TupleDescAttr(RelationGetDescr(fixes), number - 1);
    Oid type = getBaseType(column->atttypid);

    if (!type_suits(role, type))
        ereport(ERROR, errcode(ERRCODE_DATATYPE_MISMATCH),
                errmsg("column \"%s\" has type %s, but \"%s\" must be %s", NameStr(column->attname),
                       format_type_be(column->atttypid), fix_arguments[role], wanted_types[role]),
                errhint("A stored generated column can convert it."));
    if (column->attgenerated != '\0' && column->attgenerated != ATTRIBUTE_GENERATED_STORED)
        ereport(ERROR, errcode(ERRCODE_FEATURE_NOT_SUPPORTED),
                errmsg("column \"%s\" is not stored, so triggers cannot read it",
                       NameStr(column->attname)));
    if (role == FIX_ID && OidIsValid(column->attcollation) &&
        !get_collation_isdeterministic(column->attcollation))
        ereport(ERROR, errcode(ERRCODE_FEATURE_NOT_SUPPORTED),
                errmsg("irwi does not support nondeterministic collations for ids"));
    follow->columns[role] = pstrdup(NameStr(column->attname));
    follow->types[role] = type;
    if (role == FIX_ID)
        follow->id_type = is_text(type) ? TEXTOID : type;
}

static const Trigger *
find_definition(Relation fixes, Oid function)
{
    for (int i = 0; fixes->trigdesc != NULL && i < fixes->trigdesc->numtriggers; i++)
    {
        const Trigger *trigger = &fixes->trigdesc->triggers[i];

        if (trigger->tgfoid == function && trigger->tgqual != NULL)
            return trigger;
    }
    return NULL;
}

/* From WHEN ('units'::regclass IS NOT NULL). */
static Oid
units_named_in(const Trigger *definition)
{
    const NullTest *test = stringToNode(definition->tgqual);
    const Const *name = IsA(test, NullTest) ? (const Const *) test->arg : NULL;

    if (name == NULL || !IsA(name, Const) || name->consttype != REGCLASSOID || name->constisnull)
        return InvalidOid;
    return DatumGetObjectId(name->constvalue);
}

/* A table's owner can write such a trigger by hand, so nothing in it is taken on trust. */
static Follow *
read_definition(Relation fixes, const Trigger *definition, Oid schema)
{
    Follow *follow = palloc(sizeof(Follow));

    *follow = (Follow){.schema = schema,
                       .fixes = RelationGetRelid(fixes),
                       .units = units_named_in(definition),
                       .max_gap = NO_GAP};
    if (!OidIsValid(follow->units) || definition->tgnattr < FIX_LABEL ||
        definition->tgnattr > FIX_COLUMNS)
        ereport(ERROR, errcode(ERRCODE_INVALID_OBJECT_DEFINITION),
                errmsg("trigger \"%s\" on table \"%s\" was not made by irwi_follow",
                       definition->tgname, RelationGetRelationName(fixes)));
    for (int role = 0; role < definition->tgnattr; role++)
        follow_set_column(follow, role, fixes, definition->tgattr[role]);
    if (definition->tgnargs > 0)
        follow->max_gap =
            DatumGetInt64(DirectFunctionCall1(int8in, CStringGetDatum(definition->tgargs[0])));
    return follow;
}

/* Of a table or of the one that it is a partition of. NULL if that is not followed, or is gone. */
Follow *
follow_of(Oid table, Oid schema)
{
    Relation fixes = try_relation_open(partition_root(table), AccessShareLock);

    if (fixes == NULL)
        return NULL;

    const Trigger *definition = find_definition(fixes, follow_function(schema));
    Follow *follow = definition != NULL ? read_definition(fixes, definition, schema) : NULL;

    relation_close(fixes, follow != NULL ? NoLock : AccessShareLock);
    return follow;
}
