#include "query/select.h"

#include "access/sysattr.h"
#include "catalog/pg_type.h"
#include "nodes/makefuncs.h"
#include "nodes/nodeFuncs.h"
#include "utils/array.h"
#include "utils/builtins.h"
#include "utils/lsyscache.h"
#include "utils/memutils.h"
#include "utils/syscache.h"

#include "pattern/evidence.h"
#include "query/catalog.h"
#include "query/statement.h"
#include "storage/rows.h"
#include "types/segment.h"
#include "util/spool.h"

/* A SELECT without a region names the trajectories in the running, up to this many. */
#define MAX_NAMED_IDS 10000

typedef enum Output
{
    OUTPUT_ID,
    OUTPUT_SEGMENT,
    OUTPUT_ROW,
    OUTPUT_LABEL
} Output;

/* What is kept of a unit that may be listed. Its label follows. */
typedef struct Description
{
    int64 row;
    int label_size; /* -1 for NULL */
} Description;

/* The Origin of the selected units. Their labels have been tested, and their rows seen. */
typedef struct Selecting
{
    Origin origin;
    const Target *target;
    const Pattern *pattern;
    List *columns; /* the index's expressions */
    Names *names;
    Evidence *evidence;
    const IdSet *running; /* NULL for all */
    int condition;        /* being selected */
    bool lists_units;
    Spool descriptions; /* a listed unit is a piece of its own, whose serial is its place here */
    int count;
    Unit units[RUN_MAX_UNITS];
} Selecting;

/* A column of the index as a value of the type that its operators take. */
static Expr *
operand(const Selecting *selecting, int column)
{
    Node *value = list_nth(selecting->columns, column);
    Oid type = selecting->target->index->rd_opcintype[column];

    if (type == ANYENUMOID || type == exprType(value))
        return (Expr *) value;
    return (Expr *) makeRelabelType((Expr *) value, type, -1, exprCollation(value),
                                    COERCE_IMPLICIT_CAST);
}

static Oid
index_operator(const Selecting *selecting, int column, Oid other_type, int strategy)
{
    Relation index = selecting->target->index;
    Oid member = get_opfamily_member(index->rd_opfamily[column], index->rd_opcintype[column],
                                     other_type, strategy);

    if (!OidIsValid(member))
        ereport(
            ERROR, errcode(ERRCODE_UNDEFINED_FUNCTION),
            errmsg("the operator class of column %d of index \"%s\" has no operator for type %s",
                   column + 1, RelationGetRelationName(index), format_type_be(other_type)));
    return member;
}

static Expr *
in_window(const Selecting *selecting, const Step *step)
{
    Oid segment_type = selecting->target->index->rd_opcintype[0];
    Oid schema =
        GetSysCacheOid1(TYPEOID, Anum_pg_type_typnamespace, ObjectIdGetDatum(segment_type));
    Oid type = GetSysCacheOid2(TYPENAMENSP, Anum_pg_type_oid, CStringGetDatum("irwi_window"),
                               ObjectIdGetDatum(schema));
    Step window = {
        .parts = step->parts & WINDOW_PARTS, .region = step->region, .period = step->period};

    if (!(step->parts & STEP_PERIOD) && (step->parts & STEP_TIMES))
    {
        window.parts |= STEP_PERIOD;
        window.period = periods_hull(step->times);
    }
    return make_opclause(
        index_operator(selecting, 0, type, STRATEGY_SEGMENT_OVERLAPS), BOOLOID, false,
        operand(selecting, 0),
        (Expr *) makeConst(type, -1, InvalidOid, -1, step_datum(&window), false, false), InvalidOid,
        InvalidOid);
}

static Expr *
equals_any(const Selecting *selecting, int column, Oid equals, ArrayBuildState *values)
{
    ScalarArrayOpExpr *test = makeNode(ScalarArrayOpExpr);
    Oid type = get_array_type(values->element_type);

    test->opno = equals;
    test->useOr = true;
    test->inputcollid = selecting->target->index->rd_indcollation[column];
    test->location = -1;
    test->args = list_make2(operand(selecting, column),
                            makeConst(type, -1, get_typcollation(type), -1,
                                      makeArrayResult(values, CurrentMemoryContext), false, false));
    return (Expr *) test;
}

