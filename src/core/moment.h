/*
 * Continuous time, in fixed point.
 *
 * A segment crosses a boundary at a time that is rarely a whole microsecond. A Moment holds
 * that time rounded down to 2^-51 microseconds, then one bit that is set if anything was
 * rounded off, then eight zero bits. Equal times therefore give equal moments however they were
 * reached, and comparisons with a timestamp are exact.
 *
 * The eight bits count ticks, which stand for the infinitely small: "later than t" is "at or
 * after t plus one tick". So every span is closed, and the strict order of 64 steps never uses
 * up the room between two real times.
 */
#ifndef IRWI_CORE_MOMENT_H
#define IRWI_CORE_MOMENT_H

#include "core/base.h"

typedef int128 Moment;

#define MOMENT_FRACTION_BITS 51
#define MOMENT_TICK_BITS 8
#define MOMENT_SHIFT (MOMENT_FRACTION_BITS + 1 + MOMENT_TICK_BITS)
#define ONE_MICROSECOND ((Moment) 1 << MOMENT_SHIFT)
#define TICK ((Moment) 1)
/* More than a tick, and less than the distance between any two real times. */
#define HALF_STEP ((Moment) 1 << (MOMENT_TICK_BITS - 1))

/* Beyond any timestamp and any distance between two; small enough to add twice. */
#define FOREVER ((Moment) 1 << 125)

/* All moments from `first` to `last`; none if first > last. */
typedef struct Span
{
    Moment first;
    Moment last;
} Span;

typedef struct SpanList
{
    Span *spans;
    int count;
    int capacity;
} SpanList;

#define SPAN_ALL ((Span){-FOREVER, FOREVER})
#define SPAN_NONE ((Span){FOREVER, -FOREVER})

static inline Moment
moment_at(int64 microseconds)
{
    return microseconds * ONE_MICROSECOND;
}

/* The last timestamp not after a moment, within the range of int64. */
static inline int64
moment_floor(Moment moment)
{
    Moment whole = moment >> MOMENT_SHIFT;

    return (int64) Max(Min(whole, PG_INT64_MAX), PG_INT64_MIN);
}

static inline int64
moment_ceiling(Moment moment)
{
    return moment_floor(moment + ONE_MICROSECOND - TICK);
}

static inline int64
moment_round(Moment moment)
{
    return moment_floor(moment + ONE_MICROSECOND / 2);
}

/* The time that a moment a few ticks off stands beside. It may be halfway between two real ones. */
static inline Moment
moment_without_ticks(Moment moment)
{
    return (moment + HALF_STEP / 2) & ~(HALF_STEP - 1);
}

static inline Span
span_between(int64 first, int64 last)
{
    return (Span){moment_at(first), moment_at(last)};
}

static inline Span
span_intersection(Span a, Span b)
{
    return (Span){Max(a.first, b.first), Min(a.last, b.last)};
}

static inline bool
span_is_empty(Span span)
{
    return span.first > span.last;
}

/* The moments that lie at one of the given distances after some moment of a span. */
static inline Span
span_shift(Span span, Span distances)
{
    return span_is_empty(span) ? span
                               : (Span){span.first + distances.first, span.last + distances.last};
}

static inline Span
span_reverse(Span distances)
{
    return (Span){-distances.last, -distances.first};
}

/* Extends `span` by `next` if that starts inside it. */
static inline bool
span_absorb(Span *span, Span next)
{
    if (next.first < span->first || next.first > span->last)
        return false;
    span->last = Max(span->last, next.last);
    return true;
}

extern void spans_add(SpanList *list, Span span);
extern void spans_sort(SpanList *list);
extern void spans_normalize(SpanList *list);
extern void spans_free(SpanList *list);

#endif
