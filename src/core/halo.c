#include "core/halo.h"

/* Goes through the units that may come within a radius of a box, during its times. */
typedef struct HaloCursor
{
    const Halo *halo;
    Mbb sought; /* they meet this */
    uint32 next_run;
    Run run;
    int next_unit; /* of that run */
    Fix fix;       /* at which it starts */
} HaloCursor;

static const uint32 *
run_offsets(const Halo *halo)
{
    return (const uint32 *) (halo->boxes + halo->level_starts[halo->level_count]);
}

/* Fills in the counts, and returns the size. */
static size_t
lay_out(Halo *halo, Bytes runs)
{
    halo->runs_size = bytes_left(&runs);
    for (Run run; run_next(&runs, &run);)
    {
        CHECK_FOR_INTERRUPTS();
        halo->run_count++;
        halo->unit_count += run.count;
    }
    for (uint32 boxes = halo->run_count; boxes > 0 && halo->level_count < HALO_LEVELS;)
    {
        halo->level_starts[halo->level_count + 1] = halo->level_starts[halo->level_count] + boxes;
        halo->level_count++;
        boxes = boxes == 1 ? 0 : ((boxes - 1) >> HALO_FANOUT_BITS) + 1;
    }
    return MAXALIGN(sizeof(Halo) + halo->level_starts[halo->level_count] * sizeof(Mbb) +
                    halo->run_count * sizeof(uint32));
}

size_t
halo_size(Bytes runs)
{
    return lay_out(&(Halo){0}, runs);
}

/* The place in `boxes` of the one on a level that holds a run. */
static uint32
box_number(const Halo *halo, int level, uint32 run)
{
    return halo->level_starts[level] + (run >> HALO_FANOUT_BITS * level);
}

/* Fills halo_size zeros. False if the runs are damaged. */
bool
halo_init(Halo *halo, Bytes runs, Radius radius)
{
    const uint8 *start = runs.at;
    Run run;

    halo->size = lay_out(halo, runs);
    halo->runs_offset = start - (const uint8 *) halo;
    halo->radius = radius;
    halo->mbb = MBB_EMPTY;
    for (uint32 i = 0; i < halo->level_starts[halo->level_count]; i++)
        halo->boxes[i] = MBB_EMPTY;
    for (uint32 i = 0; i < halo->run_count; i++)
    {
        CHECK_FOR_INTERRUPTS();
        if (!run_next(&runs, &run) || !run_open(&run))
            return false;
        unconstify(uint32 *, run_offsets(halo))[i] = run.start - start;
        for (uint32 level = 0; level < halo->level_count; level++)
            mbb_extend(&halo->boxes[box_number(halo, (int) level, i)], &run.mbb);
        mbb_extend(&halo->mbb, &run.mbb);
    }
    return bytes_left(&runs) == 0;
}

static bool
mbb_meets(const Mbb *a, const Mbb *b)
{
    return a->tmin <= b->tmax && b->tmin <= a->tmax && rect_meets(&a->rect, &b->rect);
}

/* The first run from a given one on whose box meets another; `run_count` or more if none does. */
static uint32
find_run(const Halo *halo, const Mbb *sought, uint32 run)
{
    int top = (int) halo->level_count - 1;

    while (run < halo->run_count && halo->boxes[run].tmin <= sought->tmax)
    {
        /* Down from the highest box that starts with this run. */
        int level = run == 0 ? top : Min(__builtin_ctz(run) / HALO_FANOUT_BITS, top);

        while (level >= 0 && mbb_meets(&halo->boxes[box_number(halo, level, run)], sought))
            level--;
        if (level < 0)
            return run;
        run += 1U << HALO_FANOUT_BITS * level;
    }
    return halo->run_count;
}

/* Not an initializer: the run need not be zeroed, and this is done for every unit. */
static void
cursor_begin(HaloCursor *cursor, const Halo *halo, const Radius *radius, const Mbb *mbb)
{
    cursor->halo = halo;
    cursor->sought =
        (Mbb){radius_bounds(radius, &mbb->rect, &halo->mbb.rect), mbb->tmin, mbb->tmax};
    cursor->next_run = 0;
    cursor->run.count = 0;
    cursor->next_unit = 0;
}

