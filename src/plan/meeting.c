#include "plan/meeting.h"

#include "miscadmin.h"

/* That a piece meets a region, given that a boundary runs through its box. */
#define BOUNDARY_CHANCE 0.7

/* The share of [low, high] that lies in [from, to], which it meets. Halving avoids overflow. */
static double
share_inside(double low, double high, double from, double to)
{
    double length = high / 2 - low / 2;

    return length > 0 ? (Min(high, to) / 2 - Max(low, from) / 2) / length : 1;
}

/* How much of a box a region fills. Out of tries, as much as it did on average. */
static double
region_fill(TriedRegion *tried, const Mbb *box)
{
    if (!rect_meets(&tried->region->bounds, &box->rect))
        return 0;
    if (tried->tries_left == 0)
        return (tried->filled + BOUNDARY_CHANCE) / (tried->tries + 1);
    CHECK_FOR_INTERRUPTS();

    Overlap overlap = region_overlap_during(tried->region, box);
    double fill = overlap == OVERLAP_WHOLLY ? 1 : overlap == OVERLAP_NONE ? 0 : BOUNDARY_CHANCE;

    tried->tries_left--;
    tried->tries++;
    tried->filled += fill;
    return fill;
}

bool
guess_may_meet(const Guess *guess, const Mbb *box)
{
    const Mbb *bounds = &guess->bounds;

    return box->tmin <= bounds->tmax && bounds->tmin <= box->tmax &&
           rect_meets(&box->rect, &bounds->rect);
}

/* By the step's regions and times. The piece runs from side to side of its box; none is clipped. */
Meeting
meet_box(Guess *guess, const Mbb *box)
{
    if (!guess_may_meet(guess, box))
        return (Meeting){0, 0};

    const Rect *a = &box->rect, *b = &guess->bounds.rect;
    Mbb common = {{Max(a->xmin, b->xmin), Max(a->ymin, b->ymin), Min(a->xmax, b->xmax),
                   Min(a->ymax, b->ymax)},
                  Max(box->tmin, guess->bounds.tmin),
                  Min(box->tmax, guess->bounds.tmax)};
    double fill = guess->inside.region != NULL ? region_fill(&guess->inside, &common) : 1;
    double barred = guess->outside.region != NULL ? region_fill(&guess->outside, &common) : 0;
    double x = share_inside(a->xmin, a->xmax, b->xmin, b->xmax);
    double y = share_inside(a->ymin, a->ymax, b->ymin, b->ymax);
    double t = share_inside((double) box->tmin, (double) box->tmax, (double) guess->bounds.tmin,
                            (double) guess->bounds.tmax);
    double crosses = Min(x + y, 1);
    double share = fill * x * y * t;

    /* It is there at the period's start, or it comes during the period. */
    double chance = fill * Min(x * y + crosses * t, crosses);
    double periods_begun = share * ((double) box->tmax - (double) box->tmin) / guess->times_spacing;

    chance = Min(chance * guess->times_share + periods_begun, chance);
    return (Meeting){chance * (1 - barred * barred), share * guess->times_share * (1 - barred)};
}

/* A piece shows one of its labels at a time, and all of them in its whole length. */
Meeting
meet_labels(Meeting meeting, uint64 present, uint64 taken)
{
    int count = __builtin_popcountll(present);
    double share = count > 0 ? (double) __builtin_popcountll(present & taken) / count : 0;
    double seen = meeting.chance > 0 ? 1 + (count - 1) * meeting.share / meeting.chance : 0;

    return (Meeting){meeting.chance * Min(share * seen, 1), meeting.share * share};
}
