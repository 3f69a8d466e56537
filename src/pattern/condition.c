#include "pattern/condition.h"

/* Whether `times` or `outside` leave nothing of a box that is not empty. */
bool
condition_rules_out(const Condition *condition, const Mbb *mbb)
{
    Periods rest = periods_from(condition->times, moment_at(mbb->tmin));

    if (condition->times.count > 0 &&
        (rest.count == 0 || period_span(rest.periods).first > moment_at(mbb->tmax)))
        return true;
    return condition->outside != NULL &&
           region_overlap_during(condition->outside, mbb) == OVERLAP_WHOLLY;
}

/* As window_select, but `surely` says nothing. */
Selection
condition_select(const Condition *condition, const Run *run, uint64 units)
{
    Selection selection = window_select(&condition->window, run, units);

    if (selection.maybe == 0 || condition_is_window(condition))
        return selection;
    if (condition_rules_out(condition, &run->mbb))
        return (Selection){0, 0, 0};
    if (selection.wholly != 0 && condition->outside != NULL &&
        region_may_meet(condition->outside, &run->mbb))
        selection.wholly = 0;
    return selection;
}

/* Appends what lies in the periods of a span. */
static void
add_in_periods(Periods times, Span span, SpanList *list)
{
    Periods rest = periods_from(times, span.first);

    for (int i = 0; i < rest.count; i++)
    {
        Span period = period_span(&rest.periods[i]);

        if (period.first > span.last)
            return;
        spans_add(list, span_intersection(span, period));
    }
}

static void
keep_in_periods(Periods times, SpanList *list)
{
    SpanList kept = {0};

    for (int i = 0; i < list->count; i++)
        add_in_periods(times, list->spans[i], &kept);
    spans_free(list);
    *list = kept;
}

/* Takes out of a list what `clip` finds of a segment in a region. */
static void
remove_inside(void (*clip)(const Region *, const Segment *, SpanList *), const Region *region,
              const Segment *segment, SpanList *list)
{
    SpanList inside = {0}, kept = {0};
    int next = 0;

    clip(region, segment, &inside);
    for (int i = 0; i < list->count; i++)
    {
        Span rest = list->spans[i];

        for (; next < inside.count && inside.spans[next].first <= rest.last; next++)
        {
            spans_add(&kept, (Span){rest.first, inside.spans[next].first - TICK});
            rest.first = Max(rest.first, inside.spans[next].last + TICK);
            if (span_is_empty(rest))
                break;
        }
        spans_add(&kept, rest);
    }
    spans_free(&inside);
    spans_free(list);
    *list = kept;
}

/* Whether one and the same point of an instant's line is in the region and not in `outside`. */
static bool
has_point_between(const Condition *condition, const Segment *instant)
{
    SpanList points = {0};

    if (condition->window.region != NULL)
        region_clip_line(condition->window.region, instant, &points);
    else
        spans_add(&points, span_between(0, NOMINAL_DURATION));
    remove_inside(region_clip_line, condition->outside, instant, &points);

    bool has_point = points.count > 0;

    spans_free(&points);
    return has_point;
}

/* Replaces `times` by the sorted, disjoint spans during which a segment satisfies the condition. */
void
condition_clip(const Condition *condition, const Segment *segment, SpanList *times)
{
    window_clip(&condition->window, segment, times);
    if (times->count > 0 && condition->outside != NULL)
    {
        if (segment_duration(segment) > 0)
            remove_inside(region_clip, condition->outside, segment, times);
        else if (!has_point_between(condition, segment))
            times->count = 0;
    }
    if (times->count > 0 && condition->times.count > 0)
        keep_in_periods(condition->times, times);
}

/* Likewise, for a movement that is in the right place all the time. */
void
condition_clip_whole(const Condition *condition, int64 from, int64 to, SpanList *times)
{
    Span span = span_intersection(span_between(from, to), condition->window.period);

    times->count = 0;
    if (condition->times.count == 0)
        spans_add(times, span);
    else if (!span_is_empty(span))
        add_in_periods(condition->times, span, times);
}

/* Whether a span that starts no earlier than a visit belongs to it. */
bool
condition_joins(const Condition *condition, Span visit, Span next)
{
    return next.first <= visit.last + TICK ||
           moment_without_ticks(next.first) - moment_without_ticks(visit.last) <=
               condition->max_break;
}