/* The first unit of an open run that lasts until a time. One must. */
static int
find_unit(const Run *run, int64 t)
{
    int low = 0, high = t > run->mbb.tmin ? run->count - 1 : 0;

    while (low < high)
    {
        int middle = (low + high) / 2;

        if (run_time(run, middle + 1) < t)
            low = middle + 1;
        else
            high = middle;
    }
    return low;
}

static bool
open_next_run(HaloCursor *cursor)
{
    const Halo *halo = cursor->halo;
    const Mbb *sought = &cursor->sought;
    uint32 number = find_run(halo, sought, cursor->next_run);
    Bytes runs = bytes_of((const char *) halo + halo->runs_offset, halo->runs_size);

    CHECK_FOR_INTERRUPTS();
    if (number >= halo->run_count)
        return false;
    bytes_take(&runs, run_offsets(halo)[number]);
    run_next(&runs, &cursor->run);
    run_open(&cursor->run);
    cursor->next_run = number + 1;
    cursor->next_unit = find_unit(&cursor->run, sought->tmin);
    cursor->fix = run_fix(&cursor->run, cursor->next_unit);
    return true;
}

/* A long unit may be far away during the times that are asked about. */
static bool
meets_in_time(const Segment *unit, const Mbb *sought)
{
    Way way = way_during(unit, Max(unit->from.t, sought->tmin), Min(unit->to.t, sought->tmax));
    Rect around = rect_between(way.from, way.to);

    return rect_meets(&around, &sought->rect);
}

static bool
cursor_next(HaloCursor *cursor, Segment *unit)
{
    do
    {
        while (cursor->next_unit == cursor->run.count || cursor->fix.t > cursor->sought.tmax)
            if (!open_next_run(cursor))
                return false;
        cursor->next_unit++;
        *unit = (Segment){cursor->fix, run_fix(&cursor->run, cursor->next_unit)};
        cursor->fix = unit->to;
    } while (!meets_in_time(unit, &cursor->sought));
    return true;
}

/* Bounds for the halo's points in a rectangle, which on the Earth picks one of its turns. */
Rect
halo_bounds(const Halo *halo, const Rect *within)
{
    if (mbb_is_empty(&halo->mbb))
        return RECT_EMPTY;
    return radius_bounds(&halo->radius, &halo->mbb.rect, halo->radius.planar ? &RECT_ALL : within);
}

/* Whether the runs at a box's times leave no gap, and all of each is near all of the box. */
static bool
halo_covers(const Halo *halo, const Mbb *mbb)
{
    Mbb sought = {RECT_ALL, mbb->tmin, mbb->tmax};
    int64 reached = mbb->tmin;

    for (uint32 run = find_run(halo, &sought, 0); run < halo->run_count;
         run = find_run(halo, &sought, run + 1))
    {
        const Mbb *box = &halo->boxes[run];

        CHECK_FOR_INTERRUPTS();
        if (box->tmin > reached || !radius_covers(&halo->radius, &box->rect, &mbb->rect))
            return false;
        reached = Max(reached, box->tmax);
        if (reached >= mbb->tmax)
            return true;
    }
    return false;
}

/*
 * For a run's box and one that meets it. A run has no gap, so it enters a box that holds it on two
 * axes. Most boxes of an index do, and the run then needs no opening.
 */
static bool
run_must_enter(const Mbb *run, const Mbb *box)
{
    int axes = (box->tmin <= run->tmin && run->tmax <= box->tmax) +
               (box->rect.xmin <= run->rect.xmin && run->rect.xmax <= box->rect.xmax) +
               (box->rect.ymin <= run->rect.ymin && run->rect.ymax <= box->rect.ymax);

    return axes >= 2;
}

/* False only if nothing in a box is in the halo. */
bool
halo_may_meet(const Halo *halo, const Mbb *mbb)
{
    HaloCursor cursor;
    Segment unit;

    if (mbb->tmax < halo->mbb.tmin || mbb->tmin > halo->mbb.tmax)
        return false;
    cursor_begin(&cursor, halo, &halo->radius, mbb);
    cursor.next_run = find_run(halo, &cursor.sought, 0);
    if (cursor.next_run >= halo->run_count)
        return false;

    return run_must_enter(&halo->boxes[cursor.next_run], &cursor.sought) ||
           cursor_next(&cursor, &unit);
}