static Expr *
has_label(const Selecting *selecting, Labels labels)
{
    const Columns *columns = &selecting->target->columns;
    Oid type = columns->label_type == ANYENUMOID ? getBaseType(columns->label_column_type)
                                                 : columns->label_type;
    ArrayBuildState *values = initArrayResult(type, CurrentMemoryContext, false);

    for (int i = 0; i < labels.count; i++)
        accumArrayResult(values, label_input(columns, labels.texts[i]), false, type,
                         CurrentMemoryContext);
    return equals_any(
        selecting, columns->label,
        index_operator(selecting, columns->label, columns->label_type, STRATEGY_LABEL_EQUALS),
        values);
}

static Expr *
is_not_true(Expr *condition)
{
    BooleanTest *test = makeNode(BooleanTest);

    test->arg = condition;
    test->booltesttype = IS_NOT_TRUE;
    test->location = -1;
    return (Expr *) test;
}

static Datum
id_datum(const Selecting *selecting, int64 id)
{
    Oid type = selecting->target->columns.id_type;

    return is_name_type(type) ? name_datum(selecting->names->met[id - 1], type) : Int64GetDatum(id);
}

static Expr *
is_in_the_running(const Selecting *selecting)
{
    const Columns *columns = &selecting->target->columns;
    Oid type = is_name_type(columns->id_type) ? columns->id_type : INT8OID;
    ArrayBuildState *values = initArrayResult(type, CurrentMemoryContext, false);

    for (int i = 0; i < selecting->running->count; i++)
    {
        IdRange range = selecting->running->ranges[i];

        for (int64 offset = 0; offset <= range.last - range.first; offset++)
            accumArrayResult(values, id_datum(selecting, range.first + offset), false, type,
                             CurrentMemoryContext);
    }
    return equals_any(selecting, columns->id,
                      index_operator(selecting, columns->id, type, columns->id_strategy), values);
}

static List *
conditions_for(const Selecting *selecting, const Step *step)
{
    List *conditions = list_make1(in_window(selecting, step));
    Node *predicate = index_predicate(selecting->target->index);

    if (step->parts & STEP_LABELS)
        conditions = lappend(conditions, has_label(selecting, step->labels));
    if (step->parts & STEP_EXCEPT_LABELS)
        conditions = lappend(conditions, is_not_true(has_label(selecting, step->except_labels)));
    if (step->region == NULL && selecting->running != NULL &&
        idset_cardinality(selecting->running) <= MAX_NAMED_IDS)
        conditions = lappend(conditions, is_in_the_running(selecting));
    return predicate != NULL ? lappend(conditions, predicate) : conditions;
}

static List *
outputs_for(const Selecting *selecting)
{
    const Columns *columns = &selecting->target->columns;
    List *outputs = list_make2(operand(selecting, columns->id), operand(selecting, 0));

    if (selecting->lists_units)
        outputs =
            lappend(outputs, makeVar(1, SelfItemPointerAttributeNumber, TIDOID, -1, InvalidOid, 0));
    if (selecting->lists_units && columns->label != NO_COLUMN)
        outputs = lappend(outputs, operand(selecting, columns->label));
    return outputs;
}

static void
end_run(Selecting *selecting, int64 serial)
{
    RunImage image;

    if (selecting->count == 0)
        return;
    run_encode(&image, selecting->units, selecting->count);

    Piece piece = {.tmin = selecting->units[0].segment.from.t,
                   .tmax = selecting->units[selecting->count - 1].segment.to.t,
                   .origin = &selecting->origin,
                   .serial = serial,
                   .size = image.size};

    evidence_add(selecting->evidence, selecting->units[0].id,
                 (ConditionSet){selecting->condition, 1}, &piece, image.bytes);
    selecting->count = 0;
}

/* Returns its place. */
static int64
keep_description(Selecting *selecting, const TupleTableSlot *row)
{
    int64 place = (int64) selecting->descriptions.size;
    Description description = {.label_size = -1};
    Text label = TEXT_NULL;

    if (!row->tts_isnull[OUTPUT_ROW])
        description.row = row_of_tid((ItemPointer) DatumGetPointer(row->tts_values[OUTPUT_ROW]));
    if (row->tts_nvalid > OUTPUT_LABEL && !row->tts_isnull[OUTPUT_LABEL])
    {
        label = label_as_text(&selecting->target->columns, row->tts_values[OUTPUT_LABEL]);
        description.label_size = label.size;
    }
    spool_append(&selecting->descriptions, &description, sizeof(description));
    spool_append(&selecting->descriptions, label.bytes, label.size);
    return place;
}

