/* The Fréchet distance against its whole table, and the M-tree's bounds against that. */
#include "harness.h"

#include "core/chord.h"
#include "core/frechet.h"
#include "core/sketcher.h"

/* Often at a pole, on the equator or on the 180th meridian. */
static Vertex
any_place(void)
{
    static const double longitudes[] = {0, 180, -180}, latitudes[] = {0, 90, -90, 45};
    Vertex place = {one_in(3) ? ANY_OF(longitudes) : 360 * random_share() - 180,
                    one_in(3) ? ANY_OF(latitudes) : 180 * random_share() - 90};

    test_note("place", place);
    return place;
}

static Vertex
antipode(Vertex place)
{
    return (Vertex){place.x - 180, -place.y};
}

/* In degrees, from a tenth of a millimetre to around the world. */
static double
any_step(void)
{
    return pow(10, 11 * random_share() - 9);
}

static Vertex
shifted(Vertex from, double step)
{
    return (Vertex){from.x + step * (2 * random_share() - 1),
                    from.y + step * (2 * random_share() - 1)};
}

/* A latitude beyond 90 leads over the pole. */
static void
append(Trail *trail, Vertex at)
{
    trail->spots[trail->count++] = trail->planar ? (Spot){at.x, at.y, 0} : spot_of(at);
}

/* Goes straight, turns, lingers and jumps. Walks with one seed take one route, each with noise. */
static Trail *
walk(Vertex at, double step, int length, uint64 route, bool planar)
{
    Trail *trail = trail_create(2 * length, planar);
    double noise = one_in(3) ? 0 : step * pow(10, 3 * random_share() - 2);
    double heading = 0, pace = step;

    for (int i = 0; i < length; i++)
    {
        uint64 choice = scramble(route + i);

        if (choice % 16 == 0)
        {
            heading = (double) (choice >> 8 & 255);
            pace = (choice >> 16) % 4 == 0 ? 0 : step;
        }
        at.x += cos(heading) * (choice % 97 == 0 ? 30 * step : pace);
        at.y += sin(heading) * pace;
        for (int copies = random_between(i == 0, 2); copies > 0; copies--)
            append(trail, shifted(at, noise));
    }
    trail_finish(trail);
    return trail;
}

static int
any_length(void)
{
    return random_between(1, one_in(4) ? 4 : 300);
}

/* On one route, in one place, at antipodes or anywhere. */
static void
any_pair(Trail **a, Trail **b)
{
    Vertex place = any_place();
    Vertex other = one_in(4) ? antipode(place) : one_in(4) ? any_place() : place;
    double step = any_step();
    int length = any_length();
    uint64 route = random_word();
    bool is_alike = one_in(2);

    *a = walk(place, step, length, route, false);
    *b = walk(one_in(4) ? shifted(other, any_step()) : other, step,
              is_alike ? length : any_length(), is_alike ? route : random_word(), false);
}

static double
by_whole_table(const Trail *a, const Trail *b)
{
    int width = b->count + 1;
    double *table = palloc((a->count + 1) * width * sizeof(double));
    double last = 0;

    for (int i = 0; i <= a->count; i++)
        for (int j = 0; j <= b->count; j++)
        {
            double *cell = &table[i * width + j];

            if (i == 0 || j == 0)
                last = i == j ? 0 : INFINITY;
            else
                last = fmax(trail_distance(a, &a->spots[i - 1], &b->spots[j - 1]),
                            fmin(cell[-1], fmin(cell[-width], cell[-width - 1])));
            *cell = last;
        }
    pfree(table);
    return last;
}

static void
check_distance(Trail *a, Trail *b)
{
    double expected = by_whole_table(a, b);

    CHECK(frechet_distance(a, b) == expected);
    CHECK(frechet_distance(b, a) == expected);
    CHECK(frechet_distance(a, a) == 0);
    pfree(a);
    pfree(b);
}

TEST(frechet_on_the_earth_is_that_of_the_whole_table, 200)
{
    Trail *a, *b;

    any_pair(&a, &b);
    check_distance(a, b);
}

