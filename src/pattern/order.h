/*
 * The order test: whether one trajectory has a stretch for each step, such that all rules hold.
 *
 * Of two matches, the earlier of each time makes a match too. So there is an earliest match, and
 * it is found by raising lower bounds until none is contradicted. No bound ever falls: visits are
 * read once, in time order, and only as far as the answer needs.
 *
 * A bound is a time, or a time and one tick for "later than". Ticks do not add up here.
 */
#ifndef IRWI_PATTERN_ORDER_H
#define IRWI_PATTERN_ORDER_H

#include "core/moment.h"

#define NO_LASTING ((Moment) -1)

/* What a step asks besides holding. */
typedef struct Rule
{
    Moment lasting; /* or NO_LASTING */
    Moment after;
    Moment within; /* FOREVER for no limit */
    bool avoids;
    bool directly;
} Rule;

/*
 * Conditions are numbered: first the steps, then for each step what it avoids, and last the one
 * that every unit satisfies.
 */
typedef struct Order
{
    const Rule *rules;
    int count;
    bool at_start;
    bool at_end;
} Order;

static inline int
avoided_condition(const Order *order, int step)
{
    return order->count + step;
}

static inline int
any_unit_condition(const Order *order)
{
    return 2 * order->count;
}

static inline int
condition_count(const Order *order)
{
    return 2 * order->count + 1;
}

/* The visits of one condition, read forwards. */
typedef struct Timeline
{
    /*
     * Finds the first visit that reaches `wanted`. Nothing before `floor` matters, so the visit
     * may be given from as late as that, and only up to `wanted`. Neither argument ever falls.
     */
    bool (*seek)(struct Timeline *timeline, Moment floor, Moment wanted, Span *visit);
    /*
     * May be NULL. Skips what lies well before a limit, unread, and returns a time from which it is
     * worth seeking, or -FOREVER. After that, the timeline may give only parts of the visits.
     */
    Moment (*skip)(struct Timeline *timeline, Moment limit);
} Timeline;

/* One trajectory. */
typedef struct History
{
    /* Each call gives a timeline of its own. */
    Timeline *(*open)(struct History *history, int condition);
    Moment (*last_time)(struct History *history);
} History;

/* What is known of one step. */
typedef struct Stretch
{
    Moment start; /* lower bounds */
    Moment end;
    Span visit; /* that holds them, as far as it has been read */
    Timeline *holding;
    Timeline *avoided;
    Timeline *scout;       /* for the same, just before the start */
    Moment scouted;        /* its floor */
    Timeline *bridging[2]; /* for `directly`: the step before, and this one */
    Moment bridged;        /* one of those holds up to before this */
} Stretch;

typedef struct Matcher
{
    const Order *order;
    History *history;
    int unsettled; /* the steps before this one agree with each other */
    bool knows_start;
    Moment latest_start; /* by `at_start`, and by `avoiding` on the first step */
    bool knows_end;
    Stretch stretches[FLEXIBLE_ARRAY_MEMBER];
} Matcher;

extern Matcher *matcher_create(const Order *order, History *history);
extern bool matcher_solve(Matcher *matcher);
extern void matcher_start_from(Matcher *matcher, int step, Moment bound);
extern void matcher_end_from(Matcher *matcher, int step, Moment bound);
extern bool order_uses(const Order *order, int condition);
extern void order_trim(const Order *order, Span *windows);

/* The least bound that is later than everything that a bound stands for. */
static inline Moment
later_than(Moment bound)
{
    return moment_without_ticks(bound) + TICK;
}

#endif
