#include "pattern/order.h"

/* Earlier than any time, and far enough from the end of the numbers to shift. */
#define LONG_AGO (-FOREVER)

Matcher *
matcher_create(const Order *order, History *history)
{
    Matcher *matcher = palloc(offsetof(Matcher, stretches) + order->count * sizeof(Stretch));

    *matcher = (Matcher){.order = order, .history = history, .latest_start = FOREVER};
    for (int step = 0; step < order->count; step++)
        matcher->stretches[step] =
            (Stretch){.start = LONG_AGO, .end = LONG_AGO, .scouted = LONG_AGO, .bridged = LONG_AGO};
    return matcher;
}

/* From now on, only the matches count in which a step starts at or after a bound. */
void
matcher_start_from(Matcher *matcher, int step, Moment bound)
{
    if (bound <= matcher->stretches[step].start)
        return;
    matcher->stretches[step].start = bound;
    matcher->unsettled = Min(matcher->unsettled, step);
}

/* Likewise for its end. */
void
matcher_end_from(Matcher *matcher, int step, Moment bound)
{
    if (bound <= matcher->stretches[step].end)
        return;
    matcher->stretches[step].end = bound;
    matcher->unsettled = Min(matcher->unsettled, step);
}

/* A timeline is opened when it is first needed, which for most trajectories is never. */
static bool
seek(Matcher *matcher, Timeline **timeline, int condition, Moment floor, Moment wanted, Span *visit)
{
    if (*timeline == NULL)
        *timeline = matcher->history->open(matcher->history, condition);
    return (*timeline)->seek(*timeline, floor, wanted, visit);
}

/* Moves a step's bounds into the first visit that has room for them. */
static bool
place(Matcher *matcher, int step)
{
    Stretch *stretch = &matcher->stretches[step];
    Moment lasting = matcher->order->rules[step].lasting;

    for (;;)
    {
        CHECK_FOR_INTERRUPTS();
        stretch->end = Max(stretch->end, stretch->start + Max(lasting, 0));
        if (lasting == NO_LASTING)
            stretch->start = stretch->end;
        if (!seek(matcher, &stretch->holding, step, stretch->start, stretch->end, &stretch->visit))
            return false;
        if (stretch->visit.first <= stretch->start)
            return true;
        stretch->start = stretch->visit.first;
    }
}

/* The first time at which a condition holds, or FOREVER. */
static Moment
first_time(Matcher *matcher, int condition)
{
    Timeline *timeline = NULL;
    Span visit;

    return seek(matcher, &timeline, condition, LONG_AGO, LONG_AGO, &visit)
               ? moment_without_ticks(visit.first)
               : FOREVER;
}

static bool
starts_in_time(Matcher *matcher)
{
    const Order *order = matcher->order;

    /* Nothing holds before the trajectory's first time, so then there is nothing to avoid. */
    if (!matcher->knows_start && order->at_start)
        matcher->latest_start = first_time(matcher, any_unit_condition(order));
    else if (!matcher->knows_start && order->rules[0].avoids)
        matcher->latest_start = first_time(matcher, avoided_condition(order, 0));
    matcher->knows_start = true;
    return matcher->stretches[0].start <= matcher->latest_start;
}

/* Where a visit from `floor` on ends, if it starts before the step does; or else `since`. */
static Moment
past_visit(Matcher *matcher, int step, Timeline **timeline, Moment floor, Moment since)
{
    Span visit;

    if (seek(matcher, timeline, avoided_condition(matcher->order, step), floor, floor, &visit) &&
        moment_without_ticks(visit.first) < matcher->stretches[step].start)
        return moment_without_ticks(visit.last);
    return since;
}

/*
 * Any avoided time before the step's start is a bound for the end of the step before. So a late one
 * spares reading all the others.
 */
static Moment
past_late_visit(Matcher *matcher, int step, Moment since)
{
    Stretch *stretch = &matcher->stretches[step];

    if (stretch->avoided->skip == NULL)
        return since;
    if (stretch->scout == NULL)
        stretch->scout =
            matcher->history->open(matcher->history, avoided_condition(matcher->order, step));

    Moment late = stretch->scout->skip(stretch->scout, stretch->start);

    if (late <= Max(since, stretch->scouted))
        return since;
    stretch->scouted = late;
    return past_visit(matcher, step, &stretch->scout, late, since);
}

