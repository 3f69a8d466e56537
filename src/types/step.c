/* Making steps and windows, and their stored form. */
#include "types/step.h"

#include "catalog/pg_type_d.h"
#include "common/int.h"
#include "utils/array.h"
#include "utils/expandeddatum.h"
#include "utils/rangetypes.h"
#include "utils/timestamp.h"

#include "types/region.h"
#include "util/memo.h"

#define STEP_FORMAT 1

/* Followed by the region, if any, and then by each label as a uint16 size and its bytes. */
typedef struct StoredStep
{
    int32 varlena_header;
    uint8 format;
    uint8 parts;
    uint8 period_shape;
    uint8 unused;
    int64 lower;
    int64 upper;
    int64 within;
    uint32 region_size;
    uint32 label_count;
} StoredStep;

/* What irwi_step() returns, so that a large region is not copied for every row of a join. */
typedef struct ExpandedStep
{
    ExpandedObjectHeader header;
    Step step;
} ExpandedStep;

void
check_label_size(Text label)
{
    if (unlikely(label.size > MAX_LABEL_SIZE))
        ereport(ERROR, errcode(ERRCODE_PROGRAM_LIMIT_EXCEEDED),
                errmsg("a label can have at most %d bytes, but one has %d", MAX_LABEL_SIZE,
                       label.size));
}

static bool
is_timestamp(int64 t)
{
    return TIMESTAMP_NOT_FINITE(t) || IS_VALID_TIMESTAMP(t);
}

static void
step_validate(const Step *step)
{
    const Period *period = &step->period;
    const uint8 both_bounds = PERIOD_HAS_LOWER | PERIOD_HAS_UPPER;

    if (!is_timestamp(period->lower) || !is_timestamp(period->upper))
        ereport(ERROR, errcode(ERRCODE_DATETIME_VALUE_OUT_OF_RANGE),
                errmsg("timestamp out of range"));
    if ((period->shape & both_bounds) == both_bounds && period->lower > period->upper)
        ereport(ERROR, errcode(ERRCODE_INVALID_PARAMETER_VALUE),
                errmsg("a period must not end before it starts"));
    if ((step->parts & STEP_WITHIN) && step->within <= 0)
        ereport(ERROR, errcode(ERRCODE_INVALID_PARAMETER_VALUE),
                errmsg("\"within\" must be positive"));
    if (step->label_count > MAX_STEP_LABELS)
        ereport(ERROR, errcode(ERRCODE_PROGRAM_LIMIT_EXCEEDED),
                errmsg("a step can name at most %d labels, but this one names %d", MAX_STEP_LABELS,
                       step->label_count));
    for (int i = 0; i < step->label_count; i++)
        check_label_size(step->labels[i]);
}

static size_t
stored_size(const Step *step)
{
    size_t size = sizeof(StoredStep) + (step->region != NULL ? VARSIZE(step->region) : 0);

    for (int i = 0; i < step->label_count; i++)
        size += sizeof(uint16) + step->labels[i].size;
    return size;
}

static void
store(const Step *step, StoredStep *stored, size_t size)
{
    size_t region_size = step->region != NULL ? VARSIZE(step->region) : 0;
    char *to = (char *) (stored + 1) + region_size;

    *stored = (StoredStep){.format = STEP_FORMAT,
                           .parts = step->parts,
                           .period_shape = step->period.shape,
                           .lower = step->period.lower,
                           .upper = step->period.upper,
                           .within = step->within,
                           .region_size = region_size,
                           .label_count = step->label_count};
    SET_VARSIZE(stored, size);
    if (step->region != NULL)
        memcpy(stored + 1, step->region, region_size);
    for (int i = 0; i < step->label_count; i++)
    {
        uint16 label_size = step->labels[i].size;

        memcpy(to, &label_size, sizeof(label_size));
        memcpy(to + sizeof(label_size), step->labels[i].bytes, label_size);
        to += sizeof(label_size) + label_size;
    }
}

