/* When a single unit satisfies a step. Like order.h and occurrence.h, this needs no server. */
#ifndef IRWI_PATTERN_CONDITION_H
#define IRWI_PATTERN_CONDITION_H

#include "core/labelset.h"
#include "core/period.h"
#include "core/window.h"

#define NO_BREAK ((Moment) -1)

/* What a step asks of space and time. */
typedef struct Condition
{
    Window window;
    const Region *outside; /* may be NULL */
    Periods times;         /* with none, the window says all */
    Moment max_break;      /* or NO_BREAK */
} Condition;

/* What it asks of labels, in the numbers of one index or value. Either set may be NULL. */
typedef struct LabelTest
{
    const LabelSet *allowed;
    const LabelSet *banned;
} LabelTest;

extern bool condition_rules_out(const Condition *condition, const Mbb *mbb);
extern Selection condition_select(const Condition *condition, const Run *run, uint64 units);
extern void condition_clip(const Condition *condition, const Segment *segment, SpanList *times);
extern void condition_clip_whole(const Condition *condition, int64 from, int64 to, SpanList *times);
extern bool condition_joins(const Condition *condition, Span visit, Span next);

static inline bool
condition_is_window(const Condition *condition)
{
    return condition->outside == NULL && condition->times.count == 0;
}

/* False only if nothing in the box satisfies it. */
static inline bool
condition_may_meet(const Condition *condition, const Mbb *mbb)
{
    return window_may_meet(&condition->window, mbb) &&
           (condition_is_window(condition) || !condition_rules_out(condition, mbb));
}

/* condition_clip for a unit of a selection. */
static inline void
condition_clip_unit(const Condition *condition, const Run *run, const Selection *selection,
                    int unit, SpanList *times)
{
    if (selection->wholly >> unit & 1)
        condition_clip_whole(condition, run_time(run, unit), run_time(run, unit + 1), times);
    else
    {
        Segment segment = run_segment(run, unit);

        condition_clip(condition, &segment, times);
    }
}

/* The live units of an open run whose labels pass. */
static inline uint64
label_test_filter(const LabelTest *test, const Run *run)
{
    uint64 units = labelset_filter(test->allowed, run, run->live);

    return test->banned == NULL ? units : units & ~labelset_filter(test->banned, run, units);
}

/* Those of the given units of an open run that reach into a span. */
static inline uint64
units_during(const Run *run, uint64 units, Span span)
{
    Outliers fixes =
        column_outliers(&run->columns[RUN_T], run->count + 1, time_key(moment_ceiling(span.first)),
                        time_key(moment_floor(span.last)));

    return units & ~(fixes.below >> 1) & ~fixes.above;
}

#endif
