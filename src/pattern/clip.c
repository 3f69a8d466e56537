/* irwi_clip: a trajectory cut to a step's visits. */
#include "pattern/visits.h"

#include "pattern/value.h"
#include "types/builder.h"
#include "types/segment.h"

typedef struct Clipping
{
    const ValueRecording *value;
    SpanList visits;
    TrajectoryBuilder *builder;
    SpanList hits; /* of the unit at hand, once they are needed */
    int next_hit;  /* -1 until then */
    Segment last_part;
    Label last_label; /* LABEL_TOTAL before the first */
} Clipping;

static void
keep_visit(void *visits, const Span *visit)
{
    spans_add(visits, *visit);
}

static void
find_hits(Clipping *clipping, const Unit *unit)
{
    const LabelTest *labels = &clipping->value->origin.labels[0];

    clipping->hits.count = clipping->next_hit = 0;
    if ((labels->allowed == NULL || labelset_contains(labels->allowed, unit->label)) &&
        (labels->banned == NULL || !labelset_contains(labels->banned, unit->label)))
        condition_clip(&clipping->value->pattern->conditions[0], &unit->segment, &clipping->hits);
}

/* A unit is asked about its visits in time order. */
static bool
satisfies_during(Clipping *clipping, const Unit *unit, Span visit)
{
    const SpanList *hits = &clipping->hits;

    if (clipping->next_hit < 0)
        find_hits(clipping, unit);
    while (clipping->next_hit < hits->count && hits->spans[clipping->next_hit].last < visit.first)
        clipping->next_hit++;
    return clipping->next_hit < hits->count && hits->spans[clipping->next_hit].first <= visit.last;
}

/*
 * What merely touches a visit is left out, such as the end of the walk before a bus ride. But the
 * unit that makes a visit of no length stays, as an instant.
 */
static bool
keeps_instant(Clipping *clipping, const Unit *unit, Span visit, int64 first, int64 last)
{
    const Segment *whole = &unit->segment;

    if (segment_duration(whole) > 0)
        return first == last && satisfies_during(clipping, unit, visit);
    return (first < whole->from.t && whole->from.t < last) ||
           satisfies_during(clipping, unit, visit);
}

/* Two units that touch a region with the fix between them make one instant, not two. */
static void
add_part(Clipping *clipping, const Unit *unit, Segment part)
{
    bool is_cut_to_nothing = segment_duration(&part) == 0 && segment_duration(&unit->segment) > 0;

    if (is_cut_to_nothing && unit->label == clipping->last_label &&
        fix_identical(&part.to, &clipping->last_part.to))
        return;
    builder_add(clipping->builder, &part, clipping->value->trajectory.labels[unit->label]);
    clipping->last_part = part;
    clipping->last_label = unit->label;
}

static void
clip_to_visit(Clipping *clipping, const Unit *unit, Span visit)
{
    const Segment *whole = &unit->segment;
    int64 first = visit_start(visit), last = visit_end(visit);
    int64 from = Max(first, whole->from.t), to = Min(last, whole->to.t);

    CHECK_FOR_INTERRUPTS();
    if (from == to && !keeps_instant(clipping, unit, visit, first, last))
        return;
    if (segment_duration(whole) == 0)
        add_part(clipping, unit, *whole);
    else
        add_part(
            clipping, unit,
            (Segment){{segment_position(whole, from), from}, {segment_position(whole, to), to}});
}

/* Units come in the order of their starts, so a visit that ends before one is done with. */
static void
clip_units(Clipping *clipping)
{
    TrajectoryCursor cursor = trajectory_cursor(&clipping->value->trajectory);
    const Span *next = clipping->visits.spans, *end = next + clipping->visits.count;

    for (const Unit *unit; next < end && (unit = trajectory_next_unit(&cursor)) != NULL;)
    {
        while (next < end && visit_end(*next) < unit->segment.from.t)
            next++;
        clipping->next_hit = -1;
        for (const Span *visit = next; visit < end && visit_start(*visit) <= unit->segment.to.t;
             visit++)
            clip_to_visit(clipping, unit, *visit);
    }
}

SQL_FUNCTION(irwi_clip)
{
    const Pattern *pattern = pattern_create(steps_of_step(PG_GETARG_DATUM(1)));
    ValueRecording *value = value_recording(pattern, PG_GETARG_DATUM(0));
    Logbook *logbook = logbook_begin(pattern, &value->recording, (size_t) work_mem * 1024);
    Clipping clipping = {.value = value, .last_label = LABEL_TOTAL};

    find_occurrences(&pattern->order, logbook, keep_visit, &clipping.visits);
    logbook_end(logbook);
    if (clipping.visits.count == 0)
        PG_RETURN_NULL();
    clipping.builder = builder_create();
    clip_units(&clipping);
    return builder_finish(clipping.builder);
}
