/* irwi_follow and irwi_unfollow. */
#include "compat.h"

#include "access/genam.h"
#include "access/table.h"
#include "catalog/namespace.h"
#include "catalog/pg_am_d.h"
#include "catalog/pg_inherits.h"
#include "catalog/pg_type_d.h"
#include "miscadmin.h"
#include "nodes/makefuncs.h"
#include "parser/scansup.h"
#include "tcop/utility.h"
#include "utils/guc.h"
#include "utils/lsyscache.h"
#include "utils/ruleutils.h"
#include "utils/varlena.h"

#include "follow/sql.h"
#include "follow/triggers.h"
#include "follow/upkeep.h"
#include "query/catalog.h"
#include "query/rights.h"
#include "types/moves.h"
#include "types/step.h"

#define ARGUMENT_FIXES 0
#define ARGUMENT_UNITS 1
#define ARGUMENT_COLUMNS 2
#define ARGUMENT_MAX_GAP (ARGUMENT_COLUMNS + FIX_COLUMNS)

static void
require_argument(FunctionCallInfo fcinfo, int number, const char *name)
{
    if (PG_ARGISNULL(number))
        ereport(ERROR, errcode(ERRCODE_NULL_VALUE_NOT_ALLOWED),
                errmsg("\"%s\" must not be NULL", name));
}

static char *
name_argument(FunctionCallInfo fcinfo, int number, const char *name)
{
    require_argument(fcinfo, number, name);
    return TextDatumGetCString(PG_GETARG_DATUM(number));
}

/* Locks a table of the caller's, with its partitions. */
static void
lock_fixes(Oid table, LOCKMODE lock)
{
    char kind = get_rel_relkind(table);

    if (kind != RELKIND_RELATION && kind != RELKIND_PARTITIONED_TABLE)
        ereport(ERROR, errcode(ERRCODE_WRONG_OBJECT_TYPE), errmsg("\"fixes\" must be a table"));
    check_table_rights(table, TO_MAINTAIN);
    table_close(table_open(table, lock), NoLock);
    find_all_inheritors(table, lock, NULL);
}

/* The parts of a name as SQL reads it, or NIL if it is not written so. */
static List *
parts_of_name(const char *name)
{
    List *parts;

    return SplitIdentifierString(pstrdup(name), '.', &parts) ? parts : NIL;
}

/* The column that has just this name, or else the one that SQL would take it for. */
static AttrNumber
find_column(Oid table, const char *name)
{
    AttrNumber number = strlen(name) < NAMEDATALEN ? get_attnum(table, name) : InvalidAttrNumber;
    List *parts = parts_of_name(name);

    if (number == InvalidAttrNumber && list_length(parts) == 1)
        number = get_attnum(table, linitial(parts));
    if (number <= 0)
        ereport(ERROR, errcode(ERRCODE_UNDEFINED_COLUMN),
                errmsg("table \"%s\" has no column \"%s\"", get_rel_name(table), name));
    return number;
}

static void
read_columns(Follow *follow, Relation fixes, FunctionCallInfo fcinfo)
{
    int count = PG_ARGISNULL(ARGUMENT_COLUMNS + FIX_LABEL) ? FIX_LABEL : FIX_COLUMNS;

    for (int role = 0; role < count; role++)
    {
        const char *name = name_argument(fcinfo, ARGUMENT_COLUMNS + role, fix_arguments[role]);

        follow_set_column(follow, role, fixes, find_column(follow->fixes, name));
        for (int other = 0; other < role; other++)
            if (strcmp(follow->columns[other], follow->columns[role]) == 0)
                ereport(ERROR, errcode(ERRCODE_DUPLICATE_COLUMN),
                        errmsg("\"%s\" and \"%s\" must be different columns", fix_arguments[other],
                               fix_arguments[role]));
    }
}

static uint64
max_gap_argument(FunctionCallInfo fcinfo)
{
    if (PG_ARGISNULL(ARGUMENT_MAX_GAP))
        return NO_GAP;

    int64 max_gap = interval_microseconds(PG_GETARG_DATUM(ARGUMENT_MAX_GAP), "max_gap");

    require_not_negative((double) max_gap, "max_gap");
    return max_gap;
}

/* As CREATE TABLE would read the name. What SQL cannot read is the name as it stands. */
static RangeVar *
new_table(char *name)
{
    List *parts = parts_of_name(name);

    if (list_length(parts) == 1 || list_length(parts) == 2)
        return makeRangeVar(list_length(parts) == 2 ? linitial(parts) : NULL, llast(parts), -1);
    if (name[0] == '\0')
        ereport(ERROR, errcode(ERRCODE_INVALID_NAME), errmsg("\"units\" must not be empty"));
    truncate_identifier(name, (int) strlen(name), true);
    return makeRangeVar(NULL, name, -1);
}

static char *
id_declaration(const Follow *follow, Relation fixes)
{
    AttrNumber id = get_attnum(follow->fixes, follow->columns[FIX_ID]);
    Oid collation = TupleDescAttr(RelationGetDescr(fixes), id - 1)->attcollation;

    if (follow->id_type == TEXTOID)
        return psprintf("text COLLATE %s", generate_collation_name(collation));
    return format_type_be_qualified(follow->id_type);
}

