#include "harness.h"

#include "exact.h"

static Motion
any_motion(void)
{
    Motion motion;

    exact_reset();
    new_scene();
    test_note("from", motion.from = scene_vertex());
    test_note("to", motion.to = scene_vertex());
    motion.duration = any_duration();
    return motion;
}

static void
check_offset(const Motion *motion, Moment offset, Exact share)
{
    if (mpq_sgn(share) < 0)
        CHECK(offset < 0);
    else if (order(share, exact(1)) > 0)
        CHECK(offset > motion_end(motion));
    else
        CHECK(offset == offset_at_share(share, motion->duration));
}

TEST(side_of_line_is_exact, 30000)
{
    Motion motion = any_motion();
    Vertex from = motion.from, to = motion.to, point = scene_vertex();
    double share = random_share();

    /* Rounding leaves such a point just beside the line. */
    if (one_in(2))
        point = (Vertex){from.x / 2 * (1 - share) + to.x / 2 * share,
                         from.y / 2 * (1 - share) + to.y / 2 * share};
    if (fabs(point.x) < DBL_MAX / 2 && fabs(point.y) < DBL_MAX / 2 && !one_in(4))
        point = (Vertex){2 * point.x, 2 * point.y};
    test_note("point", point);

    ExactPoint start = exact_point(from);
    Exact area = cross(towards(start, exact_point(to)), towards(start, exact_point(point)));

    CHECK(side_of_line(from, to, point) == mpq_sgn(area));
}

TEST(crossing_of_value_is_exact, 30000)
{
    Motion motion = any_motion();
    double from = motion.from.x, to = motion.to.x, value = motion.to.y;

    if (from != to)
        check_offset(&motion, crossing_of_value(from, to, value, motion.duration),
                     over(minus(exact(value), exact(from)), minus(exact(to), exact(from))));
}

TEST(crossing_of_line_is_exact, 10000)
{
    Motion motion = any_motion();
    Vertex a = scene_vertex(), b = scene_vertex();
    ExactPoint on = exact_point(a), line = towards(on, exact_point(b));
    Exact before = cross(line, towards(on, exact_point(motion.from)));
    Exact after = cross(line, towards(on, exact_point(motion.to)));

    test_note("a", a);
    test_note("b", b);
    if (order(before, after) != 0)
        check_offset(&motion, crossing_of_line(&motion, a, b), over(before, minus(before, after)));
}

TEST(moments_round_to_timestamps, 5000)
{
    int64 t = (int64) random_word() / 2;
    Moment at = moment_at(t);

    CHECK(moment_floor(at) == t && moment_ceiling(at) == t);
    CHECK(moment_floor(at - TICK) == t - 1 && moment_ceiling(at + TICK) == t + 1);
    CHECK(moment_round(at - TICK) == t && moment_round(at + ONE_MICROSECOND * 3 / 4) == t + 1);
    CHECK(moment_floor(-FOREVER) == PG_INT64_MIN && moment_ceiling(FOREVER) == PG_INT64_MAX);
}

TEST(spans_normalize_keeps_the_moments, 5000)
{
    SpanList list = {0};
    uint64 before = 0, after = 0;

    for (int count = random_between(0, 12); count > 0; count--)
    {
        int first = random_between(0, 50), length = random_between(0, 8);

        spans_add(&list, (Span){first, first + length - 1});
        before |= low_bits(length) << first;
    }
    spans_normalize(&list);
    for (int i = 0; i < list.count; i++)
    {
        CHECK(i == 0 || list.spans[i - 1].last < list.spans[i].first);
        after |= low_bits(list.spans[i].last + 1) & ~low_bits(list.spans[i].first);
    }
    CHECK(before == after);
    spans_free(&list);
}
