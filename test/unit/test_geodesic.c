#include "harness.h"

#include "core/geodesic.h"

#define RADIANS (M_PI / 180)

/* Often at a pole, on the equator or on the 180th meridian, or close to one. */
static Vertex
any_position(const char *name)
{
    double hair = one_in(2) ? 0 : pow(10, -9 * random_share());
    double side = one_in(2) ? 1 : -1;
    Vertex vertex = {360 * random_share() - 180, 180 * random_share() - 90};

    if (one_in(5))
        vertex.x = side * (180 - hair);
    if (one_in(5))
        vertex.y = side * (one_in(2) ? hair : 90 - hair);
    test_note(name, vertex);
    return vertex;
}

/* A point in space in units of the equator's radius, and its velocity. */
typedef struct Walker
{
    double at[3];
    double way[3];
} Walker;

static const double AXIS_WEIGHTS[3] = {1, 1, 1 / ((1 - EARTH_FLATTENING) * (1 - EARTH_FLATTENING))};

/* The change of a walker that nothing bends but the surface. */
static Walker
change_of(const Walker *walker)
{
    double bend = 0, normal = 0;
    Walker change;

    for (int i = 0; i < 3; i++)
    {
        bend += AXIS_WEIGHTS[i] * walker->way[i] * walker->way[i];
        normal += pow(AXIS_WEIGHTS[i] * walker->at[i], 2);
    }
    for (int i = 0; i < 3; i++)
    {
        change.at[i] = walker->way[i];
        change.way[i] = -bend / normal * AXIS_WEIGHTS[i] * walker->at[i];
    }
    return change;
}

static Walker
moved(Walker walker, const Walker *change, double step)
{
    for (int i = 0; i < 3; i++)
    {
        walker.at[i] += step * change->at[i];
        walker.way[i] += step * change->way[i];
    }
    return walker;
}

static Walker
setting_out(Vertex from, double bearing)
{
    double sin_x = sin(from.x * RADIANS), cos_x = cos(from.x * RADIANS);
    double sin_y = sin(from.y * RADIANS), cos_y = cos(from.y * RADIANS);
    double radius = 1 / sqrt(cos_y * cos_y + sin_y * sin_y / AXIS_WEIGHTS[2]);
    double east = sin(bearing), north = cos(bearing);

    return (Walker){
        {radius * cos_y * cos_x, radius * cos_y * sin_x, radius * sin_y / AXIS_WEIGHTS[2]},
        {-east * sin_x - north * sin_y * cos_x, east * cos_x - north * sin_y * sin_x,
         north * cos_y}};
}

/* Walks straight ahead by Runge and Kutta's method, which shares no formula with the code. */
static Vertex
walk(Vertex from, double meters)
{
    int steps = 1 + (int) (meters / 200000);
    double step = meters / EARTH_EQUATOR_RADIUS / steps;
    Walker walker =
        setting_out(from, (one_in(4) ? random_between(0, 3) : 4 * random_share()) * M_PI_2);

    for (int i = 0; i < steps; i++)
    {
        static const double reaches[] = {0.5, 0.5, 1, 0}, sixths[] = {1, 2, 2, 1};
        Walker start = walker, probe = walker;

        for (int stage = 0; stage < 4; stage++)
        {
            Walker change = change_of(&probe);

            walker = moved(walker, &change, step * sixths[stage] / 6);
            probe = moved(start, &change, step * reaches[stage]);
        }
    }
    return (Vertex){atan2(walker.at[1], walker.at[0]) / RADIANS,
                    atan2(walker.at[2] * AXIS_WEIGHTS[2], hypot(walker.at[0], walker.at[1])) /
                        RADIANS};
}

TEST(geodesic_is_as_long_as_the_walk, 20000)
{
    Vertex from = any_position("from");
    double meters = one_in(2) ? 1e7 * random_share() : pow(10, 10 * random_share() - 3);

    CHECK(fabs(geodesic_distance(from, walk(from, meters)) - meters) <= 2e-6 * meters + 1e-7);
}

/* A straight walk is the shortest way for as far as half a circle of the polar radius. */
TEST(geodesic_is_close_towards_antipodes, 5000)
{
    Vertex from = any_position("from");
    double meters = M_PI * EARTH_POLE_RADIUS - pow(10, 3 + 4 * random_share());

    CHECK(fabs(geodesic_distance(from, walk(from, meters)) - meters) <= 1e-3 * meters);
}

TEST(geodesic_between_antipodes_is_half_a_meridian, 10000)
{
    Vertex from = any_position("from");
    double found = geodesic_distance(from, (Vertex){from.x - copysign(180, from.x), -from.y});

    CHECK(found <= EARTH_GREATEST_DISTANCE);
    CHECK(found >= EARTH_GREATEST_DISTANCE * (1 - 1e-3));
}

TEST(geodesic_is_symmetric_and_between_the_radii, 20000)
{
    Vertex from = any_position("from"), to = any_position("to");
    Spot a = spot_of(from), b = spot_of(to);
    double angle = 2 * atan2(hypot(hypot(a.x - b.x, a.y - b.y), a.z - b.z),
                             hypot(hypot(a.x + b.x, a.y + b.y), a.z + b.z));
    double found = geodesic_distance(from, to);

    CHECK(found == geodesic_distance(to, from));
    CHECK(geodesic_distance(from, from) == 0);
    CHECK(found >= angle * EARTH_POLE_RADIUS * (1 - 1e-12));
    CHECK(found <= angle * EARTH_EQUATOR_RADIUS * (1 + 1e-12));
}

TEST(geodesic_knows_the_names_of_one_place, 1)
{
    CHECK(geodesic_distance((Vertex){180, -17}, (Vertex){-180, -17}) == 0);
    CHECK(geodesic_distance((Vertex){10, 90}, (Vertex){-123, 90}) == 0);
    CHECK(geodesic_distance((Vertex){185, 20}, (Vertex){-175, 20}) < 1e-6);
    CHECK(geodesic_distance((Vertex){0, -90}, (Vertex){0, 90}) == EARTH_GREATEST_DISTANCE);
}