/* Checks a step and stores it. */
Datum
step_datum(const Step *step)
{
    step_validate(step);

    size_t size = stored_size(step);
    StoredStep *stored = palloc(size);

    store(step, stored, size);
    return PointerGetDatum(stored);
}

static Size
expanded_size(ExpandedObjectHeader *header)
{
    return stored_size(&((ExpandedStep *) header)->step);
}

static void
flatten(ExpandedObjectHeader *header, void *result, Size size)
{
    store(&((ExpandedStep *) header)->step, result, size);
}

/*
 * Checks a step and hands it on without copying its parts, so it lasts only as long as they do.
 * That is all that a function's result must: whoever keeps a read-only expanded datum flattens it.
 */
static Datum
step_expanded_datum(const Step *step)
{
    static const ExpandedObjectMethods methods = {expanded_size, flatten};
    ExpandedStep *expanded = palloc(sizeof(ExpandedStep));

    step_validate(step);
    EOH_init_header(&expanded->header, &methods, CurrentMemoryContext);
    expanded->step = *step;
    return EOHPGetRODatum(&expanded->header);
}

/* Takes apart a step or a window. The result points into the datum or its detoasted copy. */
Step
step_of_datum(Datum datum)
{
    if (VARATT_IS_EXTERNAL_EXPANDED(DatumGetPointer(datum)))
        return ((const ExpandedStep *) DatumGetEOHP(datum))->step;

    const StoredStep *stored = memo_detoast(datum);

    check_format("irwi_step", stored->format, STEP_FORMAT);

    const char *from = (const char *) (stored + 1) + stored->region_size;
    Text *labels = stored->label_count > 0 ? palloc(stored->label_count * sizeof(Text)) : NULL;

    for (uint32 i = 0; i < stored->label_count; i++)
    {
        uint16 label_size;

        memcpy(&label_size, from, sizeof(label_size));
        labels[i] = (Text){from + sizeof(label_size), label_size};
        from += sizeof(label_size) + label_size;
    }
    return (Step){.parts = stored->parts,
                  .region =
                      stored->region_size > 0 ? region_of_datum(PointerGetDatum(stored + 1)) : NULL,
                  .period = {stored->period_shape, stored->lower, stored->upper},
                  .labels = labels,
                  .label_count = (int) stored->label_count,
                  .within = stored->within};
}

static Steps
steps_of_datums(const Datum *datums, int count)
{
    Steps steps = {palloc(count * sizeof(Step)), count};

    for (int i = 0; i < count; i++)
        steps.steps[i] = step_of_datum(datums[i]);
    if (steps.steps[0].parts & STEP_WITHIN)
        ereport(ERROR, errcode(ERRCODE_INVALID_PARAMETER_VALUE),
                errmsg("the first step cannot have \"within\""),
                errdetail("It limits the time since the step before."));
    return steps;
}

/* A query of one step or window. */
Steps
steps_of_step(Datum datum)
{
    return steps_of_datums(&datum, 1);
}

/* A query from an irwi_step[]. */
Steps
steps_of_array(Datum datum)
{
    ArrayType *array = unconstify(void *, memo_detoast(datum));
    Datum *elements;
    int count;

    if (array_contains_nulls(array))
        ereport(ERROR, errcode(ERRCODE_NULL_VALUE_NOT_ALLOWED), errmsg("a step must not be NULL"),
                errhint("irwi_step() is the step that restricts nothing."));
    deconstruct_array(array, ARR_ELEMTYPE(array), -1, false, TYPALIGN_DOUBLE, &elements, NULL,
                      &count);
    if (count == 0)
        ereport(ERROR, errcode(ERRCODE_INVALID_PARAMETER_VALUE),
                errmsg("a query needs at least one step"));
    if (count > MAX_STEPS)
        ereport(ERROR, errcode(ERRCODE_PROGRAM_LIMIT_EXCEEDED),
                errmsg("a query can have at most %d steps, but this one has %d", MAX_STEPS, count));
    return steps_of_datums(elements, count);
}

