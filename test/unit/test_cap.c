/* Metres along lines and over rectangles, against the distances of many of their points. */
#include "harness.h"

#define SAMPLES 500
#define DURATION 1000000

/* The span of the current case, in degrees: from a few centimetres to the whole Earth. */
static double size;

static double
clamped(double value, double limit)
{
    return Min(Max(value, -limit), limit);
}

/* Often at or near a pole, the equator or the meridian. */
static Vertex
any_centre(void)
{
    static const double longitudes[] = {-360, -180, 0, 180, 360}, latitudes[] = {-90, 0, 90};
    Vertex centre = {720 * random_share() - 360, 180 * random_share() - 90};

    size = one_in(3) ? 720 * random_share() : ldexp(360, -random_between(0, 30));
    if (one_in(2))
        centre.x = clamped(ANY_OF(longitudes) + one_in(2) * size * (random_share() - 0.5), 360);
    if (one_in(2))
        centre.y = clamped(ANY_OF(latitudes) + one_in(2) * size * (random_share() - 0.5), 90);
    test_note("centre", centre);
    return centre;
}

/* By a pole, all longitudes are near. */
static Vertex
vertex_around(Vertex centre)
{
    double across = fabs(centre.y) + size > 90 ? 360 : size;
    double x = centre.x + across * (2 * random_share() - 1);
    double y = centre.y + Min(size, 120) * (2 * random_share() - 1);

    return (Vertex){clamped(x, 360), clamped(y, 90)};
}

static Segment
segment_around(Vertex centre)
{
    double turn = one_in(4) && fabs(centre.x) > 90 ? copysign(360, centre.x) : 0;
    Vertex from = vertex_around((Vertex){centre.x - turn, centre.y});
    Vertex to = vertex_around(from);

    to.x = one_in(10) ? from.x : to.x;
    to.y = one_in(10) ? from.y : to.y;
    test_note("from", from);
    test_note("to", to);
    return (Segment){{from, 0}, {to, DURATION}};
}

static double
meters_at(Vertex centre, const Segment *segment, double share)
{
    Vertex from = segment->from.at, to = segment->to.at;

    return geodesic_distance(
        centre, (Vertex){from.x + (to.x - from.x) * share, from.y + (to.y - from.y) * share});
}

/* Samples the line, and then ever shorter stretches around the nearest sample. */
static double
sampled_least(Vertex centre, const Segment *segment)
{
    double best = 0, least = INFINITY, low = 0, high = 1;

    for (int round = 0, samples = SAMPLES; round < 20; round++, samples = 10)
    {
        double step = (high - low) / samples;

        for (int i = 0; i <= samples; i++)
        {
            double meters = meters_at(centre, segment, low + step * i);

            best = meters < least ? low + step * i : best;
            least = Min(least, meters);
        }
        low = Max(best - step, 0);
        high = Min(best + step, 1);
    }
    return least;
}

/* Beside the antipode, the formula for distances has kinks. */
static double
tolerance(double meters)
{
    return 1e-5 + meters * (meters < 19e6 ? 1e-6 : 2e-3);
}

TEST(line_is_as_near_as_its_nearest_point, 2000)
{
    Vertex centre = any_centre();
    Segment segment = segment_around(centre);
    double found = meters_to_line(centre, segment.from.at, segment.to.at);
    double sampled = sampled_least(centre, &segment);
    Rect around = rect_between(segment.from.at, segment.to.at);
    Region *region = cap_region(centre, found);
    SpanList times = {0};

    test_note("found and sampled", (Vertex){found, sampled});
    CHECK(found <= sampled + tolerance(sampled));
    CHECK(meters_to_rect(centre, &around) <= found);

    /* The region of that radius touches the line at a point that near, and no smaller one does. */
    region_clip(region, &segment, &times);
    CHECK(times.count > 0);
    CHECK(meters_at(centre, &segment, (double) times.spans[0].first / moment_at(DURATION)) <=
          found + 1e-5);
    region_clip(cap_region(centre, nextafter(found, 0)), &segment, &times);
    CHECK(found == 0 || times.count == 0);
}

static bool
spans_hold(const SpanList *times, Moment moment)
{
    for (int i = 0; i < times->count; i++)
        if (times->spans[i].first <= moment && moment <= times->spans[i].last)
            return true;
    return false;
}

