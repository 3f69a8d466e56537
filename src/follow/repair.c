#include "follow/repair.h"

#include "datatype/timestamp.h"

#include "types/clean.h"
#include "types/fixes.h"

/* Ties are in the order in which a scan of the table would hand them to irwi_track_agg. */
static int
compare_fixes(const void *left, const void *right, void *unused)
{
    const StoredFix *a = left, *b = right;

    if (a->fix.t != b->fix.t)
        return COMPARE(a->fix.t, b->fix.t);
    if (a->table != b->table)
        return COMPARE(a->table, b->table);
    return COMPARE(a->row, b->row);
}

static int
compare_units(const void *left, const void *right, void *unused)
{
    const Segment *a = &((const WantedUnit *) left)->segment;
    const Segment *b = &((const WantedUnit *) right)->segment;

    return a->from.t != b->from.t ? COMPARE(a->from.t, b->from.t) : memcmp(a, b, sizeof(Segment));
}

/* The place of the first fix after a time. */
static int
place_after(const Repair *repair, int64 time)
{
    int place = 0;

    while (place < repair->fix_count && repair->fixes[place].fix.t <= time)
        place++;
    return place;
}

/* False if the fixes that were read do not reach far enough on both sides of the anchor. */
static bool
find_stretch(Repair *repair)
{
    const StoredFix *fixes = repair->fixes;
    const int count = repair->fix_count;
    int earlier = place_after(repair, repair->anchor);

    repair->from = DT_NOBEGIN;
    repair->to = DT_NOEND;
    if (earlier >= repair->reach)
    {
        int second = place_after(repair, fixes[0].fix.t);

        if (second == count || fixes[second].fix.t >= repair->anchor)
            return false;
        repair->from = fixes[second].fix.t;
    }
    if (count - earlier >= repair->reach)
    {
        if (fixes[earlier].fix.t == fixes[count - 1].fix.t)
            return false;
        repair->to = fixes[count - 1].fix.t;
    }
    return true;
}

/* The very code of irwi_track_agg and irwi_clean. */
static Trajectory
track_of(const Repair *repair, uint64 max_gap)
{
    FixList *list = fixes_create();

    for (int i = 0; i < repair->fix_count; i++)
    {
        Fix fix = repair->fixes[i].fix;

        if (earth_position(&fix.at))
            fixes_add(list, &fix, repair->fixes[i].label);
    }
    if (list->count == 0)
        return (Trajectory){0};

    Trajectory track = trajectory_of_datum(fixes_trajectory(list, false));
    CleanLimits limits = {.max_gap = max_gap, .max_speed = INFINITY};

    return max_gap == NO_GAP ? track : trajectory_of_datum(trajectory_clean(&track, &limits));
}

/* Works out the stretch and its units from the fixes. False if the repair must reach further. */
bool
repair_plan(Repair *repair, uint64 max_gap)
{
    qsort_interruptible(repair->fixes, repair->fix_count, sizeof(StoredFix), compare_fixes, NULL);
    if (!find_stretch(repair))
        return false;

    Trajectory track = track_of(repair, max_gap);
    TrajectoryCursor cursor = trajectory_cursor(&track);

    repair->units = palloc(track.unit_count * sizeof(WantedUnit));
    for (const Unit *unit; (unit = trajectory_next_unit(&cursor)) != NULL;)
        if (unit->segment.from.t >= repair->from && unit->segment.from.t < repair->to)
            repair->units[repair->unit_count++] =
                (WantedUnit){unit->segment, track.labels[unit->label], false};
    qsort_interruptible(repair->units, repair->unit_count, sizeof(WantedUnit), compare_units, NULL);
    return true;
}

/* Whether a stored unit is one of those wanted, which then need not be inserted. */
bool
repair_keeps(Repair *repair, const Segment *segment, Text label)
{
    const WantedUnit stored = {*segment};
    WantedUnit *const end = repair->units + repair->unit_count;
    WantedUnit *unit = repair->units;

    for (int count = repair->unit_count; count > 0; count /= 2)
        if (compare_units(&unit[(count - 1) / 2], &stored, NULL) < 0)
            unit += (count + 1) / 2;
    for (; unit < end && compare_units(unit, &stored, NULL) == 0; unit++)
        if (!unit->is_stored && text_equal(unit->label, label))
        {
            unit->is_stored = true;
            return true;
        }
    return false;
}
