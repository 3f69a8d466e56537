/* The parts of steps and windows, and their limits. */
#include "types/step.h"

#include "utils/timestamp.h"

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

void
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
