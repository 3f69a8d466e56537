#include "core/passage.h"

#include "core/crossing.h"
#include "core/distance.h"

/* Missing a turn by this share of its distance changes that distance by 1 part in 10^10. */
#define TURN_SHARE 1e-5

/* Parabolas find a turn in a few steps, unless it is a kink or noise. Then halving takes over. */
#define PARABOLA_STEPS 12
#define MOST_STEPS 100

/* Pieces by a pole get no shorter than about a centimetre. */
#define POLE_DEGREES 1e-7

/* A plane is shrunk by this factor, so that no difference or length overflows. */
#define PLANE_SCALE 8

/* The end is met to the bit, so that two units agree about the fix between them. */
static Vertex
way_at(Way way, double share)
{
    Vertex from = way.from, to = way.to;

    if (share == 1)
        return to;
    return (Vertex){from.x + (to.x - from.x) * share, from.y + (to.y - from.y) * share};
}

static Vertex
way_vector(Way way)
{
    return (Vertex){way.to.x - way.from.x, way.to.y - way.from.y};
}

static double
meters_at(const Passage *passage, double share)
{
    const Course *course = &passage->course;
    Vertex point = way_at(course->way, share);

    if (course->planar)
        return PLANE_SCALE * distance_to_line(point, course->centre.from, course->centre.to);
    if (course->centre_is_line)
        return meters_to_line(point, course->centre.from, course->centre.to);

    Spot spot = spot_of(point);
    Spot centre =
        way_moves(course->centre) ? spot_of(way_at(course->centre, share)) : passage->start;

    return spot_distance(&centre, &spot);
}

Station
station_at(const Passage *passage, double share)
{
    return (Station){share, meters_at(passage, share)};
}

