#include "core/window.h"

#include "core/halo.h"

Window
window_make(const Region *region, Span period)
{
    if (region != NULL)
        period = span_intersection(period, region_period(region));

    Window window = {region, period, MBB_EMPTY};

    if (!span_is_empty(period))
        window.bounds = (Mbb){region != NULL ? region->bounds : RECT_ALL,
                              moment_ceiling(period.first), moment_floor(period.last)};
    return window;
}

/* Replaces `times` by the sorted, disjoint spans during which a segment is in the window. */
void
window_clip(const Window *window, const Segment *segment, SpanList *times)
{
    Span during = span_intersection(window->period, span_between(segment->from.t, segment->to.t));
    int kept = 0;

    times->count = 0;
    if (window->region == NULL || span_is_empty(during))
    {
        spans_add(times, during);
        return;
    }
    region_clip(window->region, segment, times);
    for (int i = 0; i < times->count; i++)
    {
        Span span = span_intersection(times->spans[i], during);

        if (!span_is_empty(span))
            times->spans[kept++] = span;
    }
    times->count = kept;
}

static Overlap
window_overlap(const Window *window, const Mbb *mbb)
{
    return window->region != NULL ? region_overlap_during(window->region, mbb) : OVERLAP_WHOLLY;
}

bool
window_meets_segment(const Window *window, const Segment *segment)
{
    Mbb mbb = segment_mbb(segment);
    SpanList times = {0};

    CHECK_FOR_INTERRUPTS();
    if (!window_bounds_meet(window, &mbb))
        return false;

    Overlap overlap = window_overlap(window, &mbb);

    if (overlap != OVERLAP_PARTLY)
        return overlap == OVERLAP_WHOLLY;
    window_clip(window, segment, &times);

    bool meets = times.count > 0;

    spans_free(&times);
    return meets;
}

/* The units that have both fixes on one side of a range. */
static uint64
units_beside(Outliers fixes)
{
    return (fixes.below & fixes.below >> 1) | (fixes.above & fixes.above >> 1);
}

/* A unit that is in the halo for a part of its time need not be there for the period's part. */
static Selection
select_by_halo(const Halo *halo, const Run *run, uint64 units, Outliers times)
{
    Selection selection = halo_select(halo, run, units);
    uint64 in_period = ~(times.below | times.above);

    selection.surely = selection.wholly | (selection.surely & in_period & in_period >> 1);
    return selection;
}

/* Sorts out the given units of an open run without decoding them. */
Selection
window_select(const Window *window, const Run *run, uint64 units)
{
    const Mbb *bounds = &window->bounds;

    CHECK_FOR_INTERRUPTS();
    if (units == 0 || !window_bounds_meet(window, &run->mbb))
        return (Selection){0, 0, 0};

    Overlap overlap = window_overlap(window, &run->mbb);

    if (overlap == OVERLAP_NONE)
        return (Selection){0, 0, 0};

    Outliers t = run_time_outliers(run, bounds->tmin, bounds->tmax);

    units &= ~units_beside(t);
    if (overlap == OVERLAP_WHOLLY)
        return (Selection){units, units, units};
    if (window->region->kind == REGION_HALO)
        return select_by_halo(region_shape(window->region), run, units, t);

    Rect rect = region_bounds_within(window->region, &run->mbb.rect);
    Outliers x = run_coordinate_outliers(run, RUN_X, rect.xmin, rect.xmax);
    Outliers y = run_coordinate_outliers(run, RUN_Y, rect.ymin, rect.ymax);

    units &= ~(units_beside(x) | units_beside(y));
    if (window->region->kind != REGION_BOX)
        return (Selection){units, 0, 0};

    uint64 in_box = ~(x.below | x.above | y.below | y.above);
    uint64 in_window = in_box & ~(t.below | t.above);
    uint64 wholly = units & in_box & in_box >> 1;

    return (Selection){units, wholly | (units & (in_window | in_window >> 1)), wholly};
}

/* Those of the given units of an open run that are in the window at some time. */
uint64
window_filter(const Window *window, const Run *run, uint64 units)
{
    Selection selection = window_select(window, run, units);
    uint64 found = selection.surely;

    for (uint64 doubtful = selection.maybe & ~found; doubtful != 0;)
    {
        int unit = pop_lowest_bit(&doubtful);
        Segment segment = run_segment(run, unit);

        found |= (uint64) window_meets_segment(window, &segment) << unit;
    }
    return found;
}

/* window_clip for a unit of a selection. */
void
window_clip_unit(const Window *window, const Run *run, const Selection *selection, int unit,
                 SpanList *times)
{
    if (selection->wholly >> unit & 1)
    {
        Span whole = span_between(run_time(run, unit), run_time(run, unit + 1));

        times->count = 0;
        spans_add(times, span_intersection(whole, window->period));
    }
    else
    {
        Segment segment = run_segment(run, unit);

        window_clip(window, &segment, times);
    }
}
