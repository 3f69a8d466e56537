/*
 * How many rows a sequential function returns, from the statistics of a table of units. Only the
 * catalogs are read, so planning waits for no lock, and fails over nothing that is wrong with the
 * call. Where they do not tell, the function's declared number stands.
 */
#include "plan/work.h"

#include "access/htup_details.h"
#include "access/transam.h"
#include "catalog/pg_class.h"
#include "catalog/pg_index.h"
#include "catalog/pg_statistic.h"
#include "catalog/pg_type_d.h"
#include "commands/defrem.h"
#include "miscadmin.h"
#include "nodes/nodeFuncs.h"
#include "nodes/supportnodes.h"
#include "optimizer/optimizer.h"
#include "utils/acl.h"
#include "utils/rls.h"
#include "utils/syscache.h"

#include "query/catalog.h"
#include "types/segment.h"

/* Of a visit to a region or period that is not known yet. */
#define DEFAULT_VISIT_UNITS 20

/* That a further step is met in order, if it is met. */
#define IN_ORDER_CHANCE 0.7

/* Of a trajectory that matches. */
#define OCCURRENCES_EACH 1.5

/* Copies of the rows of pg_statistic; NULL where there is none to be read. */
typedef struct UnitTable
{
    double units;
    double trajectories;
    HeapTuple segments;
    HeapTuple labels;
    HeapTuple ids;
} UnitTable;

static bool
is_id(HeapTuple index, int column)
{
    bool is_null;
    const oidvector *classes = (const oidvector *) DatumGetPointer(
        SysCacheGetAttr(INDEXRELID, index, Anum_pg_index_indclass, &is_null));
    Oid families[INDEX_MAX_KEYS], types[INDEX_MAX_KEYS];

    for (int i = 0; i <= column; i++)
        if (!get_opclass_opfamily_and_input_type(classes->values[i], &families[i], &types[i]))
            return false;
    return is_id_column(families, types, column);
}

/* What the function itself would require. An expression needs the whole table. */
static bool
may_read(Oid table, AttrNumber column)
{
    bool is_missing = false;

    if (check_enable_rls(table, InvalidOid, true) == RLS_ENABLED)
        return false;
    if (pg_class_aclcheck_ext(table, GetUserId(), ACL_SELECT, &is_missing) == ACLCHECK_OK)
        return true;
    return column != InvalidAttrNumber &&
           pg_attribute_aclcheck_ext(table, column, GetUserId(), ACL_SELECT, &is_missing) ==
               ACLCHECK_OK;
}

static HeapTuple
column_statistics(const FormData_pg_index *index, int column)
{
    AttrNumber number = index->indkey.values[column];
    bool is_partitioned = get_rel_relkind(index->indrelid) == RELKIND_PARTITIONED_TABLE;

    if (!may_read(index->indrelid, number))
        return NULL;
    if (number == InvalidAttrNumber)
        return SearchSysCacheCopy3(STATRELATTINH, ObjectIdGetDatum(index->indexrelid),
                                   Int16GetDatum(column + 1), BoolGetDatum(false));
    return SearchSysCacheCopy3(STATRELATTINH, ObjectIdGetDatum(index->indrelid),
                               Int16GetDatum(number), BoolGetDatum(is_partitioned));
}

/* Not above zero if it is not known. */
static double
row_count(Oid relation)
{
    HeapTuple tuple = SearchSysCacheCopy1(RELOID, ObjectIdGetDatum(relation));

    return HeapTupleIsValid(tuple) ? ((Form_pg_class) GETSTRUCT(tuple))->reltuples : 0;
}

static bool
is_irwi(Oid index)
{
    HeapTuple tuple = SearchSysCacheCopy1(RELOID, ObjectIdGetDatum(index));

    return HeapTupleIsValid(tuple) &&
           ((Form_pg_class) GETSTRUCT(tuple))->relam == get_am_oid("irwi", true);
}

