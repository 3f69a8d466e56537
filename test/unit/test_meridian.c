#include "harness.h"

#include "core/meridian.h"

static Fix
any_fix(const char *name, int64 t)
{
    static const double special[] = {-180, 180, 0, 179.5, -179.5, 180 - 0x1p-45, 0x1p-45 - 180};
    Vertex at = {one_in(2) ? ANY_OF(special) : 360 * random_share() - 180,
                 one_in(9) ? 90 : 180 * random_share() - 90};

    test_note(name, at);
    return (Fix){at, t};
}

static Segment
any_segment(void)
{
    int64 start = -(int64) random_bits(57);
    Fix from = any_fix("from", start);

    return (Segment){from, any_fix("to", start + (int64) random_bits(random_between(0, 63)))};
}

static double
eastwards(const Segment *segment)
{
    return segment->to.at.x - segment->from.at.x;
}

static bool
is_same_place(const Fix *a, const Fix *b)
{
    return a->t == b->t && a->at.y == b->at.y && remainder(a->at.x - b->at.x, 360) == 0;
}

TEST(meridian_parts_go_the_short_way, 50000)
{
    Segment whole = any_segment(), parts[2];
    int count = meridian_cut(&whole, parts);
    double travelled = 0;

    for (int i = 0; i < count; i++)
    {
        CHECK(fabs(parts[i].from.at.x) <= 180 && fabs(parts[i].to.at.x) <= 180);
        CHECK(parts[i].from.t <= parts[i].to.t);
        travelled += fabs(eastwards(&parts[i]));
    }
    CHECK_CLOSE(travelled, fabs(remainder(eastwards(&whole), 360)));
    CHECK(is_same_place(&parts[0].from, &whole.from));
    CHECK(is_same_place(&parts[count - 1].to, &whole.to));
}

TEST(meridian_cut_is_on_the_line_and_recognised, 50000)
{
    Segment whole = any_segment(), parts[2];

    if (meridian_cut(&whole, parts) == 1)
        return;

    const Fix *cut = &parts[0].to;
    double share = eastwards(&parts[0]) / (eastwards(&parts[0]) + eastwards(&parts[1]));
    double duration = (double) segment_duration(&whole);

    CHECK(fabs(cut->at.x) == 180 && is_same_place(cut, &parts[1].from));
    CHECK(share > 0 && eastwards(&parts[1]) != 0);
    CHECK_CLOSE(cut->at.y, whole.from.at.y * (1 - share) + whole.to.at.y * share);
    CHECK(fabs((double) segment_duration(&parts[0]) - share * duration) <= 1 + 1e-15 * duration);
    CHECK(duration < 2 || (segment_duration(&parts[0]) > 0 && segment_duration(&parts[1]) > 0));
    CHECK(meridian_is_cut(&parts[0], &parts[1]));

    parts[0].to.at.y = parts[1].from.at.y = cut->at.y / 2 + 50;
    CHECK(!meridian_is_cut(&parts[0], &parts[1]));
}
