/* The parts of steps and windows, and making them. */
#include "types/step.h"

#include "catalog/pg_type_d.h"
#include "common/int.h"
#include "utils/array.h"
#include "utils/multirangetypes.h"
#include "utils/timestamp.h"

#include "types/region.h"
#include "util/memo.h"

typedef struct UnpackedTimes
{
    int32 varlena_header;
    int32 count;
    Period periods[FLEXIBLE_ARRAY_MEMBER];
} UnpackedTimes;

const StepPart step_parts[STEP_PART_COUNT] = {
    {"region", PART_REGION, offsetof(Step, region)},
    {"during", PART_PERIOD, offsetof(Step, period)},
    {"labels", PART_LABELS, offsetof(Step, labels)},
    {"within", PART_INTERVAL, offsetof(Step, within)},
    {"outside", PART_REGION, offsetof(Step, outside)},
    {"except_labels", PART_LABELS, offsetof(Step, except_labels)},
    {"times", PART_PERIODS, offsetof(Step, times)},
    {"max_break", PART_INTERVAL, offsetof(Step, max_break)},
    {"lasting", PART_INTERVAL, offsetof(Step, lasting)},
    {"after", PART_INTERVAL, offsetof(Step, after)},
    {"avoiding", PART_STEP, offsetof(Step, avoiding)},
    {"directly", PART_FLAG, 0},
    {"at_start", PART_FLAG, 0},
    {"at_end", PART_FLAG, 0}};

/* Shares the step's parts. */
Step *
step_copy(Step step)
{
    return memcpy(palloc(sizeof(Step)), &step, sizeof(Step));
}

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
validate_period(const Period *period)
{
    const uint8 both_bounds = PERIOD_HAS_LOWER | PERIOD_HAS_UPPER;

    if (!is_timestamp(period->lower) || !is_timestamp(period->upper))
        ereport(ERROR, errcode(ERRCODE_DATETIME_VALUE_OUT_OF_RANGE),
                errmsg("timestamp out of range"));
    if ((period->shape & both_bounds) == both_bounds && period->lower > period->upper)
        ereport(ERROR, errcode(ERRCODE_INVALID_PARAMETER_VALUE),
                errmsg("a period must not end before it starts"));
}

static void
check_period_count(int64 count)
{
    if (count > MAX_STEP_PERIODS)
        ereport(ERROR, errcode(ERRCODE_PROGRAM_LIMIT_EXCEEDED),
                errmsg("\"times\" can have at most %d periods, but has %lld", MAX_STEP_PERIODS,
                       (long long) count));
}

/* For periods that were read from text or bytes. Those of a multirange need no check. */
Periods
checked_times(Periods times)
{
    Moment reached = -2 * FOREVER;

    check_period_count(times.count);
    for (int i = 0; i < times.count; i++)
    {
        Span span = period_span(&times.periods[i]);

        validate_period(&times.periods[i]);
        if (span_is_empty(span) || span.first <= reached + TICK)
            ereport(ERROR, errcode(ERRCODE_INVALID_PARAMETER_VALUE),
                    errmsg("the periods of \"times\" must be in order, apart and not empty"));
        reached = span.last;
    }
    return times;
}

static void
validate_labels(Labels labels)
{
    if (labels.count > MAX_STEP_LABELS)
        ereport(ERROR, errcode(ERRCODE_PROGRAM_LIMIT_EXCEEDED),
                errmsg("a step can name at most %d labels, but this one names %d", MAX_STEP_LABELS,
                       labels.count));
    for (int i = 0; i < labels.count; i++)
        check_label_size(labels.texts[i]);
}

static void
validate_interval(int64 microseconds, const char *name)
{
    if (microseconds < 0)
        ereport(ERROR, errcode(ERRCODE_INVALID_PARAMETER_VALUE),
                errmsg("\"%s\" must not be negative", name));
}

/* One nested `avoiding` is left for the query to refuse, which knows the step's number. */
static void
validate_avoided(const Step *avoided)
{
    if (avoided->avoiding != NULL && avoided->avoiding->avoiding != NULL)
        ereport(ERROR, errcode(ERRCODE_INVALID_PARAMETER_VALUE),
                errmsg("a step cannot have \"avoiding\" inside its \"avoiding\""));
    step_validate(avoided);
}

/* What can be said of a step by itself. */
void
step_validate(const Step *step)
{
    if ((step->parts & STEP_WITHIN) && step->within <= 0)
        ereport(ERROR, errcode(ERRCODE_INVALID_PARAMETER_VALUE),
                errmsg("\"within\" must be positive"));
    validate_period(&step->period);
    validate_labels(step->labels);
    validate_labels(step->except_labels);
    validate_interval(step->max_break, "max_break");
    validate_interval(step->lasting, "lasting");
    validate_interval(step->after, "after");
    if (step->avoiding != NULL)
        validate_avoided(step->avoiding);
}