Window
step_window(const Step *step)
{
    const Period *period = &step->period;
    Span span = SPAN_ALL;

    if (period->shape & PERIOD_EMPTY)
        span = (Span){FOREVER, -FOREVER};
    if (period->shape & PERIOD_HAS_LOWER)
        span.first = moment_at(period->lower) + (period->shape & PERIOD_LOWER_OPEN ? TICK : 0);
    if (period->shape & PERIOD_HAS_UPPER)
        span.last = moment_at(period->upper) - (period->shape & PERIOD_UPPER_OPEN ? TICK : 0);
    return window_make(step->region, span);
}

/* A day counts as 24 hours. `name` is the argument's, for errors. */
int64
interval_microseconds(Datum interval, const char *name)
{
    const Interval *value = DatumGetIntervalP(interval);
    int64 microseconds;

    if (value->month != 0)
        ereport(ERROR, errcode(ERRCODE_INVALID_PARAMETER_VALUE),
                errmsg("\"%s\" must be finite and have no months or years", name),
                errhint("Months differ in length. Give days instead."));
    if (pg_mul_s64_overflow(value->day, USECS_PER_DAY, &microseconds) ||
        pg_add_s64_overflow(microseconds, value->time, &microseconds))
        ereport(ERROR, errcode(ERRCODE_DATETIME_VALUE_OUT_OF_RANGE),
                errmsg("\"%s\" is out of range", name));
    return microseconds;
}

static Period
period_of_range(FunctionCallInfo fcinfo, const RangeType *range)
{
    RangeBound lower, upper;
    bool empty;
    Period period = {0};

    range_deserialize(range_get_typcache(fcinfo, TSTZRANGEOID), range, &lower, &upper, &empty);
    if (empty)
        return (Period){.shape = PERIOD_EMPTY};
    if (!lower.infinite)
    {
        period.shape |= PERIOD_HAS_LOWER | (lower.inclusive ? 0 : PERIOD_LOWER_OPEN);
        period.lower = DatumGetTimestampTz(lower.val);
    }
    if (!upper.infinite)
    {
        period.shape |= PERIOD_HAS_UPPER | (upper.inclusive ? 0 : PERIOD_UPPER_OPEN);
        period.upper = DatumGetTimestampTz(upper.val);
    }
    return period;
}

/* As in `label = ANY (...)`, a NULL among the labels matches nothing. */
static void
set_labels(Step *step, ArrayType *array)
{
    Datum *elements;
    bool *nulls;
    int count;

    deconstruct_array(array, TEXTOID, -1, false, TYPALIGN_INT, &elements, &nulls, &count);

    Text *labels = palloc(count * sizeof(Text));

    for (int i = 0; i < count; i++)
        if (!nulls[i])
            labels[step->label_count++] = text_of_datum(elements[i]);
    step->labels = labels;
}

/* irwi_step(region, during, labels, within), and irwi_window(region, during). */
SQL_FUNCTION(irwi_step)
{
    Step step = {0};

    for (int i = 0; i < PG_NARGS(); i++)
        step.parts |= PG_ARGISNULL(i) ? 0 : 1 << i;
    if (step.parts & STEP_REGION)
        step.region = region_of_datum(PG_GETARG_DATUM(0));
    if (step.parts & STEP_PERIOD)
        step.period = period_of_range(fcinfo, PG_GETARG_RANGE_P(1));
    if (step.parts & STEP_LABELS)
        set_labels(&step, PG_GETARG_ARRAYTYPE_P(2));
    if (step.parts & STEP_WITHIN)
        step.within = interval_microseconds(PG_GETARG_DATUM(3), "within");
    return step_expanded_datum(&step);
}
