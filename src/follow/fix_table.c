#include "follow/fix_table.h"

#include "catalog/pg_type_d.h"
#include "utils/builtins.h"
#include "utils/timestamp.h"

#include "follow/sql.h"
#include "storage/rows.h"
#include "types/fixes.h"

typedef enum FixOutput
{
    OUTPUT_REPAIR,
    OUTPUT_AT,
    OUTPUT_LON,
    OUTPUT_LAT,
    OUTPUT_LABEL,
    OUTPUT_TABLE,
    OUTPUT_ROW
} FixOutput;

typedef struct Reading
{
    Repair *repairs;
    MemoryContext context;
} Reading;

static double
degrees_of(Datum value, Oid type)
{
    if (type == FLOAT8OID)
        return DatumGetFloat8(value);
    if (type == FLOAT4OID)
        return DatumGetFloat4(value);
    if (type == NUMERICOID)
        return DatumGetFloat8(DirectFunctionCall1(numeric_float8, value));
    return (double) integer_of_datum(value, type);
}

/* `columns` are the numbers that the follow's columns have in this row. */
void
touch_row(const Follow *follow, const AttrNumber *columns, TupleTableSlot *row)
{
    Datum values[FIX_LABEL];
    bool is_null;

    for (int role = 0; role < FIX_LABEL; role++)
    {
        values[role] = slot_getattr(row, columns[role], &is_null);
        if (is_null)
            return;
    }

    Vertex position = {degrees_of(values[FIX_LON], follow->types[FIX_LON]),
                       degrees_of(values[FIX_LAT], follow->types[FIX_LAT])};
    int64 time = DatumGetTimestampTz(values[FIX_AT]);
    Touch touch = {.id = values[FIX_ID], .first = time, .last = time, .fixes = 1};

    if (follow->types[FIX_ID] == BPCHAROID)
        touch.id = DirectFunctionCall1(rtrim1, touch.id);
    if (earth_position(&position))
        touches_add(touches_of(follow), touch);
}

/* The table is "f" in all these queries. */
static char *
column(const Follow *follow, FixColumn role)
{
    return psprintf("f.%s", quote_identifier(follow->columns[role]));
}

/* As earth_position says. */
static char *
has_position(const Follow *follow)
{
    const char *lon = column(follow, FIX_LON), *lat = column(follow, FIX_LAT);

    return psprintf("%s::float8 <> 'NaN' AND %s::float8 <> 'NaN'"
                    " AND (%s::float8 <> 181 OR %s::float8 <> 91)",
                    lon, lat, lon, lat);
}

/* A RowSink. */
static void
take_touch(void *touches, const TupleTableSlot *row)
{
    const Datum *values = row->tts_values;

    touches_add(touches, (Touch){.id = values[0],
                                 .first = DatumGetTimestampTz(values[1]),
                                 .last = DatumGetTimestampTz(values[2]),
                                 .fixes = DatumGetInt64(values[3])});
}

/* Touches all fixes of the followed table, or of one that is or was its partition. */
void
touch_table(const Follow *follow, Oid table)
{
    const char *id = column(follow, FIX_ID), *at = column(follow, FIX_AT);
    Sql sql = {.table = table,
               .text = psprintf("SELECT %s::%s, min(%s::timestamptz), max(%s::timestamptz),"
                                " count(*) FROM %s f"
                                " WHERE %s IS NOT NULL AND %s IS NOT NULL AND %s GROUP BY 1",
                                id, format_type_be_qualified(follow->id_type), at, at,
                                table_name(table), id, at, has_position(follow))};

    sql_read(&sql, take_touch, touches_of(follow));
}

/* A RowSink. */
static void
take_fix(void *context, const TupleTableSlot *row)
{
    const Reading *reading = context;
    const Datum *values = row->tts_values;
    Repair *repair = &reading->repairs[DatumGetInt64(values[OUTPUT_REPAIR]) - 1];
    Text label = row->tts_isnull[OUTPUT_LABEL] ? TEXT_NULL : text_of_datum(values[OUTPUT_LABEL]);
    MemoryContext caller = MemoryContextSwitchTo(reading->context);

    if (label.bytes != NULL)
        label.bytes = pnstrdup(label.bytes, label.size);
    repair->fixes = array_reserve(repair->fixes, &repair->fix_capacity, repair->fix_count + 1,
                                  sizeof(StoredFix));
    repair->fixes[repair->fix_count++] =
        (StoredFix){{{DatumGetFloat8(values[OUTPUT_LON]), DatumGetFloat8(values[OUTPUT_LAT])},
                     DatumGetTimestampTz(values[OUTPUT_AT])},
                    label,
                    DatumGetObjectId(values[OUTPUT_TABLE]),
                    row_of_tid((ItemPointer) DatumGetPointer(values[OUTPUT_ROW]))};
    MemoryContextSwitchTo(caller);
}

/* The fixes of repair "p" on one side of its anchor. */
static char *
one_side(const Follow *follow, const char *comparison, const char *direction)
{
    const char *at = column(follow, FIX_AT);
    const char *label = follow->columns[FIX_LABEL] != NULL ? column(follow, FIX_LABEL) : "NULL";
    Oid id_type = follow->types[FIX_ID] == BPCHAROID ? BPCHAROID : follow->id_type;

    return psprintf(
        "SELECT %s::timestamptz, %s::float8, %s::float8, %s::text, f.tableoid, f.ctid FROM %s f"
        " WHERE %s = p.id::%s AND %s %s p.anchor AND %s"
        " ORDER BY %s %s FETCH FIRST (p.reach) ROWS WITH TIES",
        at, column(follow, FIX_LON), column(follow, FIX_LAT), label, table_name(follow->fixes),
        column(follow, FIX_ID), format_type_with_typemod(id_type, -1), at, comparison,
        has_position(follow), at, direction);
}

void
read_fixes(const Follow *follow, Repair *repairs, int count)
{
    Datum *ids = palloc(count * sizeof(Datum));
    Datum *anchors = palloc(count * sizeof(Datum));
    Datum *reaches = palloc(count * sizeof(Datum));
    Sql sql = {.table = follow->fixes, .is_lookup = true};

    for (int i = 0; i < count; i++)
    {
        ids[i] = repairs[i].id;
        anchors[i] = TimestampTzGetDatum(repairs[i].anchor);
        reaches[i] = Int64GetDatum(repairs[i].reach);
    }
    sql.text = psprintf("SELECT p.n, near.* FROM unnest($1::%s[], $2::timestamptz[], $3::bigint[])"
                        " WITH ORDINALITY p(id, anchor, reach, n),"
                        " LATERAL ((%s) UNION ALL SELECT * FROM (%s) later"
                        " WHERE p.anchor < 'infinity') near",
                        format_type_be_qualified(follow->id_type), one_side(follow, "<=", "DESC"),
                        one_side(follow, ">", "ASC"));
    sql_add_array(&sql, follow->id_type, ids, NULL, count);
    sql_add_array(&sql, TIMESTAMPTZOID, anchors, NULL, count);
    sql_add_array(&sql, INT8OID, reaches, NULL, count);
    sql_read(&sql, take_fix, &(Reading){repairs, CurrentMemoryContext});
}