/* At the extremes, squares vanish or overflow. */
TEST(frechet_in_a_plane_is_that_of_the_whole_table, 100)
{
    static const double steps[] = {1e-310, 1e-165, 1e-155, 1e-9, 1, 1, 1, 1e152, 1e303};
    double step = ANY_OF(steps);
    Vertex start = {one_in(4) ? 1e300 : 0, 0};
    uint64 route = random_word();

    check_distance(walk(start, step, any_length(), route, true),
                   walk(start, step, any_length(), one_in(2) ? route : random_word(), true));
}

TEST(chords_bound_meters, 20000)
{
    Vertex from = any_place();
    Spot a = spot_of(from);
    Spot b = spot_of(shifted(one_in(3) ? antipode(from) : from, any_step()));
    double squared = chord_squared(&a, &b);

    CHECK(spot_distance(&a, &b) >= sqrt(squared) * CHORD_LEAST_METERS);
    CHECK(spot_distance(&a, &b) <= sqrt(squared) * chord_most_meters(squared));
}

static Ball
ball_of(const Trail *trail)
{
    Sketcher sketcher = {0};

    for (int i = 0; i < trail->count; i++)
        sketcher_add(&sketcher, trail->spots[i]);
    return sketcher_finish(&sketcher);
}

TEST(balls_are_no_further_apart_than_their_trails, 400)
{
    Trail *a, *b;

    any_pair(&a, &b);

    Ball first = ball_of(a), second = ball_of(b);

    CHECK(ball_least_meters(&first, &second) <= frechet_distance(a, b));
    CHECK(ball_least_meters(&first, &first) == 0);
    pfree(a);
    pfree(b);
}

/* Bounds of 0 would be right too. The sketch of a line of length 1 can be within 1/76 of it. */
TEST(ball_of_a_long_line_is_tight_and_holds_it, 3)
{
    int count = random_between(1000, 30000);
    Trail *line = trail_create(count, false);
    Trail *sketch = trail_create(BALL_MAX_SPOTS, false);

    for (int i = 0; i < count; i++)
        append(line, (Vertex){(double) i / count, 0});
    trail_finish(line);

    Ball ball = ball_of(line);

    for (int i = 0; i < ball.count; i++)
        sketch->spots[sketch->count++] = ball.spots[i];
    trail_finish(sketch);
    CHECK(ball.radius < M_PI / 180 / 60);
    CHECK(frechet_distance(line, sketch) <= ball.radius * chord_most_meters(0));
    pfree(line);
    pfree(sketch);
}

#define MEMBERS 8

TEST(ball_around_others_holds_their_trails, 60)
{
    Vertex place = any_place();
    double step = any_step();
    Trail *query = walk(shifted(place, 100 * step), step, any_length(), random_word(), false);
    Ball query_ball = ball_of(query), members[MEMBERS] = {0};
    double least = INFINITY;

    for (int i = 0; i < MEMBERS; i++)
        if (!one_in(4))
        {
            Trail *trail = walk(place, step, any_length(), random_between(0, 2), false);

            members[i] = ball_of(trail);
            least = fmin(least, frechet_distance(trail, query));
            pfree(trail);
        }

    Ball halves[] = {ball_around(members, MEMBERS / 2),
                     ball_around(members + MEMBERS / 2, MEMBERS / 2)};
    Ball all = ball_around(halves, 2);

    CHECK(ball_least_meters(&all, &query_ball) <= least);
    pfree(query);
}

static Ball
ball_at(double x)
{
    return (Ball){.count = 1, .spots = {spot_of((Vertex){x, 0})}};
}

TEST(split_parts_two_clusters, 100)
{
    Ball balls[MEMBERS];
    bool goes_right[MEMBERS];

    for (int i = 0; i < MEMBERS; i++)
        balls[i] = ball_at(10 * (i % 3 == 0) + random_share());
    balls_split(balls, MEMBERS, goes_right);
    for (int i = 0; i < MEMBERS; i++)
        CHECK((goes_right[i] == goes_right[0]) == (i % 3 == 0));
}

TEST(split_leaves_no_side_nearly_empty, 200)
{
    int count = random_between(2, MEMBERS), rights = 0;
    Ball balls[MEMBERS] = {0};
    bool goes_right[MEMBERS];

    for (int i = 0; i < count; i++)
        if (!one_in(3))
            balls[i] = ball_at(one_in(4));
    balls_split(balls, count, goes_right);
    for (int i = 0; i < count; i++)
        rights += goes_right[i];
    CHECK(Min(rights, count - rights) >= 0.3 * count);
}
