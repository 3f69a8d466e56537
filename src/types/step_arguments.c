/* Making steps and windows of SQL values. */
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
