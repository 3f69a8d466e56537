#include "follow/unit_table.h"

#include "access/table.h"
#include "catalog/pg_type.h"
#include "storage/lmgr.h"
#include "utils/acl.h"
#include "utils/builtins.h"
#include "utils/lsyscache.h"
#include "utils/syscache.h"
#include "utils/timestamp.h"

#include "follow/lookup.h"
#include "follow/sql.h"
#include "types/segment.h"

#define ROWS_AT_ONCE 50000

#define UNIT_ID 1
#define UNIT_SEGMENT 2
#define UNIT_LABEL 3

typedef enum UnitOutput
{
    OUTPUT_REPAIR,
    OUTPUT_SEGMENT,
    OUTPUT_LABEL,
    OUTPUT_ROW
} UnitOutput;

typedef struct Comparing
{
    Repair **repairs;
    MemoryContext context;
    ItemPointerData *stale;
    int stale_count;
    int stale_capacity;
} Comparing;

static Oid
segment_type(const Follow *follow)
{
    return GetSysCacheOid2(TYPENAMENSP, Anum_pg_type_oid, CStringGetDatum("irwi_segment"),
                           ObjectIdGetDatum(follow->schema));
}

/* Who owns the fixes decides what is written. A mere grant could be limited by policies. */
void
check_units(const Follow *follow)
{
    Oid units = follow->units, owner = table_owner(follow->fixes);

    LockRelationOid(units, RowExclusiveLock);
    if (!has_privs_of_role(owner, table_owner(units)))
        ereport(ERROR, errcode(ERRCODE_INSUFFICIENT_PRIVILEGE),
                errmsg("the owner of table \"%s\" does not own its units, \"%s\"",
                       get_rel_name(follow->fixes), get_rel_name(units)),
                errhint("Give both tables one owner."));
    if (get_rel_relkind(units) != RELKIND_RELATION ||
        get_atttype(units, UNIT_ID) != follow->id_type ||
        get_atttype(units, UNIT_SEGMENT) != segment_type(follow) ||
        get_atttype(units, UNIT_LABEL) != TEXTOID)
        ereport(ERROR, errcode(ERRCODE_OBJECT_NOT_IN_PREREQUISITE_STATE),
                errmsg("\"%s\" lacks the columns that irwi_follow gave it", get_rel_name(units)),
                errhint("Call irwi_unfollow for table \"%s\", and follow it anew.",
                        get_rel_name(follow->fixes)));
}

/* A RowSink. */
static void
take_unit(void *context, const TupleTableSlot *row)
{
    Comparing *comparing = context;
    const Datum *values = row->tts_values;
    Repair *repair = comparing->repairs[DatumGetInt64(values[OUTPUT_REPAIR]) - 1];
    Text label = row->tts_isnull[OUTPUT_LABEL] ? TEXT_NULL : text_of_datum(values[OUTPUT_LABEL]);

    if (repair_keeps(repair, DatumGetSegment(values[OUTPUT_SEGMENT]), label))
        return;

    MemoryContext caller = MemoryContextSwitchTo(comparing->context);

    comparing->stale = array_reserve(comparing->stale, &comparing->stale_capacity,
                                     comparing->stale_count + 1, sizeof(ItemPointerData));
    comparing->stale[comparing->stale_count++] = *(ItemPointer) DatumGetPointer(values[OUTPUT_ROW]);
    MemoryContextSwitchTo(caller);
}

/* The ORDER BY is there to pick the B-tree. */
static char *
units_of_repairs(const Follow *follow)
{
    const char *segment = column_name(follow->units, UNIT_SEGMENT);
    const char *start =
        psprintf("%s(u.%s)", member_name(follow->schema, "irwi_start_time"), segment);

    return psprintf(
        "SELECT p.n, stored.* FROM unnest($1::%s[], $2::timestamptz[], $3::timestamptz[])"
        " WITH ORDINALITY p(id, since, until, n),"
        " LATERAL (SELECT u.%s::%s, u.%s::text, u.ctid FROM ONLY %s u"
        " WHERE u.%s = p.id AND %s >= p.since AND %s < p.until ORDER BY %s) stored",
        format_type_be_qualified(follow->id_type), segment,
        member_name(follow->schema, "irwi_segment"), column_name(follow->units, UNIT_LABEL),
        table_name(follow->units), column_name(follow->units, UNIT_ID), start, start, start);
}