static Text
describe_unit(Origin *origin, const Hit *hit, int64 *row)
{
    Spool *descriptions = &((Selecting *) origin)->descriptions;
    Description description;

    spool_read(descriptions, hit->serial, &description, sizeof(description));
    *row = description.row;
    if (description.label_size < 0)
        return TEXT_NULL;

    char *label = palloc(description.label_size);

    spool_read(descriptions, hit->serial + sizeof(description), label, description.label_size);
    return (Text){label, description.label_size};
}

/* A name that the first step has not met is out of the running, and so is the 0 that it gets. */
static int64
id_of(const Selecting *selecting, Datum value)
{
    Oid type = selecting->target->columns.id_type;

    if (!is_name_type(type))
        return integer_of_datum(value, type);
    if (selecting->running != NULL)
        return names_find(selecting->names, name_of_datum(value, type));
    return names_add(selecting->names, name_of_datum(value, type));
}

/* A RowSink. */
static void
take_row(void *context, const TupleTableSlot *row)
{
    Selecting *selecting = context;

    if (row->tts_isnull[OUTPUT_ID] || row->tts_isnull[OUTPUT_SEGMENT])
        return;

    Unit unit = {.segment = *DatumGetSegment(row->tts_values[OUTPUT_SEGMENT]),
                 .id = id_of(selecting, row->tts_values[OUTPUT_ID]),
                 .label = LABEL_NULL};

    if (!evidence_wants(selecting->evidence, unit.id))
        return;
    if (selecting->count == RUN_MAX_UNITS ||
        (selecting->count > 0 && !unit_continues(&selecting->units[selecting->count - 1], &unit)))
        end_run(selecting, 0);
    selecting->units[selecting->count++] = unit;
    if (selecting->lists_units)
        end_run(selecting, keep_description(selecting, row));
}

static void
select_condition(Selecting *selecting, int condition, const Answer *answer)
{
    MemoryContext own =
        AllocSetContextCreate(CurrentMemoryContext, "irwi select", ALLOCSET_DEFAULT_SIZES);
    MemoryContext caller = MemoryContextSwitchTo(own);
    bool is_step = condition < selecting->pattern->order.count;

    selecting->condition = condition;
    selecting->lists_units = is_step && answer->unit != NULL;
    run_select(selecting->target->table, outputs_for(selecting),
               conditions_for(selecting, selecting->pattern->steps[condition]), take_row,
               selecting);
    end_run(selecting, 0);
    MemoryContextSwitchTo(caller);
    MemoryContextDelete(own);
    if (is_step)
        selecting->running = evidence_close_step(selecting->evidence, condition);
}

/* The steps with a region go first, as they tend to leave the fewest trajectories. */
void
search_by_select(const Target *target, Steps steps, const Answer *answer, Names *names)
{
    const Pattern *pattern = pattern_create(steps);
    const int count = condition_count(&pattern->order);
    size_t memory = (size_t) work_mem * 1024;
    Selecting selecting = {
        .origin = {.labels = palloc0(count * sizeof(LabelTest)), .describe = describe_unit},
        .target = target,
        .pattern = pattern,
        .names = names,
        .columns = index_column_expressions(target->index, target->table),
        .evidence = evidence_begin(pattern, memory)};

    spool_init(&selecting.descriptions, memory / 4);
    for (int i = 0; i < steps.count; i++)
        if (steps.steps[i].region != NULL)
            select_condition(&selecting, i, answer);
    for (int i = 0; i < steps.count; i++)
        if (steps.steps[i].region == NULL)
            select_condition(&selecting, i, answer);
    if (pattern->parts & SPOILING_PARTS)
        selecting.running = evidence_sift(selecting.evidence);
    for (int i = steps.count; i < count; i++)
        if (pattern->steps[i] != NULL)
            select_condition(&selecting, i, answer);
    evidence_conclude(selecting.evidence, answer);
    spool_free(&selecting.descriptions);
}