/* How much of a box lies in a halo. */
Overlap
halo_overlap(const Halo *halo, const Mbb *mbb)
{
    if (!halo_may_meet(halo, mbb))
        return OVERLAP_NONE;
    return halo_covers(halo, mbb) ? OVERLAP_WHOLLY : OVERLAP_PARTLY;
}

/* Holds a segment, which has a bit in the selection, against the halo's next unit. */
static void
judge_unit(const Halo *halo, const Segment *centre, const Segment *segment, uint64 bit,
           int64 *covered_until, Selection *selection)
{
    Overlap overlap = encounter_overlap(&halo->radius, centre, segment);

    if (overlap != OVERLAP_NONE)
        selection->maybe |= bit;
    if (overlap != OVERLAP_WHOLLY)
        return;
    selection->surely |= bit;
    if (centre->from.t <= *covered_until)
        *covered_until = Max(*covered_until, centre->to.t);
    if (*covered_until >= segment->to.t)
        selection->wholly |= bit;
}

/* Sorts out some units of an open run. One walk through both costs less than clipping each. */
Selection
halo_select(const Halo *halo, const Run *run, uint64 units)
{
    Fix fixes[RUN_MAX_UNITS + 1];
    int64 covered_until[RUN_MAX_UNITS + 1];
    Selection selection = {0, 0, 0};
    HaloCursor cursor;
    int first = 0;

    for (int i = 0; i <= run->count; i++)
    {
        fixes[i] = run_fix(run, i);
        covered_until[i] = fixes[i].t;
    }
    cursor_begin(&cursor, halo, &halo->radius, &run->mbb);
    for (Segment centre; selection.wholly != units && cursor_next(&cursor, &centre);)
    {
        while (first < run->count && fixes[first + 1].t < centre.from.t)
            first++;
        for (int i = first; i < run->count && fixes[i].t <= centre.to.t; i++)
            if ((units & ~selection.wholly) >> i & 1)
                judge_unit(halo, &centre, &(Segment){fixes[i], fixes[i + 1]}, UINT64CONST(1) << i,
                           &covered_until[i], &selection);
    }
    return selection;
}

/* So that a long stay takes one span, not one for each of the halo's units. */
static void
join_last_spans(SpanList *list)
{
    if (list->count > 1 && span_absorb(&list->spans[list->count - 2], list->spans[list->count - 1]))
        list->count--;
}

/* Fills an empty list as encounter_clip does, with sorted and disjoint spans. */
void
halo_clip(const Halo *halo, const Segment *segment, uint64 duration, SpanList *offsets)
{
    Mbb mbb = segment_mbb(segment);
    HaloCursor cursor;

    cursor_begin(&cursor, halo, &halo->radius, &mbb);
    for (Segment unit; cursor_next(&cursor, &unit);)
    {
        encounter_clip(&halo->radius, &unit, segment, duration, offsets);
        join_last_spans(offsets);
    }
    spans_normalize(offsets);
}

static void
begin_approach(HaloCursor *cursor, const Halo *halo, const Mbb *mbb, const Approach *best)
{
    Radius radius = radius_make(best->is_found ? best->meters : INFINITY, halo->radius.planar);

    cursor_begin(cursor, halo, &radius, mbb);
}

/* Replaces `best` if an open run comes nearer to the halo's trajectory, whatever its radius. */
void
halo_approach(const Halo *halo, const Run *run, Approach *best)
{
    HaloCursor cursor;
    Segment unit;

    begin_approach(&cursor, halo, &run->mbb, best);
    if (!cursor_next(&cursor, &unit))
        return;
    for (uint64 units = run->live; units != 0;)
    {
        Segment segment = run_segment(run, pop_lowest_bit(&units));
        Mbb mbb = segment_mbb(&segment);

        begin_approach(&cursor, halo, &mbb, best);
        while (cursor_next(&cursor, &unit))
            encounter_approach(halo->radius.planar, &unit, &segment, best);
    }
}
