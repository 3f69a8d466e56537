#include "core/passage.h"

#include "core/crossing.h"

/* Searches end within this distance of what they look for. */
#define FINE_METERS 1e-6

/* Missing a turn by this share of its distance changes that distance by 1 part in 10^10. */
#define TURN_SHARE 1e-5

/* Parabolas find a turn in a few steps, unless it is a kink or noise. Then halving takes over. */
#define PARABOLA_STEPS 12
#define MOST_STEPS 100

static Station
station_at(const Passage *passage, double share)
{
    Vertex from = passage->from, to = passage->to;
    Vertex between = {from.x + (to.x - from.x) * share, from.y + (to.y - from.y) * share};

    /* To the bit, so that two units agree about the fix where they meet. */
    Spot spot = spot_of(share == 1 ? to : between);

    return (Station){share, spot_distance(&passage->centre, &spot)};
}

static void
add_station(Passage *passage, Station station)
{
    int place = passage->count++;

    for (; place > 0 && passage->stations[place - 1].share > station.share; place--)
        passage->stations[place] = passage->stations[place - 1];
    passage->stations[place] = station;
}

/* The top of the parabola through the squares of three distances. Exact in a plane. */
static double
top_of_parabola(Station before, Station best, Station after)
{
    double back = best.share - before.share, ahead = after.share - best.share;
    double fall = (before.meters - best.meters) * (before.meters + best.meters);
    double rise = (after.meters - best.meters) * (after.meters + best.meters);

    return best.share +
           (ahead * ahead * fall - back * back * rise) / (2 * (ahead * fall + back * rise));
}

/* Where to look next: between `before` and `after`, and at least `fine` away from `best`. */
static double
next_guess(Station before, Station best, Station after, double fine, bool trusts_parabola)
{
    double back = best.share - before.share, ahead = after.share - best.share;
    double top = top_of_parabola(before, best, after);

    if (!trusts_parabola || !(top > before.share && top < after.share))
        return best.share + (ahead > back ? ahead : -back) / 2;
    if (fabs(top - best.share) < fine)
        return best.share + (ahead > back ? fine : -fine);
    return top;
}

/* Closes in on the least (sign 1) or greatest (-1) distance between `before` and `after`. */
static Station
find_turn(const Passage *passage, Station before, Station best, Station after, int sign)
{
    double length = DEGREE_METERS *
                    (fabs(passage->to.x - passage->from.x) + fabs(passage->to.y - passage->from.y));

    for (int step = 0; step < MOST_STEPS && before.share < 1 && after.share > 0; step++)
    {
        double fine = (FINE_METERS + TURN_SHARE * best.meters) / length;

        if (Max(best.share - before.share, after.share - best.share) <= 2 * fine)
            break;

        Station next =
            station_at(passage, next_guess(before, best, after, fine, step < PARABOLA_STEPS));
        bool is_ahead = next.share > best.share;

        if (sign * next.meters < sign * best.meters)
        {
            *(is_ahead ? &before : &after) = best;
            best = next;
        }
        else
            *(is_ahead ? &after : &before) = next;
    }
    return best;
}

static void
add_turn(Passage *passage, Station before, Station middle, Station after)
{
    int sign = COMPARE(before.meters, middle.meters);

    if (sign == 0 || sign * after.meters < sign * middle.meters)
        return;

    Station turn = find_turn(passage, before, middle, after, sign);

    if (turn.share > 0 && turn.share < 1)
        add_station(passage, turn);
}

/* A line that runs through the centre comes to 0, which no search would hit. */
static void
add_centre(Passage *passage, Vertex centre)
{
    Vertex from = passage->from, to = passage->to;

    if (!edge_meets_rect(from, to, &(Rect){centre.x, centre.y, centre.x, centre.y}))
        return;

    double share = fabs(to.x - from.x) > fabs(to.y - from.y)
                       ? (centre.x - from.x) / (to.x - from.x)
                       : (centre.y - from.y) / (to.y - from.y);

    if (share > 0 && share < 1)
        add_station(passage, (Station){share, 0});
}

void
passage_survey(Passage *passage, Vertex centre, Vertex from, Vertex to)
{
    double degrees = Max(fabs(to.x - from.x), fabs(to.y - from.y));
    int pieces = Max((int) ceil(degrees / PIECE_DEGREES), 1);

    Assert(on_earth(centre) && on_earth(from) && on_earth(to));
    passage->centre = spot_of(centre);
    passage->from = from;
    passage->to = to;
    passage->count = 0;

    Station middle = station_at(passage, 0);

    if (degrees == 0)
    {
        add_station(passage, middle);
        add_station(passage, (Station){1, middle.meters});
        return;
    }

    /* One piece beyond each end shows a turn in the first and the last piece. */
    Station before = station_at(passage, -1.0 / pieces);

    for (int piece = 1; piece <= pieces + 1; piece++)
    {
        Station after = station_at(passage, (double) piece / pieces);

        add_station(passage, middle);
        add_turn(passage, before, middle, after);
        before = middle;
        middle = after;
    }
    add_centre(passage, centre);
}

/*
 * Where the distance is `meters`, between a station that is no farther and one that is. By false
 * position, halving the weight of an end that stays twice so that both ends move.
 */
double
passage_share_at(const Passage *passage, Station inside, Station outside, double meters)
{
    double lack = meters - inside.meters, excess = outside.meters - meters;
    double share = inside.share;
    int last_side = 0;

    for (int step = 0; step < MOST_STEPS && lack > 0; step++)
    {
        share = inside.share + (outside.share - inside.share) * (lack / (lack + excess));

        Station next = station_at(passage, share);
        int side = next.meters > meters ? 1 : -1;

        if (fabs(next.meters - meters) <= FINE_METERS)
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

/* The least distance from a point to the line. */
double
meters_to_line(Vertex point, Vertex from, Vertex to)
{
    Passage passage;
    double least = INFINITY;

    passage_survey(&passage, point, from, to);
    for (int i = 0; i < passage.count; i++)
        least = Min(least, passage.stations[i].meters);
    return least;
}
