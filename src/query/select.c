#include "query/select.h"

#include "access/htup_details.h"
#include "catalog/pg_collation_d.h"
#include "catalog/pg_type.h"
#include "executor/spi.h"
#include "miscadmin.h"
#include "nodes/makefuncs.h"
#include "utils/array.h"
#include "utils/builtins.h"
#include "utils/lsyscache.h"
#include "utils/memutils.h"
#include "utils/ruleutils.h"
#include "utils/syscache.h"

#include "storage/rows.h"
#include "types/segment.h"

#define BATCH_ROWS 1000

typedef enum SelectColumn
{
    COLUMN_ID,
    COLUMN_SEGMENT,
    COLUMN_LABEL,
    COLUMN_ROW,
    COLUMN_COUNT
} SelectColumn;

typedef struct Selecting
{
    const Target *target;
    bool lists_units;
    Evidence *evidence;
    int64 units;
} Selecting;

/* The SQL for an index column, quoted as need be. */
static char *
column_sql(const Target *target, int column)
{
    Datum sql =
        DirectFunctionCall3(pg_get_indexdef_ext, ObjectIdGetDatum(RelationGetRelid(target->index)),
                            Int32GetDatum(column + 1), BoolGetDatum(false));

    return psprintf("(%s)", TextDatumGetCString(sql));
}

/* The schema of the extension, and the type irwi_window in it. */
static Oid
find_schema(const Target *target, Oid *window_type)
{
    Oid segment_type = target->index->rd_opcintype[0];
    Oid schema =
        GetSysCacheOid1(TYPEOID, Anum_pg_type_typnamespace, ObjectIdGetDatum(segment_type));

    *window_type = GetSysCacheOid2(TYPENAMENSP, Anum_pg_type_oid, CStringGetDatum("irwi_window"),
                                   ObjectIdGetDatum(schema));
    return schema;
}

static Oid
label_element_type(const Columns *columns)
{
    return columns->label_type == TEXTOID ? TEXTOID : getBaseType(columns->label_column_type);
}

/* $1 is the window, and $2 the labels. */
static char *
step_sql(const Selecting *selecting, const Step *step, Oid schema)
{
    const Target *target = selecting->target;
    const Columns *columns = &target->columns;
    Relation table = target->table;
    List *predicate = RelationGetIndexPredicate(target->index);
    char *label = columns->label == NO_COLUMN ? "NULL" : column_sql(target, columns->label);
    StringInfoData sql;

    initStringInfo(&sql);
    appendStringInfo(&sql, "SELECT %s, %s", column_sql(target, columns->id), column_sql(target, 0));
    if (selecting->lists_units)
        appendStringInfo(&sql, ", %s, ctid", label);
    appendStringInfo(&sql, " FROM %s WHERE %s OPERATOR(%s.&&) $1",
                     quote_qualified_identifier(get_namespace_name(RelationGetNamespace(table)),
                                                RelationGetRelationName(table)),
                     column_sql(target, 0), quote_identifier(get_namespace_name(schema)));
    if (step->parts & STEP_LABELS)
    {
        Oid collation = target->index->rd_indcollation[columns->label];

        appendStringInfo(&sql, " AND %s::%s", label,
                         format_type_be_qualified(label_element_type(columns)));
        if (OidIsValid(collation) && collation != DEFAULT_COLLATION_OID)
            appendStringInfo(&sql, " COLLATE %s", generate_collation_name(collation));
        appendStringInfoString(&sql, " OPERATOR(pg_catalog.=) ANY ($2)");
    }
    if (predicate != NIL)
        appendStringInfo(&sql, " AND (%s)",
                         deparse_expression((Node *) make_ands_explicit(predicate),
                                            deparse_context_for(RelationGetRelationName(table),
                                                                RelationGetRelid(table)),
                                            false, false));
    return sql.data;
}

static Datum
label_array(const Columns *columns, const Step *step)
{
    Oid type = label_element_type(columns);
    ArrayBuildState *array = initArrayResult(type, CurrentMemoryContext, false);

    for (int i = 0; i < step->label_count; i++)
        accumArrayResult(array, label_input(columns, step->labels[i]), false, type,
                         CurrentMemoryContext);
    return makeArrayResult(array, CurrentMemoryContext);
}

static Portal
open_step(const Selecting *selecting, const Step *step)
{
    const Columns *columns = &selecting->target->columns;
    Step window = {.parts = step->parts & (STEP_REGION | STEP_PERIOD),
                   .region = step->region,
                   .period = step->period};
    Datum values[] = {step_datum(&window), label_array(columns, step)};
    Oid types[] = {InvalidOid, get_array_type(label_element_type(columns))};
    Oid schema = find_schema(selecting->target, &types[0]);

    return SPI_cursor_open_with_args(NULL, step_sql(selecting, step, schema), lengthof(values),
                                     types, values, NULL, true, CURSOR_OPT_NO_SCROLL);
}

static void
take_row(Selecting *selecting, int step, const Window *window, HeapTuple row, TupleDesc layout)
{
    const Columns *columns = &selecting->target->columns;
    Datum values[COLUMN_COUNT];
    bool nulls[COLUMN_COUNT];
    SpanList times = {0};

    heap_deform_tuple(row, layout, values, nulls);
    if (nulls[COLUMN_ID] || nulls[COLUMN_SEGMENT])
        return;

    MatchedUnit unit = {.id = integer_of_datum(values[COLUMN_ID], columns->id_type),
                        .step = step,
                        .origin = selecting->units++,
                        .segment = *DatumGetSegment(values[COLUMN_SEGMENT])};

    window_clip(window, &unit.segment, &times);
    for (int i = 0; i < times.count; i++)
        evidence_add_span(selecting->evidence, unit.id, step, times.spans[i]);
    if (!selecting->lists_units || times.count == 0)
        return;
    if (!nulls[COLUMN_ROW])
        unit.row = row_of_tid((ItemPointer) DatumGetPointer(values[COLUMN_ROW]));
    if (!nulls[COLUMN_LABEL])
        unit.label = label_as_text(columns, values[COLUMN_LABEL]);
    evidence_add_unit(selecting->evidence, &unit, &times);
}

static void
select_step(Selecting *selecting, const Step *step, int number)
{
    Window window = step_window(step);

    SPI_connect();

    Portal portal = open_step(selecting, step);
    MemoryContext batch =
        AllocSetContextCreate(CurrentMemoryContext, "irwi rows", ALLOCSET_DEFAULT_SIZES);

    for (uint64 count = BATCH_ROWS; count == BATCH_ROWS; MemoryContextReset(batch))
    {
        SPI_cursor_fetch(portal, true, BATCH_ROWS);
        count = SPI_processed;

        MemoryContext caller = MemoryContextSwitchTo(batch);

        for (uint64 i = 0; i < count; i++)
            take_row(selecting, number, &window, SPI_tuptable->vals[i], SPI_tuptable->tupdesc);
        MemoryContextSwitchTo(caller);
        SPI_freetuptable(SPI_tuptable);
    }
    SPI_cursor_close(portal);
    SPI_finish();
}

/* All SELECTs are read-only, and so share the calling query's snapshot. */
void
search_by_select(const Target *target, Steps steps, const Answer *answer)
{
    Selecting selecting = {.target = target,
                           .lists_units = answer->unit != NULL,
                           .evidence = evidence_begin(steps, (size_t) work_mem * 1024)};

    for (int step = 0; step < steps.count; step++)
        select_step(&selecting, &steps.steps[step], step);
    evidence_conclude(selecting.evidence, answer);
}
