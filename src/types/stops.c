/*
 * irwi_stops. A window as long as `lasting` slides over the fixes until they all lie near the one
 * in its middle. The stay is then widened in both directions, and its centre moved to the mean:
 * the first centre often lies on the way in, from where mere jitter would end the stay.
 */
#include "types/moves.h"

#include "miscadmin.h"

#include "core/geodesic.h"
#include "types/segment.h"
#include "types/step.h"
#include "util/result.h"

#define CENTERING_ROUNDS 3

/* In a plane, a spot is (x, y, 0). */
typedef struct SpottedFix
{
    Fix fix;
    Spot spot;
} SpottedFix;

/* The fixes between two gaps, and what is asked of them. */
typedef struct StopSearch
{
    double radius;
    uint64 lasting;
    bool planar;
    SpottedFix *fixes;
    int count;
    int capacity;
    int taken;    /* fixes before this one are done with */
    int outsider; /* the fix that last spoilt a window */
} StopSearch;

typedef struct Stay
{
    int first;
    int last;
    Vertex center;
} Stay;

static Spot
spot_in(const StopSearch *search, Vertex vertex)
{
    return search->planar ? (Spot){vertex.x, vertex.y, 0} : spot_of(vertex);
}

static bool
is_near(const StopSearch *search, const Spot *center, int fix)
{
    const Spot *spot = &search->fixes[fix].spot;

    CHECK_FOR_INTERRUPTS();
    if (search->planar)
        return hypot(spot->x - center->x, spot->y - center->y) <= search->radius;
    return spot_distance(center, spot) <= search->radius;
}

static uint64
time_between(const StopSearch *search, int first, int last)
{
    return (uint64) search->fixes[last].fix.t - (uint64) search->fixes[first].fix.t;
}

/* The first fix at or after half the time from one fix to another. */
static int
middle_fix(const StopSearch *search, int first, int last)
{
    uint64 half = time_between(search, first, last) / 2;
    int low = first;
    int high = last;

    while (low < high)
    {
        int middle = low + (high - low) / 2;

        if (time_between(search, first, middle) < half)
            low = middle + 1;
        else
            high = middle;
    }
    return low;
}

/*
 * Tries the likeliest outsiders first, then looks for the latest, which will spoil the most
 * windows to come. So a window that fails is rarely read whole.
 */
static bool
all_are_near(StopSearch *search, const Spot *center, int first, int last)
{
    if (!is_near(search, center, first))
        return false;
    if (search->outsider > first && !is_near(search, center, search->outsider))
        return false;
    for (int i = last; i > first; i--)
        if (!is_near(search, center, i))
        {
            search->outsider = i;
            return false;
        }
    return true;
}

/* All that stays near a centre before and after one fix. False if that is no stop. */
static bool
stay_around(const StopSearch *search, Vertex center, int fix, Stay *stay)
{
    Spot spot = spot_in(search, center);
    int first = fix;
    int last = fix;

    if (!is_near(search, &spot, fix))
        return false;
    while (first > search->taken && is_near(search, &spot, first - 1))
        first--;
    while (last + 1 < search->count && is_near(search, &spot, last + 1))
        last++;
    if (time_between(search, first, last) < search->lasting)
        return false;
    *stay = (Stay){first, last, center};
    return true;
}

/* Weighted by time. Summing offsets keeps the position of what stands still to the bit. */
static Vertex
mean_position(const StopSearch *search, const Stay *stay)
{
    double total = (double) time_between(search, stay->first, stay->last);
    Spot center = spot_in(search, stay->center);
    Spot offset = {0, 0, 0};

    for (int i = stay->first; i <= stay->last && total > 0; i++)
    {
        const Spot *spot = &search->fixes[i].spot;
        uint64 around = time_between(search, Max(i - 1, stay->first), Min(i + 1, stay->last));
        double weight = (double) around / 2 / total;

        offset.x += weight * (spot->x - center.x);
        offset.y += weight * (spot->y - center.y);
        offset.z += weight * (spot->z - center.z);
    }
    if (offset.x == 0 && offset.y == 0 && offset.z == 0)
        return stay->center;

    Spot mean = {center.x + offset.x, center.y + offset.y, center.z + offset.z};

    return search->planar ? (Vertex){mean.x, mean.y} : spot_position(&mean);
}

