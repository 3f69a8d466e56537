/*
 * irwi_weekly: the times at which a zone's clock shows certain days and hours.
 *
 * Converting the two ends of each day's hours would go wrong where the clock skips or repeats some.
 * So time is cut into eras of one offset from UTC, and in each the clock is a plain shift.
 */
#include "types/step.h"

#include <ctype.h>

#include "catalog/pg_type_d.h"
#include "pgtime.h"
#include "utils/array.h"
#include "utils/date.h"
#include "utils/datetime.h"
#include "utils/multirangetypes.h"

#define UNIX_SECONDS_AT_2000 ((int64) (POSTGRES_EPOCH_JDATE - UNIX_EPOCH_JDATE) * SECS_PER_DAY)
/* 1 January 2000, day 0 of a timestamp, was a Saturday. */
#define ISO_WEEKDAY_AT_2000 6

/* The arguments. It has no padding, so two are compared as bytes. */
typedef struct Hours
{
    Span during;
    int64 days;  /* bit 1 is Monday */
    int64 opens; /* microseconds since midnight */
    int64 closes;
    const pg_tz *zone;
} Hours;

typedef struct Schedule
{
    Hours hours;
    TypeCacheEntry *range_type;
    RangeType **ranges;
    int count;
    int capacity;
} Schedule;

/* Arguments that depend on now() are not folded, and would be worked out for every row. */
typedef struct LastCall
{
    Hours hours;
    char result[FLEXIBLE_ARRAY_MEMBER];
} LastCall;

static int64
floor_quotient(int64 dividend, int64 divisor)
{
    return dividend / divisor - (dividend % divisor < 0);
}

static uint8
days_of_array(ArrayType *array)
{
    Datum *elements;
    bool *nulls;
    int count;
    uint8 days = 0;

    deconstruct_array(array, INT4OID, sizeof(int32), true, TYPALIGN_INT, &elements, &nulls, &count);
    for (int i = 0; i < count; i++)
    {
        if (nulls[i] || DatumGetInt32(elements[i]) < 1 || DatumGetInt32(elements[i]) > 7)
            ereport(ERROR, errcode(ERRCODE_INVALID_PARAMETER_VALUE),
                    errmsg("\"days\" must be from 1 for Monday to 7 for Sunday"));
        days |= 1 << DatumGetInt32(elements[i]);
    }
    return days;
}

static Span
bounded_span(Datum range)
{
    const uint64 both_bounds = PERIOD_HAS_LOWER | PERIOD_HAS_UPPER;
    Period period = period_of_range(range);

    if (period.shape != PERIOD_EMPTY &&
        ((period.shape & both_bounds) != both_bounds || TIMESTAMP_NOT_FINITE(period.lower) ||
         TIMESTAMP_NOT_FINITE(period.upper)))
        ereport(ERROR, errcode(ERRCODE_INVALID_PARAMETER_VALUE),
                errmsg("\"during\" must have a start and an end"));
    if (period.upper / USECS_PER_DAY - period.lower / USECS_PER_DAY > MAX_STEP_PERIODS)
        ereport(ERROR, errcode(ERRCODE_PROGRAM_LIMIT_EXCEEDED),
                errmsg("\"during\" can be at most %d days long", MAX_STEP_PERIODS));
    return period_span(&period);
}

/* Abbreviations depend on a setting, and "+02:00" would mean west, so neither is read. */
static pg_tz *
zone_of_text(const text *name)
{
    char *spelled = text_to_cstring(name);
    pg_tz *zone = isalpha((unsigned char) spelled[0]) ? pg_tzset(spelled) : NULL;

    if (zone == NULL)
        ereport(ERROR, errcode(ERRCODE_INVALID_PARAMETER_VALUE),
                errmsg("time zone \"%s\" not recognized", spelled),
                errhint("Give a name from pg_timezone_names, such as Europe/Berlin."));
    return zone;
}