static void
add_station(Passage *passage, Station station)
{
    int place = passage->count++;

    Assert(place < (int) lengthof(passage->stations));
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

/* No way on the Earth is longer. */
static double
most_meters(Way way)
{
    return DEGREE_METERS * (fabs(way.to.x - way.from.x) + fabs(way.to.y - way.from.y));
}

/* Closes in on the least (sign 1) or greatest (-1) distance between `before` and `after`. */
static Station
find_turn(const Passage *passage, Station before, Station best, Station after, int sign)
{
    double length = most_meters(passage->course.way) + most_meters(passage->course.centre);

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
add_centre(Passage *passage)
{
    Vertex from = passage->course.way.from, to = passage->course.way.to;
    Vertex centre = passage->course.centre.from;

    if (!edge_meets_rect(from, to, &(Rect){centre.x, centre.y, centre.x, centre.y}))
        return;

    double share = fabs(to.x - from.x) > fabs(to.y - from.y)
                       ? (centre.x - from.x) / (to.x - from.x)
                       : (centre.y - from.y) / (to.y - from.y);

    if (share > 0 && share < 1)
        add_station(passage, (Station){share, 0});
}

/*
 * How many pieces a way would have if all were like the one that starts at a share. Two points that
 * go towards a pole together draw nearer with the meridians, so there pieces get ever shorter.
 */
static double
piece_density(Way way, double share, bool has_company)
{
    Vertex vector = way_vector(way);
    double density = Max(fabs(vector.x), fabs(vector.y)) / PIECE_DEGREES;
    double to_pole = fabs(90 - fabs(way_at(way, share).y)) + POLE_DEGREES;

    return has_company ? Max(density, 4 * fabs(vector.y) / to_pole) : density;
}

/* Where the piece that starts at a share ends. None is left much shorter than the one before. */
static double
piece_end(const Course *course, double share)
{
    bool has_company = way_moves(course->centre);
    double density = piece_density(course->way, share, has_company);

    if (has_company && !course->centre_is_line)
        density = Max(density, piece_density(course->centre, share, true));

    double pieces = ceil((1 - share) * density);

    return pieces <= 1 ? 1 : share + (1 - share) / pieces;
}

/* One piece beyond each end shows a turn in the first and the last piece. */
static void
survey_pieces(Passage *passage)
{
    Station middle = station_at(passage, 0);
    Station after = station_at(passage, piece_end(&passage->course, 0));
    Station before = station_at(passage, -after.share);

    for (;;)
    {
        add_station(passage, middle);
        add_turn(passage, before, middle, after);
        if (middle.share == 1)
            return;
        before = middle;
        middle = after;
        after = station_at(passage, middle.share < 1 ? piece_end(&passage->course, middle.share)
                                                     : 2 - before.share);
    }
}

static void
survey_on_earth(Passage *passage)
{
    Course *course = &passage->course;

    /* What stands still is made the centre, so that it does not matter which of two is named so. */
    if (!way_moves(course->way) && way_moves(course->centre) && !course->centre_is_line)
        *course = (Course){.way = course->centre, .centre = course->way};
    Assert(on_earth(course->way.from) && on_earth(course->way.to));
    passage->start = spot_of(course->centre.from);
    passage->fine = FINE_METERS;
    if (!way_moves(course->way))
    {
        add_station(passage, station_at(passage, 0));
        add_station(passage, (Station){1, passage->stations[0].meters});
        return;
    }
    survey_pieces(passage);
    if (!way_moves(course->centre))
        add_centre(passage);
}

/* NaN is no share. */
static void
add_if_inside(Passage *passage, double share)
{
    if (share > 0 && share < 1)
        add_station(passage, station_at(passage, share));
}

/* The shares of a way's length by which a point is ahead of its start (x) and to its left (y). */
static Vertex
seen_from(Way way, Vertex point)
{
    Vertex along = way_vector(way), towards = way_vector((Way){way.from, point});
    double length = hypot(along.x, along.y);
    Vertex ahead = {along.x / length, along.y / length};

    return (Vertex){(towards.x * ahead.x + towards.y * ahead.y) / length,
                    (towards.y * ahead.x - towards.x * ahead.y) / length};
}

static Way
shrunk(Way way)
{
    return (Way){{way.from.x / PLANE_SCALE, way.from.y / PLANE_SCALE},
                 {way.to.x / PLANE_SCALE, way.to.y / PLANE_SCALE}};
}

/* The distance is least beside an end of the centre's line, or where the way crosses that. */
static void
survey_in_plane(Passage *passage)
{
    Course *course = &passage->course;
    Way way = shrunk(course->way), centre = shrunk(course->centre);

    if (!course->centre_is_line)
    {
        way = (Way){way_vector((Way){centre.from, way.from}), way_vector((Way){centre.to, way.to})};
        centre = (Way){{0, 0}, {0, 0}};
    }
    course->way = way;
    course->centre = centre;
    add_station(passage, station_at(passage, 0));
    add_station(passage, station_at(passage, 1));
    passage->fine = 4 * DBL_EPSILON * Max(passage->stations[0].meters, passage->stations[1].meters);
    if (!way_moves(way))
        return;
    add_if_inside(passage, seen_from(way, centre.from).x);
    if (!way_moves(centre))
        return;

    double first_aside = seen_from(centre, way.from).y, last_aside = seen_from(centre, way.to).y;

    add_if_inside(passage, seen_from(way, centre.to).x);
    add_if_inside(passage, first_aside / (first_aside - last_aside));
}

void
passage_survey(Passage *passage, const Course *course)
{
    CHECK_FOR_INTERRUPTS();
    passage->course = *course;
    passage->count = 0;
    if (course->planar)
        survey_in_plane(passage);
    else
        survey_on_earth(passage);
}

/* The least distance on the Earth from a point to a line. */
double
meters_to_line(Vertex point, Vertex from, Vertex to)
{
    Passage passage;
    double least = INFINITY;

    passage_survey(&passage, &(Course){.way = {from, to}, .centre = {point, point}});
    for (int i = 0; i < passage.count; i++)
        least = Min(least, passage.stations[i].meters);
    return least;
}