/* The step holds nowhere else: its region, during its period and within the span of its times. */
Window
step_window(const Step *step)
{
    Period hull = step->parts & STEP_TIMES ? periods_hull(step->times) : (Period){0};
    Span span = span_intersection(period_span(&step->period), period_span(&hull));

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
period_of_bounds(const RangeBound *lower, const RangeBound *upper)
{
    Period period = {0};

    if (!lower->infinite)
    {
        period.shape |= PERIOD_HAS_LOWER | (lower->inclusive ? 0 : PERIOD_LOWER_OPEN);
        period.lower = DatumGetTimestampTz(lower->val);
    }
    if (!upper->infinite)
    {
        period.shape |= PERIOD_HAS_UPPER | (upper->inclusive ? 0 : PERIOD_UPPER_OPEN);
        period.upper = DatumGetTimestampTz(upper->val);
    }
    return period;
}

/* Of a tstzrange. */
Period
period_of_range(Datum range)
{
    RangeBound lower, upper;
    bool empty;

    range_deserialize(lookup_type_cache(TSTZRANGEOID, TYPECACHE_RANGE_INFO),
                      DatumGetRangeTypeP(range), &lower, &upper, &empty);
    if (empty)
        return (Period){.shape = PERIOD_EMPTY};
    return period_of_bounds(&lower, &upper);
}

/* A varlena of a tstzmultirange's periods, which the memo can keep. */
static Datum
unpack_multirange(PG_FUNCTION_ARGS)
{
    const MultirangeType *multirange = PG_GETARG_MULTIRANGE_P(0);
    TypeCacheEntry *range_type = lookup_type_cache(TSTZRANGEOID, TYPECACHE_RANGE_INFO);
    size_t size = offsetof(UnpackedTimes, periods) + multirange->rangeCount * sizeof(Period);
    RangeBound lower, upper;

    check_period_count(multirange->rangeCount);

    UnpackedTimes *times = palloc(size);

    SET_VARSIZE(times, size);
    times->count = (int) multirange->rangeCount;
    for (int i = 0; i < times->count; i++)
    {
        CHECK_FOR_INTERRUPTS();
        multirange_get_bounds(range_type, multirange, i, &lower, &upper);
        times->periods[i] = period_of_bounds(&lower, &upper);
    }
    PG_RETURN_POINTER(times);
}

static Periods
periods_of_multirange(Datum multirange)
{
    const UnpackedTimes *times = memo_convert(unpack_multirange, multirange);

    return (Periods){times->periods, times->count};
}

/* As in `label = ANY (...)`, a NULL among the labels matches nothing. */
static Labels
labels_of_array(Datum array)
{
    Datum *elements;
    bool *nulls;
    int count, kept = 0;

    deconstruct_array(DatumGetArrayTypeP(array), TEXTOID, -1, false, TYPALIGN_INT, &elements,
                      &nulls, &count);

    Text *texts = palloc(count * sizeof(Text));

    for (int i = 0; i < count; i++)
        if (!nulls[i])
            texts[kept++] = text_of_datum(elements[i]);
    return (Labels){texts, kept};
}

static void
set_part(Step *step, const StepPart *part, Datum value)
{
    void *field = step_field(step, part);

    switch (part->kind)
    {
        case PART_REGION:
            *(const Region **) field = region_of_datum(value);
            break;
        case PART_PERIOD:
            *(Period *) field = period_of_range(value);
            break;
        case PART_LABELS:
            *(Labels *) field = labels_of_array(value);
            break;
        case PART_INTERVAL:
            *(int64 *) field = interval_microseconds(value, part->name);
            break;
        case PART_PERIODS:
            *(Periods *) field = periods_of_multirange(value);
            break;
        case PART_STEP:
            *(const Step **) field = step_copy(step_of_datum(value));
            break;
        case PART_FLAG:
            break;
    }
}

/* Serves irwi_window and the irwi_step of version 1.0 too, whose arguments are the first few. */
SQL_FUNCTION(irwi_step)
{
    Step step = {0};

    for (int i = 0; i < PG_NARGS(); i++)
    {
        if (PG_ARGISNULL(i) || (step_parts[i].kind == PART_FLAG && !PG_GETARG_BOOL(i)))
            continue;
        step.parts |= 1 << i;
        set_part(&step, &step_parts[i], PG_GETARG_DATUM(i));
    }
    return step_expanded_datum(&step);
}