static void
add_range(Schedule *schedule, Span span)
{
    Moment first = moment_without_ticks(span.first), last = moment_without_ticks(span.last);
    RangeBound start = {.val = TimestampTzGetDatum(moment_floor(first)),
                        .inclusive = span.first == first,
                        .lower = true};
    RangeBound end = {.val = TimestampTzGetDatum(moment_floor(last)),
                      .inclusive = span.last == last};

    if (span_is_empty(span))
        return;
    schedule->ranges = array_reserve(schedule->ranges, &schedule->capacity, schedule->count + 1,
                                     sizeof(RangeType *));
    schedule->ranges[schedule->count++] =
        serialize_range(schedule->range_type, &start, &end, false);
}

/* The hours of the day before the era's first may reach into it. */
static void
add_era(Schedule *schedule, Span era, int64 offset)
{
    int64 first_day = floor_quotient(moment_floor(era.first) + offset, USECS_PER_DAY) - 1;
    int64 last_day = floor_quotient(moment_floor(era.last) + offset, USECS_PER_DAY);

    for (int64 day = first_day; day <= last_day; day++)
    {
        int64 weekday = day + ISO_WEEKDAY_AT_2000 - 1;
        Moment midnight = moment_at(day * USECS_PER_DAY - offset);
        Span open = {midnight + moment_at(schedule->hours.opens),
                     midnight + moment_at(schedule->hours.closes) - TICK};

        CHECK_FOR_INTERRUPTS();
        if (schedule->hours.days >> (1 + weekday - 7 * floor_quotient(weekday, 7)) & 1)
            add_range(schedule, span_intersection(open, era));
    }
}

static void
add_eras(Schedule *schedule)
{
    for (Span rest = schedule->hours.during; !span_is_empty(rest);)
    {
        pg_time_t now =
            floor_quotient(moment_floor(rest.first), USECS_PER_SEC) + UNIX_SECONDS_AT_2000;
        pg_time_t change;
        long offset, next_offset;
        int is_summer, next_is_summer;
        int found = pg_next_dst_boundary(&now, &offset, &is_summer, &change, &next_offset,
                                         &next_is_summer, schedule->hours.zone);

        if (found < 0)
            ereport(ERROR, errcode(ERRCODE_DATETIME_VALUE_OUT_OF_RANGE),
                    errmsg("timestamp out of range"));

        Moment end =
            found ? moment_at(change - UNIX_SECONDS_AT_2000) * USECS_PER_SEC : rest.last + TICK;

        add_era(schedule, (Span){rest.first, Min(rest.last, end - TICK)}, offset * USECS_PER_SEC);
        rest.first = end;
    }
}

static LastCall *
work_out(const Hours *hours, MemoryContext lasting)
{
    Schedule schedule = {.hours = *hours,
                         .range_type = lookup_type_cache(TSTZRANGEOID, TYPECACHE_RANGE_INFO)};

    add_eras(&schedule);

    const MultirangeType *times =
        make_multirange(TSTZMULTIRANGEOID, schedule.range_type, schedule.count, schedule.ranges);
    LastCall *call = MemoryContextAlloc(lasting, offsetof(LastCall, result) + VARSIZE(times));

    call->hours = *hours;
    memcpy(call->result, times, VARSIZE(times));
    return call;
}

SQL_FUNCTION(irwi_weekly)
{
    Hours hours = {.during = bounded_span(PG_GETARG_DATUM(0)),
                   .days = days_of_array(PG_GETARG_ARRAYTYPE_P(1)),
                   .opens = PG_GETARG_TIMEADT(2),
                   .closes = PG_GETARG_TIMEADT(3),
                   .zone = zone_of_text(PG_GETARG_TEXT_PP(4))};
    LastCall *call = fcinfo->flinfo->fn_extra;

    if (hours.closes < hours.opens)
        hours.closes += USECS_PER_DAY;
    if (call == NULL || memcmp(&call->hours, &hours, sizeof(Hours)) != 0)
    {
        fcinfo->flinfo->fn_extra = work_out(&hours, fcinfo->flinfo->fn_mcxt);
        if (call != NULL)
            pfree(call);
        call = fcinfo->flinfo->fn_extra;
    }
    PG_RETURN_POINTER(memcpy(palloc(VARSIZE(call->result)), call->result, VARSIZE(call->result)));
}