/* The units last as long as the fixes do: both are temporary, or unlogged, or neither. */
static Oid
create_units(const Follow *follow, Relation fixes, RangeVar *units)
{
    units->relpersistence = fixes->rd_rel->relpersistence;

    Oid schema = RangeVarGetAndCheckCreationNamespace(units, NoLock, NULL);
    const char *name = member_name(schema, units->relname);
    bool is_unlogged = units->relpersistence == RELPERSISTENCE_UNLOGGED;

    if (units->relpersistence != fixes->rd_rel->relpersistence)
        ereport(ERROR, errcode(ERRCODE_INVALID_TABLE_DEFINITION),
                errmsg("only the units of a temporary table can be temporary"));

    int settings = fix_search_path();

    run_command(psprintf("CREATE %s TABLE %s (trajectory_id %s NOT NULL, segment %s NOT NULL,"
                         " label text)",
                         is_unlogged ? "UNLOGGED" : "", name, id_declaration(follow, fixes),
                         member_name(follow->schema, "irwi_segment")));
    AtEOXact_GUC(true, settings);
    return get_relname_relid(units->relname, schema);
}

/*
 * Without a replica identity, a publication of all tables would forbid deleting units. With row
 * security on, no default privilege shows units of fixes that policies hide.
 */
static void
prepare_units(const Follow *follow, Relation fixes)
{
    const char *units = table_name(follow->units);

    run_command(psprintf("ALTER TABLE %s REPLICA IDENTITY FULL, OWNER TO %s%s", units,
                         quote_identifier(GetUserNameFromId(fixes->rd_rel->relowner, false)),
                         fixes->rd_rel->relrowsecurity ? ", ENABLE ROW LEVEL SECURITY" : ""));
    run_command(psprintf("CREATE INDEX ON %s (trajectory_id %s, %s(segment))", units,
                         follow->id_type == TEXTOID ? "text_pattern_ops" : "",
                         member_name(follow->schema, "irwi_start_time")));
}

static bool
orders_fixes(const Follow *follow, Relation fixes, Oid candidate)
{
    Relation index = index_open(candidate, AccessShareLock);
    const int16 *columns = index->rd_index->indkey.values;
    bool does = index->rd_rel->relam == BTREE_AM_OID && index_predicate(index) == NULL &&
                IndexRelationGetNumberOfKeyAttributes(index) >= 2 &&
                columns[0] == get_attnum(follow->fixes, follow->columns[FIX_ID]) &&
                columns[1] == get_attnum(follow->fixes, follow->columns[FIX_AT]) &&
                index->rd_indcollation[0] ==
                    TupleDescAttr(RelationGetDescr(fixes), columns[0] - 1)->attcollation;

    index_close(index, AccessShareLock);
    return does;
}

static bool
has_ordering_index(const Follow *follow, Relation fixes)
{
    List *indexes = valid_indexes(follow->fixes);

    for (int i = 0; i < list_length(indexes); i++)
        if (orders_fixes(follow, fixes, list_nth_oid(indexes, i)))
            return true;
    return false;
}

static void
index_fixes(const Follow *follow)
{
    const char *columns = psprintf("(%s, %s)", quote_identifier(follow->columns[FIX_ID]),
                                   quote_identifier(follow->columns[FIX_AT]));

    ereport(NOTICE, errmsg("creating an index on %s of table \"%s\"", columns,
                           get_rel_name(follow->fixes)));
    run_command(psprintf("CREATE INDEX ON %s %s", table_name(follow->fixes), columns));
}

SQL_FUNCTION(irwi_follow)
{
    PreventCommandIfReadOnly("irwi_follow()");
    require_argument(fcinfo, ARGUMENT_FIXES, "fixes");

    RangeVar *units = new_table(name_argument(fcinfo, ARGUMENT_UNITS, "units"));
    Follow follow = {.schema = extension_schema(fcinfo),
                     .fixes = PG_GETARG_OID(ARGUMENT_FIXES),
                     .max_gap = max_gap_argument(fcinfo)};

    lock_fixes(follow.fixes, ShareRowExclusiveLock);
    check_followable(follow.fixes);
    if (follow_of(follow.fixes, follow.schema) != NULL)
        ereport(ERROR, errcode(ERRCODE_DUPLICATE_OBJECT),
                errmsg("table \"%s\" is followed already", get_rel_name(follow.fixes)));

    Relation fixes = table_open(follow.fixes, NoLock);

    read_columns(&follow, fixes, fcinfo);
    follow.units = create_units(&follow, fixes, units);
    prepare_units(&follow, fixes);

    bool is_indexed = has_ordering_index(&follow, fixes);

    /* CREATE INDEX refuses a table that is open. */
    table_close(fixes, NoLock);
    if (!is_indexed)
        index_fixes(&follow);
    drop_triggers(follow.fixes, follow.schema);
    create_triggers(&follow);
    keep_up(follow.fixes, follow.schema);
    run_command(psprintf("CREATE INDEX ON %s USING irwi (segment, label, trajectory_id)",
                         table_name(follow.units)));
    PG_RETURN_VOID();
}

SQL_FUNCTION(irwi_unfollow)
{
    Oid fixes = PG_GETARG_OID(0), schema = extension_schema(fcinfo);

    PreventCommandIfReadOnly("irwi_unfollow()");
    lock_fixes(fixes, AccessExclusiveLock);
    if (get_rel_relispartition(fixes) || !drop_triggers(fixes, schema))
        ereport(ERROR, errcode(ERRCODE_UNDEFINED_OBJECT),
                errmsg("irwi_follow was not called for table \"%s\"", get_rel_name(fixes)));
    PG_RETURN_VOID();
}