/* False unless this is an index on units with ids, whose table has statistics to be read. */
static bool
read_index(Oid oid, UnitTable *table)
{
    HeapTuple tuple = SearchSysCacheCopy1(INDEXRELID, ObjectIdGetDatum(oid));

    *table = (UnitTable){0};
    if (!HeapTupleIsValid(tuple))
        return false;

    const FormData_pg_index *index = (Form_pg_index) GETSTRUCT(tuple);

    if (!is_irwi(oid) || own_type(get_atttype(oid, 1)) != TYPE_SEGMENT)
        return false;
    table->segments = column_statistics(index, 0);
    for (int column = 1; column < index->indnkeyatts; column++)
    {
        if (is_id(tuple, column))
            table->ids = column_statistics(index, column);
        else
            table->labels = column_statistics(index, column);
    }
    table->units = row_count(row_count(oid) > 0 ? oid : index->indrelid);
    return table->segments != NULL && table->ids != NULL && table->units > 0;
}

/* Of a table's suitable indexes, the one with the most rows is not partial. */
static bool
read_table(Oid relation, UnitTable *best)
{
    List *indexes = lappend_oid(valid_indexes(relation), relation);
    UnitTable table;

    *best = (UnitTable){0};
    for (int i = 0; i < list_length(indexes); i++)
        if (read_index(list_nth_oid(indexes, i), &table) && table.units > best->units)
            *best = table;
    return best->units > 0;
}

static double
distinct_values(HeapTuple statistics, double rows)
{
    double distinct = ((Form_pg_statistic) GETSTRUCT(statistics))->stadistinct;

    return Max(Min(distinct < 0 ? -distinct * rows : distinct, rows), 1);
}

/* Steps give labels as text. A type's output function is run only if it is the server's own. */
static bool
names_value(const Guess *guess, Datum value, Oid type)
{
    Oid output;
    bool is_varlena;

    getTypeOutputInfo(type, &output, &is_varlena);
    if (output >= FirstNormalObjectId)
        return false;

    const char *label = OidOutputFunctionCall(output, value);

    return guess_takes_label(guess, label_hash((Text){label, (int) strlen(label)})) !=
           guess_only_excepts(guess);
}

/* Of the labels that a step names: common ones by their frequencies, the others as equally rare. */
static double
named_share(const UnitTable *table, const Guess *guess)
{
    double rest = 1 - ((Form_pg_statistic) GETSTRUCT(table->labels))->stanullfrac;
    double share = 0;
    int not_common = guess->label_count;
    AttStatsSlot common;

    get_attstatsslot(&common, table->labels, STATISTIC_KIND_MCV, InvalidOid,
                     ATTSTATSSLOT_VALUES | ATTSTATSSLOT_NUMBERS);
    for (int i = 0; i < common.nvalues; i++)
    {
        bool is_named = names_value(guess, common.values[i], common.valuetype);

        rest -= common.numbers[i];
        share += is_named ? common.numbers[i] : 0;
        not_common -= is_named;
    }

    double others = Max(distinct_values(table->labels, table->units) - common.nvalues, 1);

    free_attstatsslot(&common);
    return Min(share + Max(rest, 0) * Min(Max(not_common, 0) / others, 1), 1);
}

static double
label_share(const UnitTable *table, const Guess *guess)
{
    if (guess->labels == NULL)
        return guess->unknown & STEP_LABELS ? DEFAULT_LABEL_SHARE : 1;

    double named = table->labels != NULL ? named_share(table, guess) : DEFAULT_LABEL_SHARE;

    return guess_only_excepts(guess) ? 1 - named : named;
}

static double
share_of_side(double way, double side)
{
    return way == 0 ? 0 : way < side ? way / side : 1;
}

