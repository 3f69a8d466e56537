/* A range of timestamps, in a form that can be stored. */
#ifndef IRWI_CORE_PERIOD_H
#define IRWI_CORE_PERIOD_H

#include "core/moment.h"

/* The bits of `shape`. They are also in the stored and binary forms of a step. */
#define PERIOD_EMPTY 0x01
#define PERIOD_HAS_LOWER 0x02
#define PERIOD_HAS_UPPER 0x04
#define PERIOD_LOWER_OPEN 0x08
#define PERIOD_UPPER_OPEN 0x10

/* All zeros is all time. */
typedef struct Period
{
    uint64 shape;
    int64 lower;
    int64 upper;
} Period;

/* Not empty, in order, and with some time between each two. */
typedef struct Periods
{
    const Period *periods;
    int count;
} Periods;

static inline Span
period_span(const Period *period)
{
    Span span = SPAN_ALL;

    if (period->shape & PERIOD_EMPTY)
        return SPAN_NONE;
    if (period->shape & PERIOD_HAS_LOWER)
        span.first = moment_at(period->lower) + (period->shape & PERIOD_LOWER_OPEN ? TICK : 0);
    if (period->shape & PERIOD_HAS_UPPER)
        span.last = moment_at(period->upper) - (period->shape & PERIOD_UPPER_OPEN ? TICK : 0);
    return span;
}

/* Without those that end before a moment. */
static inline Periods
periods_from(Periods all, Moment moment)
{
    int low = 0, high = all.count;

    while (low < high)
    {
        int middle = low + (high - low) / 2;

        if (period_span(&all.periods[middle]).last < moment)
            low = middle + 1;
        else
            high = middle;
    }
    return low == 0 ? all : (Periods){all.periods + low, all.count - low};
}

/* From the first to the last. */
static inline Period
periods_hull(Periods all)
{
    if (all.count == 0)
        return (Period){.shape = PERIOD_EMPTY};

    const Period *first = &all.periods[0], *last = &all.periods[all.count - 1];

    return (Period){(first->shape & (PERIOD_HAS_LOWER | PERIOD_LOWER_OPEN)) |
                        (last->shape & (PERIOD_HAS_UPPER | PERIOD_UPPER_OPEN)),
                    first->lower, last->upper};
}

#endif