static void
check_spans(const SpanList *times)
{
    for (int i = 0; i < times->count; i++)
    {
        Span span = times->spans[i];

        CHECK(span.first > (i > 0 ? times->spans[i - 1].last : -1));
        CHECK(span.first <= span.last && span.last <= moment_at(DURATION));
        CHECK((span.first | span.last) % (1 << MOMENT_TICK_BITS) == 0);
    }
}

TEST(cap_holds_the_times_at_which_a_segment_is_near, 2000)
{
    Vertex centre = any_centre();
    Segment segment = segment_around(centre);
    double meters = meters_at(centre, &segment, one_in(3) ? one_in(2) : random_share());
    SpanList times = {0};

    test_note("meters", (Vertex){meters, 0});
    region_clip(cap_region(centre, meters), &segment, &times);
    check_spans(&times);
    CHECK(spans_hold(&times, 0) == (geodesic_distance(centre, segment.from.at) <= meters));
    CHECK(spans_hold(&times, moment_at(DURATION)) ==
          (geodesic_distance(centre, segment.to.at) <= meters));
    for (int i = 1; i < SAMPLES; i++)
    {
        double beyond = meters_at(centre, &segment, (double) i / SAMPLES) - meters;

        CHECK(fabs(beyond) <= tolerance(meters) ||
              spans_hold(&times, moment_at(DURATION / SAMPLES * i)) == (beyond < 0));
    }
}

/* Searches skip whole subtrees on these verdicts. */
TEST(cap_overlap_holds_for_points_of_the_rectangle, 50000)
{
    Vertex centre = any_centre();
    Segment diagonal = segment_around(centre);
    Rect rect = rect_between(diagonal.from.at, one_in(2) ? diagonal.from.at : diagonal.to.at);
    double xs[] = {rect.xmin, rect.xmax, rect.xmin + (rect.xmax - rect.xmin) * random_share()};
    double ys[] = {rect.ymin, rect.ymax, rect.ymin + (rect.ymax - rect.ymin) * random_share()};
    Vertex point = {ANY_OF(xs), ANY_OF(ys)};
    double meters = geodesic_distance(centre, point);
    Region *touching = cap_region(centre, meters);
    Region *missing = cap_region(centre, nextafter(meters, 0));
    Rect bounds = region_bounds_within(touching, &rect);

    test_note("point", point);
    CHECK(meters_to_rect(centre, &rect) <= meters);
    CHECK(rect_covers(&bounds, &(Rect){point.x, point.y, point.x, point.y}));
    CHECK(region_overlap(touching, &rect) != OVERLAP_NONE);
    CHECK(region_overlap(missing, &rect) != OVERLAP_WHOLLY);
    pfree(touching);
    pfree(missing);
}

TEST(small_rectangle_is_no_nearer_than_its_corners, 50000)
{
    Vertex corner = any_centre();
    Vertex opposite = {corner.x + (corner.x > 0 ? -180 : 180), -corner.y};
    Rect rect = rect_between(corner, vertex_around(corner));

    size = ldexp(180, -random_between(0, 10));

    Vertex point = vertex_around(opposite);

    test_note("point", point);
    CHECK(meters_to_rect(point, &rect) <= geodesic_distance(point, corner));
}

TEST(cap_ends_where_degrees_do, 1)
{
    const Region *pole = cap_region((Vertex){0, 90}, 500000);
    SpanList times = {0};

    region_clip(pole, &(Segment){{{5, 89}, 0}, {{5, 93}, 4}}, &times);
    CHECK(times.count == 1 && times.spans[0].first == 0 && times.spans[0].last == moment_at(1));
    region_clip(pole, &(Segment){{{-720, 89}, 0}, {{720, 89}, 4}}, &times);
    CHECK(times.count == 1 && times.spans[0].first == moment_at(1));
    CHECK(times.spans[0].last == moment_at(3));
    region_clip(pole, &(Segment){{{DBL_MAX, -DBL_MAX}, 0}, {{0, 89}, 4}}, &times);
    CHECK(times.count == 1 && times.spans[0].first > 0 && times.spans[0].last == moment_at(4));
}