/* Of the units in a window, the share with which a trajectory enters it. */
static double
entering_share(const UnitTable *table, const Guess *guess)
{
    const Mbb *bounds = &guess->bounds;
    double width = bounds->rect.xmax - bounds->rect.xmin;
    double height = bounds->rect.ymax - bounds->rect.ymin;
    double period = Min((double) bounds->tmax - (double) bounds->tmin, guess->times_spacing) *
                    guess->times_share;
    double share = 0;
    AttStatsSlot sample;

    if ((guess->unknown & (STEP_REGION | TIME_PARTS)) ||
        !segment_sample_of(table->segments, &sample))
        return 1.0 / DEFAULT_VISIT_UNITS;
    for (int i = 0; i < sample.nvalues; i++)
    {
        const Segment *segment = DatumGetSegment(sample.values[i]);
        Rect rect = rect_between(segment->from.at, segment->to.at);
        double sides = share_of_side(rect.xmax - rect.xmin, width) +
                       share_of_side(rect.ymax - rect.ymin, height) +
                       share_of_side((double) segment_duration(segment), period);

        share += Min(sides, 1) / sample.nvalues;
    }
    free_attstatsslot(&sample);
    return share;
}

/* A trajectory starts in the window or enters it, and there has time for so many labels. */
static StepShares
shares_of_step(const UnitTable *table, Guess *guess)
{
    double inside = share_of_segments(table->segments, guess);
    double labelled = label_share(table, guess);
    double units_each = inside * table->units / table->trajectories;
    double meeting = 1 - (1 - inside) * exp(-units_each * entering_share(table, guess));
    double labels_seen = meeting > 0 ? 1 + units_each / meeting / UNITS_PER_LABEL_RUN : 0;

    return (StepShares){meeting * (1 - pow(1 - labelled, labels_seen)), inside * labelled};
}

/* The function's symbol tells whether a row is a trajectory, a unit or an occurrence. */
static double
rows_returned(const UnitTable *table, Guesses guesses, const char *symbol)
{
    double matching = guesses.count > 0;
    double units_each = 0;

    for (int i = 0; i < guesses.count; i++)
    {
        StepShares shares = shares_of_step(table, &guesses.steps[i]);

        CHECK_FOR_INTERRUPTS();
        if (shares.rows == 0)
            return 0;
        matching = share_of_both(matching, shares.rows) * (i > 0 ? IN_ORDER_CHANCE : 1) *
                   chance_of_parts(guesses.steps[i].parts);
        units_each += guesses.steps[i].parts & (STEP_AT_START | STEP_AT_END)
                          ? 1
                          : shares.units * table->units / (shares.rows * table->trajectories);
    }
    if (strstr(symbol, "_units") != NULL)
        return matching * table->trajectories * units_each;
    return matching * table->trajectories *
           (strstr(symbol, "_occurrences") != NULL ? OCCURRENCES_EACH : 1);
}

/* For functions whose last two arguments are an index or table, and steps. */
SQL_FUNCTION(irwi_sequential_support)
{
    SupportRequestRows *request = (SupportRequestRows *) PG_GETARG_POINTER(0);

    if (!IsA(request, SupportRequestRows) || request->root == NULL || !is_funcclause(request->node))
        PG_RETURN_POINTER(NULL);

    const List *arguments = ((FuncExpr *) request->node)->args;
    int count = list_length(arguments);
    const Const *relation = count >= 2 ? list_nth(arguments, count - 2) : NULL;
    UnitTable table;

    if (relation == NULL || !IsA(relation, Const) || relation->consttype != REGCLASSOID ||
        relation->constisnull || !read_table(DatumGetObjectId(relation->constvalue), &table))
        PG_RETURN_POINTER(NULL);
    table.trajectories = distinct_values(table.ids, table.units);

    Guesses guesses = guess_steps(llast(arguments));

    request->rows = clamp_row_est(rows_returned(&table, guesses, symbol_of(request->funcid)));
    guesses_free(guesses);
    PG_RETURN_POINTER(request);
}
