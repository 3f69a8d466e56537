/* When a passage that has been surveyed is within a distance. */
#include "core/passage.h"

#define MOST_STEPS 100

/* The smallest step between two real times. */
#define LEAST_STEP (TICK << (MOMENT_TICK_BITS + 1))

/* So many bits of a crossing's share can be trusted. */
#define SHARE_BITS 46

/*
 * Where the distance is `meters`, between a station that is no farther and one that is. By false
 * position, halving the weight of an end that stays twice so that both ends move.
 */
static double
share_at(const Passage *passage, Station inside, Station outside, double meters)
{
    double lack = meters - inside.meters, excess = outside.meters - meters;
    double share = inside.share;
    int last_side = 0;

    for (int step = 0; step < MOST_STEPS && lack > 0; step++)
    {
        share = inside.share + (outside.share - inside.share) * (lack / (lack + excess));

        Station next = station_at(passage, share);
        int side = next.meters > meters ? 1 : -1;

        if (fabs(next.meters - meters) <= passage->fine)
            break;
        if (side > 0)
        {
            outside = next;
            excess = next.meters - meters;
            lack /= side == last_side ? 2 : 1;
        }
        else
        {
            inside = next;
            lack = meters - next.meters;
            excess /= side == last_side ? 2 : 1;
        }
        last_side = side;
    }
    return share;
}

/* One within rounding of a whole microsecond is taken for it, or `lasting` would miss a tie. */
static Moment
crossing_between(const Passage *passage, Station inside, Station outside, double meters,
                 Span during)
{
    double share = share_at(passage, inside, outside, meters);
    Moment length = during.last - during.first, steps = length / LEAST_STEP;

    if (!(share < 1))
        return during.last;

    Moment taken = (Moment) (share * (double) steps);
    Moment crossing = during.first + Min(taken, Max(steps - 1, 0)) * LEAST_STEP;
    Moment whole = moment_at(moment_round(crossing));
    bool is_whole = Max(whole - crossing, crossing - whole) <= length >> SHARE_BITS;

    return is_whole && whole >= during.first && whole <= during.last ? whole : crossing;
}

/*
 * Appends the times at which the distance is at most `meters`, if the way is gone `during` a span.
 * A station that is farther by no more than `slack` counts too, but moves no crossing.
 */
void
passage_clip(const Passage *passage, double meters, double slack, Span during, SpanList *times)
{
    double limit = meters + slack;
    Moment entered = during.first;

    for (int i = 1; i < passage->count; i++)
    {
        Station a = passage->stations[i - 1], b = passage->stations[i];

        /* Only its own distance puts an end of the way inside, however a crossing is rounded. */
        if (a.meters > limit && b.meters <= limit)
        {
            entered = crossing_between(passage, b, a, meters, during);
            entered = Min(Max(entered, during.first + LEAST_STEP), during.last);
        }
        if (a.meters <= limit && b.meters > limit)
        {
            Moment left = crossing_between(passage, a, b, meters, during);

            left = Min(left, during.last - LEAST_STEP);
            spans_add(times, (Span){entered, Max(entered, left)});
        }
    }
    if (passage->stations[passage->count - 1].meters <= limit)
        spans_add(times, (Span){entered, during.last});
}