static void
center_stay(const StopSearch *search, Stay *stay)
{
    for (int round = 0; round < CENTERING_ROUNDS; round++)
    {
        int middle = middle_fix(search, stay->first, stay->last);

        if (!stay_around(search, mean_position(search, stay), middle, stay))
            return;
    }
}

static bool
next_stay(StopSearch *search, Stay *stay)
{
    int last = search->taken;

    search->outsider = 0;
    for (int first = search->taken; first < search->count; first++)
    {
        last = Max(last, first);
        while (last < search->count && time_between(search, first, last) < search->lasting)
            last++;
        if (last == search->count)
            return false;

        int middle = middle_fix(search, first, last);
        const SpottedFix *seed = &search->fixes[middle];

        if (all_are_near(search, &seed->spot, first, last) &&
            stay_around(search, seed->fix.at, middle, stay))
        {
            center_stay(search, stay);
            search->taken = stay->last + 1;
            return true;
        }
    }
    return false;
}

static int
compare_fixes(const void *left, const void *right, void *unused)
{
    const Fix *a = &((const SpottedFix *) left)->fix;
    const Fix *b = &((const SpottedFix *) right)->fix;

    return COMPARE(a->t, b->t);
}

/* Returns the stops among the fixes collected so far, and forgets those. */
static void
return_stops(FunctionCallInfo fcinfo, StopSearch *search)
{
    Stay stay;

    /* Units that overlap bring their fixes out of order. */
    qsort_interruptible(search->fixes, search->count, sizeof(SpottedFix), compare_fixes, NULL);
    search->taken = 0;
    while (next_stay(search, &stay))
    {
        Datum values[] = {
            period_datum(search->fixes[stay.first].fix.t, search->fixes[stay.last].fix.t),
            point_datum(stay.center)};

        result_add(fcinfo, values, 0);
        pfree(DatumGetPointer(values[0]));
        pfree(DatumGetPointer(values[1]));
    }
    search->count = 0;
}

static void
collect_fix(StopSearch *search, const Fix *fix)
{
    if (search->count > 0 && fix_identical(&search->fixes[search->count - 1].fix, fix))
        return;
    search->fixes =
        array_reserve(search->fixes, &search->capacity, search->count + 1, sizeof(SpottedFix));
    search->fixes[search->count++] = (SpottedFix){*fix, spot_in(search, fix->at)};
}

SQL_FUNCTION(irwi_stops)
{
    Trajectory trajectory = trajectory_of_datum(PG_GETARG_DATUM(0));
    int64 lasting = interval_microseconds(PG_GETARG_DATUM(2), "lasting");
    StopSearch search = {
        .radius = PG_GETARG_FLOAT8(1), .lasting = (uint64) lasting, .planar = PG_GETARG_BOOL(3)};
    MoveCursor cursor = move_cursor(&trajectory, search.planar);
    int64 recorded_until = PG_INT64_MIN;
    Move move;

    require_not_negative(search.radius, "meters");
    require_not_negative((double) lasting, "lasting");
    if (!search.planar)
        require_degrees(&trajectory.mbb.rect);
    result_begin(fcinfo);
    while (move_next(&cursor, &move))
    {
        if (search.count > 0 && move.segment.from.t > recorded_until)
            return_stops(fcinfo, &search);
        collect_fix(&search, &move.segment.from);
        collect_fix(&search, &move.segment.to);
        recorded_until = Max(recorded_until, move.segment.to.t);
    }
    if (search.count > 0)
        return_stops(fcinfo, &search);
    return 0;
}
