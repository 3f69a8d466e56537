/* The shortcuts for whole runs, against clipping each unit, which test_region.c vouches for. */
#include "harness.h"

static void
check_spans(const SpanList *found, const SpanList *in_region, Span period)
{
    int count = 0;

    for (int i = 0; i < in_region->count; i++)
    {
        Span span = span_intersection(in_region->spans[i], period);

        if (span_is_empty(span))
            continue;
        CHECK(count < found->count);
        CHECK(found->spans[count].first == span.first && found->spans[count].last == span.last);
        count++;
    }
    CHECK(count == found->count);
}

/* Returns whether the unit is in the window. */
static bool
check_unit(const Window *window, const Run *run, const Selection *selection, int unit)
{
    static SpanList in_region, found;
    Segment segment = run_segment(run, unit);
    Mbb mbb = segment_mbb(&segment);

    in_region.count = 0;
    if (window->region != NULL)
        region_clip(window->region, &segment, &in_region);
    else
        spans_add(&in_region, span_between(segment.from.t, segment.to.t));
    window_clip(window, &segment, &found);
    check_spans(&found, &in_region, window->period);

    bool meets = found.count > 0;

    CHECK(window_meets_segment(window, &segment) == meets);
    CHECK(!meets || (window_may_meet(window, &mbb) && window_may_meet(window, &run->mbb)));
    window_clip_unit(window, run, selection, unit, &found);
    check_spans(&found, &in_region, window->period);
    return meets;
}

TEST(window_selects_what_clipping_finds, 1200)
{
    Unit units[RUN_MAX_UNITS];
    RunImage image;
    Run run;

    new_scene();
    column_use_vectors = one_in(2);

    int count = scene_units(units);
    RegionKind kind = one_in(3) ? random_between(REGION_BOX, REGION_NEAR) : REGION_BOX;
    const Region *region = one_in(10) ? NULL : scene_region(kind);
    Window window = window_make(region, scene_period());
    uint64 asked = one_in(2) ? low_bits(count) : random_bits(count), expected = 0;

    /* Roots of numbers that span all exponents are slow. */
    asked &= kind == REGION_CIRCLE ? 0x8181 : PG_UINT64_MAX;
    run_encode(&image, units, count);
    run_of_image(&run, &image);

    Selection selection = window_select(&window, &run, asked);

    for (int i = 0; i < count; i++)
        if (asked >> i & 1)
            expected |= (uint64) check_unit(&window, &run, &selection, i) << i;
    CHECK((expected & ~selection.maybe) == 0 && (selection.maybe & ~asked) == 0);
    CHECK((selection.surely & ~expected) == 0);
    CHECK(window_filter(&window, &run, asked) == expected);
}
