#include "harness.h"

#include "core/distance.h"
#include "exact.h"

static Vertex
noted_vertex(const char *name)
{
    Vertex vertex = scene_vertex();

    test_note(name, vertex);
    return vertex;
}

/* Best-first search would otherwise return rows out of order. */
TEST(distance_never_falls_from_rectangle_to_line, 100000)
{
    new_scene();

    Vertex point = noted_vertex("point"), from = noted_vertex("from"), to = noted_vertex("to");

    /* Beside a line along an axis, the two distances are equal but for rounding. */
    if (one_in(3))
        to.x = from.x;
    test_note("moved to", to);

    Rect tight = rect_between(from, to), wide = rect_between(from, noted_vertex("corner"));

    rect_extend(&wide, &tight);
    CHECK(distance_to_rect(point, &wide) >= 0);
    CHECK(distance_to_rect(point, &wide) <= distance_to_rect(point, &tight));
    CHECK(distance_to_rect(point, &tight) <= distance_to_line(point, from, to));
}

/* To a few last bits of the way from the line's start to the point. */
TEST(distance_to_line_is_accurate, 10000)
{
    exact_reset();
    new_scene();

    Vertex point = noted_vertex("point"), from = noted_vertex("from"), to = noted_vertex("to");
    Exact share = within_ends(nearest_share(from, to, point));
    ExactPoint way = towards(point_at_share(from, to, share), exact_point(point));
    double found = distance_to_line(point, from, to);
    double reach = fmax(fabs(point.x / 2 - from.x / 2), fabs(point.y / 2 - from.y / 2));
    double error = 32 * DBL_EPSILON * reach + 0x1p-1069;
    Exact least = exact(fmax(fmin(found, DBL_MAX) - error, 0));

    CHECK(order(times(least, least), dot(way, way)) <= 0);
    if (isinf(found))
        return;

    Exact most = plus(exact(found), exact(error));

    CHECK(order(dot(way, way), times(most, most)) <= 0);
}

TEST(distance_of_simple_cases_is_exact, 1)
{
    CHECK(distance_to_line((Vertex){1, 3}, (Vertex){0, 0}, (Vertex){3, 9}) == 0);
    CHECK(distance_to_line((Vertex){6, 13}, (Vertex){0, 0}, (Vertex){3, 9}) == 5);
    CHECK(distance_to_rect((Vertex){-3, -4}, &(Rect){0, 0, INFINITY, 1}) == 5);
    CHECK(isinf(distance_to_line((Vertex){-INFINITY, 0}, (Vertex){0, 0}, (Vertex){1, 1})));
    CHECK(isnan(distance_to_rect((Vertex){0, NAN}, &RECT_ALL)));
}
