#include "core/sketcher.h"

#include "core/chord.h"

/* Whenever there are so many beads, they are merged into a quarter as many. */
#define MOST_BEADS 4096

/* How often the range of tolerances is halved. */
#define HALVINGS 6

static double
reach(const Spot *center, const Bead *bead)
{
    return sqrt(chord_squared(center, &bead->center)) + bead->radius;
}

/*
 * Where a group of beads that begins at `first` ends. Its center is the last bead that still
 * reaches back to the first, and it goes on as far as that reaches forward.
 */
static int
group_end(const Sketcher *sketcher, int first, double tolerance, int *center)
{
    const Bead *beads = sketcher->beads;
    int end = first + 1;

    while (end < sketcher->count && reach(&beads[first].center, &beads[end]) <= tolerance)
        end++;
    *center = end - 1;
    while (end < sketcher->count && reach(&beads[*center].center, &beads[end]) <= tolerance)
        end++;
    return end;
}

static bool
groups_fit(const Sketcher *sketcher, double tolerance, int most)
{
    int groups = 0, center;

    for (int first = 0; first < sketcher->count && groups <= most; groups++)
        first = group_end(sketcher, first, tolerance, &center);
    return groups <= most;
}

/* About the least tolerance that makes no more than so many groups. */
static double
find_tolerance(const Sketcher *sketcher, int most)
{
    double low = 0, high = BALL_GRID;

    /* With this, all are one group. */
    for (int i = 0; i < sketcher->count; i++)
        high = fmax(high, reach(&sketcher->beads[0].center, &sketcher->beads[i]));
    while (high > BALL_GRID && groups_fit(sketcher, high / 8, most))
        high /= 8;
    for (int i = 0; i < HALVINGS; i++)
    {
        double middle = (low + high) / 2;

        if (groups_fit(sketcher, middle, most))
            high = middle;
        else
            low = middle;
    }
    return high;
}

static void
merge_beads(Sketcher *sketcher, int most)
{
    double tolerance = find_tolerance(sketcher, most);
    int groups = 0;

    for (int first = 0, end, center; first < sketcher->count; first = end)
    {
        end = group_end(sketcher, first, tolerance, &center);

        Bead merged = {sketcher->beads[center].center, 0};

        for (int i = first; i < end; i++)
            merged.radius = fmax(merged.radius, reach(&merged.center, &sketcher->beads[i]));
        sketcher->beads[groups++] = merged;
    }
    sketcher->count = groups;
}

void
sketcher_add(Sketcher *sketcher, Spot spot)
{
    if (sketcher->count == 0)
        sketcher->first = spot;
    sketcher->last = spot;
    if (sketcher->count == MOST_BEADS)
        merge_beads(sketcher, MOST_BEADS / 4);
    sketcher->beads =
        array_reserve(sketcher->beads, &sketcher->capacity, sketcher->count + 1, sizeof(Bead));
    sketcher->beads[sketcher->count++] = (Bead){spot, 0};
}

/* Moves each coordinate by at most half of BALL_GRID, and so the spot by less than that. */
static void
append_on_grid(Ball *ball, Spot spot)
{
    Spot rounded = {rint(spot.x / BALL_GRID) * BALL_GRID, rint(spot.y / BALL_GRID) * BALL_GRID,
                    rint(spot.z / BALL_GRID) * BALL_GRID};

    if (ball->count == 0 || chord_squared(&ball->spots[ball->count - 1], &rounded) > 0)
        ball->spots[ball->count++] = rounded;
}

/* The sketch is the first spot, the centers of the beads and the last spot. */
Ball
sketcher_finish(Sketcher *sketcher)
{
    Ball ball = {0};
    double error = 0;

    if (sketcher->count == 0)
        return ball;
    if (sketcher->count > BALL_MAX_SPOTS - 2)
        merge_beads(sketcher, BALL_MAX_SPOTS - 2);
    append_on_grid(&ball, sketcher->first);
    for (int i = 0; i < sketcher->count; i++)
    {
        append_on_grid(&ball, sketcher->beads[i].center);
        error = fmax(error, sketcher->beads[i].radius);
    }
    append_on_grid(&ball, sketcher->last);
    ball.radius = radius_at_least(error + BALL_GRID);
    ball.end_radius = BALL_GRID;
    pfree(sketcher->beads);
    return ball;
}