/* Where some avoided visit between `since` and the step's start ends, or else `since`. */
static Moment
past_avoided(Matcher *matcher, int step, Moment since)
{
    Stretch *stretch = &matcher->stretches[step];
    Moment past = past_visit(matcher, step, &stretch->avoided, later_than(since), since);

    return past > since && past < stretch->start ? past_late_visit(matcher, step, past) : past;
}

/* Likewise for a time at which neither the step nor the one before it holds. */
static Moment
past_unbridged(Matcher *matcher, int step, Moment since)
{
    Stretch *stretch = &matcher->stretches[step];

    stretch->bridged = Max(stretch->bridged, later_than(since));
    while (stretch->bridged < stretch->start)
    {
        Moment at = stretch->bridged, resumed = FOREVER;
        Span visit;

        CHECK_FOR_INTERRUPTS();
        for (int side = 0; side < 2 && stretch->bridged == at; side++)
        {
            if (!seek(matcher, &stretch->bridging[side], step - 1 + side, at, at, &visit))
                continue;
            if (visit.first <= at)
                stretch->bridged = visit.last + TICK;
            resumed = Min(resumed, visit.first);
        }
        if (stretch->bridged == at)
            return moment_without_ticks(resumed);
    }
    return since;
}

/* How late a step's start needs the step before it to end. */
static Moment
end_needed_before(Matcher *matcher, int step)
{
    const Rule *rule = &matcher->order->rules[step];
    Moment end = matcher->stretches[step - 1].end;
    Moment needed = rule->within == FOREVER ? end : matcher->stretches[step].start - rule->within;

    if (needed <= end && rule->avoids)
        needed = past_avoided(matcher, step, end);
    if (needed <= end && rule->directly)
        needed = past_unbridged(matcher, step, end);
    return needed;
}

static bool
settle(Matcher *matcher)
{
    const Order *order = matcher->order;

    while (matcher->unsettled < order->count)
    {
        int step = matcher->unsettled;

        if (step > 0)
        {
            Moment end = matcher->stretches[step - 1].end;

            matcher_start_from(matcher, step, Max(later_than(end), end + order->rules[step].after));
        }
        if (!place(matcher, step) || (step == 0 && !starts_in_time(matcher)))
            return false;
        matcher->unsettled = step + 1;
        if (step > 0)
            matcher_end_from(matcher, step - 1, end_needed_before(matcher, step));
    }
    return true;
}

/*
 * Whether there is a match. If so, each bound is then the infimum over all matches, and may be
 * raised to look for a later one. If not, the matcher is used up.
 */
bool
matcher_solve(Matcher *matcher)
{
    if (!settle(matcher))
        return false;
    if (!matcher->order->at_end || matcher->knows_end)
        return true;
    matcher->knows_end = true;
    matcher_end_from(matcher, matcher->order->count - 1,
                     matcher->history->last_time(matcher->history));
    return settle(matcher);
}

/* Whether a matcher may ask about a condition. */
bool
order_uses(const Order *order, int condition)
{
    if (condition == any_unit_condition(order))
        return order->at_start || order->at_end;
    return condition < order->count || order->rules[condition - order->count].avoids;
}

/* The distances from the end of the step before to any time in a step's stretch. */
static Span
reach_of(const Rule *link, const Rule *reached)
{
    return (Span){Max(link->after, TICK), reached->lasting == NO_LASTING ? link->within : FOREVER};
}

/*
 * TrimTimeWindows. Given a span for each step outside which it never holds, narrows them to the
 * times at which it can matter to a match whether the step holds.
 */
void
order_trim(const Order *order, Span *windows)
{
    const Rule *rules = order->rules;
    Span before = SPAN_NONE;

    for (int step = 1; step < order->count; step++)
        windows[step] = span_intersection(
            windows[step], span_shift(windows[step - 1], reach_of(&rules[step], &rules[step])));
    for (int step = order->count - 1; step > 0; step--)
        windows[step - 1] = span_intersection(
            windows[step - 1],
            span_shift(windows[step], span_reverse(reach_of(&rules[step], &rules[step - 1]))));
    for (int step = 0; step < order->count && !span_is_empty(windows[step]); step++)
    {
        Span own = windows[step];

        if (rules[step].directly)
        {
            windows[step].first = Min(own.first, before.first);
            windows[step - 1].last = Max(windows[step - 1].last, own.last);
        }
        before = own;
    }
}