static void
compare_units(const Follow *follow, Comparing *comparing, int count)
{
    Datum *ids = palloc(count * sizeof(Datum));
    Datum *starts = palloc(count * sizeof(Datum));
    Datum *ends = palloc(count * sizeof(Datum));
    Sql sql = {.table = follow->units, .text = units_of_repairs(follow), .is_lookup = true};

    for (int i = 0; i < count; i++)
    {
        ids[i] = comparing->repairs[i]->id;
        starts[i] = TimestampTzGetDatum(comparing->repairs[i]->from);
        ends[i] = TimestampTzGetDatum(comparing->repairs[i]->to);
    }
    sql_add_array(&sql, follow->id_type, ids, NULL, count);
    sql_add_array(&sql, TIMESTAMPTZOID, starts, NULL, count);
    sql_add_array(&sql, TIMESTAMPTZOID, ends, NULL, count);
    sql_read(&sql, take_unit, comparing);
}

static void
delete_rows(const Follow *follow, const ItemPointerData *rows, int count)
{
    Datum *tids = palloc(count * sizeof(Datum));
    Sql sql = {.table = follow->units,
               .text = psprintf("DELETE FROM ONLY %s WHERE ctid = ANY ($1::tid[])",
                                table_name(follow->units)),
               .is_lookup = true};

    for (int i = 0; i < count; i++)
        tids[i] = PointerGetDatum(&rows[i]);
    sql_add_array(&sql, TIDOID, tids, NULL, count);
    sql_write(&sql);
    pfree(DatumGetPointer(sql.values[0]));
    pfree(tids);
}

static char *
insertion(const Follow *follow)
{
    return psprintf(
        "INSERT INTO %s (%s, %s, %s)"
        " SELECT unnest($1::%s[]), unnest($2::%s[]), unnest($3::text[])",
        table_name(follow->units), column_name(follow->units, UNIT_ID),
        column_name(follow->units, UNIT_SEGMENT), column_name(follow->units, UNIT_LABEL),
        format_type_be_qualified(follow->id_type), member_name(follow->schema, "irwi_segment"));
}

static void
insert_missing(const Follow *follow, Repair **repairs, int count)
{
    size_t most = 0;
    int missing = 0;

    for (int i = 0; i < count; i++)
        most += repairs[i]->unit_count;

    Datum *ids = palloc(most * sizeof(Datum));
    Datum *segments = palloc(most * sizeof(Datum));
    Datum *labels = palloc(most * sizeof(Datum));
    bool *lacks_label = palloc(most * sizeof(bool));

    for (int i = 0; i < count; i++)
        for (int j = 0; j < repairs[i]->unit_count; j++)
        {
            const WantedUnit *unit = &repairs[i]->units[j];

            if (unit->is_stored)
                continue;
            ids[missing] = repairs[i]->id;
            segments[missing] = PointerGetDatum(&unit->segment);
            lacks_label[missing] = unit->label.bytes == NULL;
            labels[missing] = lacks_label[missing] ? 0 : text_datum(unit->label);
            missing++;
        }
    if (missing == 0)
        return;

    Sql sql = {.table = follow->units, .text = insertion(follow), .is_lookup = true};

    sql_add_array(&sql, follow->id_type, ids, NULL, missing);
    sql_add_array(&sql, segment_type(follow), segments, NULL, missing);
    sql_add_array(&sql, TEXTOID, labels, lacks_label, missing);
    sql_write(&sql);
}

/* Takes planned repairs of different ids. Units that are right already are left alone. */
void
apply_repairs(const Follow *follow, Repair **repairs, int count)
{
    Comparing comparing = {repairs, CurrentMemoryContext};

    if (count == 0)
        return;
    compare_units(follow, &comparing, count);
    for (int done = 0; done < comparing.stale_count; done += ROWS_AT_ONCE)
        delete_rows(follow, comparing.stale + done,
                    Min(comparing.stale_count - done, ROWS_AT_ONCE));
    insert_missing(follow, repairs, count);
}

/* TRUNCATE refuses a table that is in use, as it is if the same command truncates it too. */
void
remove_all_units(const Follow *follow)
{
    Relation units = table_open(follow->units, RowExclusiveLock);
    bool is_in_use = units->rd_refcnt > 1;

    table_close(units, NoLock);
    sql_write(&(Sql){.table = follow->units,
                     .text = psprintf("%s ONLY %s", is_in_use ? "DELETE FROM" : "TRUNCATE",
                                      table_name(follow->units))});
}
