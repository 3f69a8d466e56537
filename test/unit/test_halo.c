/* Regions that move, against the distances of all pairs of units at many times. */
#include "harness.h"

#include "core/distance.h"
#include "core/halo.h"
#include "core/position.h"

#define MOST_UNITS 200
#define SAMPLES 24

/* Fixes are whole multiples of this apart, so that two tracks share some times and not others. */
#define BEAT 840

typedef struct Track
{
    Unit units[MOST_UNITS];
    int count;
} Track;

/* The current case: positions are within `size` of `centre`. */
static bool planar;
static Vertex centre;
static double size;

/* On the Earth often by a pole or the meridian. */
static void
new_place(void)
{
    static const double longitudes[] = {-360, -180, 0, 180, 286}, latitudes[] = {-90, 0, 60, 90};

    planar = one_in(3);
    centre =
        (Vertex){ANY_OF(longitudes), one_in(2) ? ANY_OF(latitudes) : 170 * random_share() - 85};
    size = one_in(8) ? 20 : ldexp(2, -random_between(0, 20));
    test_note(planar ? "plane" : "Earth", centre);
    test_note("size", (Vertex){size, 0});
}

static Vertex
any_position(void)
{
    bool by_pole = !planar && fabs(centre.y) + size > 90;
    double x = centre.x + (by_pole ? 3 : size) * (2 * random_share() - 1);
    double y = centre.y + size * (2 * random_share() - 1);

    if (planar)
        return (Vertex){x, y};
    if (fabs(x) > 360)
        x = copysign(720, x) - x;
    return (Vertex){x, fabs(y) > 90 ? copysign(180, y) - y : y};
}

/* With instants and stops. Unless it is one run, with gaps and units that overlap too. */
static void
new_track(Track *track, int count, bool is_one_run)
{
    double turn = !planar && fabs(centre.x) > 170 && one_in(2) ? copysign(360, -centre.x) : 0;
    Fix at = {any_position(), (int64) BEAT * random_between(-5, 5)};
    int pace = one_in(4) ? 30 : 3;

    track->count = count;
    for (int i = 0; i < count; i++)
    {
        Fix next = {one_in(5) ? at.at : any_position(), at.t + BEAT * random_between(0, pace)};

        track->units[i] = (Unit){.segment = {at, next}, .label = LABEL_NULL};
        track->units[i].segment.from.at.x += turn;
        track->units[i].segment.to.at.x += turn;
        at = next;
        if (!is_one_run && one_in(8))
            at = (Fix){any_position(), at.t + BEAT * random_between(-3, 3)};
    }
    if (!is_one_run)
        units_sort(&(UnitList){track->units, count, count});
}

/* Its runs are short, so that the tree has several levels. */
static Region *
halo_region(const Track *track, double meters)
{
    static uint8 bytes[MOST_UNITS * 200];
    size_t used = 0;
    int longest = one_in(2) ? 2 : RUN_MAX_UNITS;

    for (int i = 0, length; i < track->count; i += length)
    {
        RunImage image;

        length = run_length(track->units + i, track->count - i, longest);
        run_encode(&image, track->units + i, length);
        memcpy(bytes + used, image.bytes, image.size);
        used += image.size;
    }

    size_t tree = halo_size(bytes_of(bytes, used));
    Region *region = palloc0(sizeof(Region) + tree + used + RUN_PADDING);
    Halo *halo = (Halo *) (region + 1);
    Bytes runs = bytes_of(memcpy((char *) halo + tree, bytes, used), used);

    region->kind = REGION_HALO;
    CHECK(halo_init(halo, runs, radius_make(meters, planar)));
    region->bounds = halo_bounds(halo, &RECT_ALL);
    return region;
}

static Vertex
position_at(const Segment *segment, double share)
{
    Vertex from = segment->from.at, to = segment->to.at;

    return (Vertex){interpolate(from.x, to.x, share), interpolate(from.y, to.y, share)};
}

/* From a point to all that a track covers at a time; infinite in a gap. */
static double
meters_to_track(const Track *track, Vertex point, int64 t)
{
    double least = INFINITY;

    for (int i = 0; i < track->count; i++)
    {
        const Segment *unit = &track->units[i].segment;
        Vertex from = unit->from.at, to = unit->to.at;

        if (t < unit->from.t || t > unit->to.t)
            continue;
        if (unit->from.t < unit->to.t)
            from = to =
                position_at(unit, (double) (t - unit->from.t) / (unit->to.t - unit->from.t));
        least = fmin(least, (planar ? distance_to_line : meters_to_line)(point, from, to));
    }
    return least;
}

/* A unit is sampled at times from its start to its end, an instant along its line. */
static double
meters_at_sample(const Track *track, const Segment *segment, int sample)
{
    int64 t = segment->from.t + (segment->to.t - segment->from.t) / SAMPLES * sample;

    return meters_to_track(track, position_at(segment, (double) sample / SAMPLES), t);
}

static double
tolerance(double meters)
{
    return planar ? 1e-10 : 2e-5 + meters * 1e-5;
}

static double
any_radius(void)
{
    double across = planar ? size : size * DEGREE_METERS;

    return across * (one_in(4) ? 4 : one_in(2) ? 1 : 0.1) * random_share();
}

static bool
spans_reach(const SpanList *spans, Moment moment)
{
    int count = 0;

    for (int i = 0; i < spans->count; i++)
    {
        CHECK(i == 0 || spans->spans[i].first > spans->spans[i - 1].last + TICK);
        count += spans->spans[i].first <= moment && moment <= spans->spans[i].last;
    }
    return count > 0;
}

TEST(halo_holds_the_times_at_which_a_segment_is_near, 500)
{
    static Track a, b;
    static SpanList spans;

    new_place();
    new_track(&a, random_between(1, one_in(4) ? MOST_UNITS : 12), false);
    new_track(&b, 6, true);

    double meters = any_radius();
    Region *region = halo_region(&a, meters);

    for (int i = 0; i < b.count; i++)
    {
        const Segment *segment = &b.units[i].segment;
        bool is_instant = segment_duration(segment) == 0;
        Span whole = is_instant ? span_between(0, NOMINAL_DURATION)
                                : span_between(segment->from.t, segment->to.t);

        (is_instant ? region_clip_line : region_clip)(region, segment, &spans);
        for (int sample = 0; sample <= SAMPLES; sample++)
        {
            double beyond = meters_at_sample(&a, segment, sample) - meters;
            Moment moment = whole.first + (whole.last - whole.first) * sample / SAMPLES;

            CHECK(fabs(beyond) <= tolerance(meters) || spans_reach(&spans, moment) == (beyond < 0));
        }
    }
    pfree(region);
}

static Approach
closest_approach(const Track *a, const Track *run_of_b)
{
    Region *region = halo_region(a, 0);
    Approach best = {0};
    RunImage image;
    Run run;

    run_encode(&image, run_of_b->units, run_of_b->count);
    run_of_image(&run, &image);
    halo_approach(region_shape(region), &run, &best);
    pfree(region);
    return best;
}

static bool
comes_within(const Track *a, const Track *b, double meters)
{
    Region *region = halo_region(a, meters);
    Window window = window_make(region, SPAN_ALL);
    bool meets = false;

    for (int i = 0; i < b->count; i++)
        meets |= window_meets_segment(&window, &b->units[i].segment);
    pfree(region);
    return meets;
}

TEST(closest_approach_is_the_least_radius_that_meets, 400)
{
    static Track a, b;
    double sampled = INFINITY;

    new_place();
    new_track(&a, random_between(1, 12), false);
    new_track(&b, random_between(1, 5), true);

    Approach best = closest_approach(&a, &b);

    for (int i = 0; i < b.count; i++)
        for (int sample = 0; sample <= SAMPLES; sample++)
            sampled = fmin(sampled, meters_at_sample(&a, &b.units[i].segment, sample));
    test_note("found and sampled", (Vertex){best.meters, sampled});
    if (!best.is_found)
    {
        CHECK(isinf(sampled) && !comes_within(&a, &b, 1e8));
        return;
    }

    double less = best.meters - tolerance(best.meters);

    CHECK(best.meters <= sampled + tolerance(sampled));
    CHECK(comes_within(&a, &b, best.meters) && comes_within(&b, &a, best.meters + tolerance(less)));
    CHECK(less < 0 || (!comes_within(&a, &b, less) && !comes_within(&b, &a, less)));
}

/* Searches skip runs and subtrees on these verdicts, and take whole runs without clipping. */
TEST(halo_overlap_holds_for_the_units_in_a_box, 800)
{
    static Track a, b;
    static SpanList spans;
    RunImage image;
    Run run;

    new_place();
    new_track(&a, random_between(1, one_in(4) ? MOST_UNITS : 12), one_in(2));
    new_track(&b, random_between(1, one_in(4) ? 20 : 3), true);
    run_encode(&image, b.units, b.count);
    run_of_image(&run, &image);

    Approach best = closest_approach(&a, &b);
    Region *region = halo_region(&a, one_in(2) ? best.meters : any_radius());
    Span period = one_in(2) ? SPAN_ALL : span_between(random_between(-1, 3) * BEAT / 2, 2 * BEAT);
    Window window = window_make(region, period);
    Overlap overlap = region_overlap_during(region, &run.mbb);
    uint64 wholly =
        overlap == OVERLAP_WHOLLY ? run.live : window_select(&window, &run, run.live).wholly;
    uint64 meeting = 0;

    for (int i = 0; i < b.count; i++)
    {
        const Segment *segment = &b.units[i].segment;
        Span whole = span_between(segment->from.t, segment->to.t);

        region_clip(region, segment, &spans);
        CHECK(spans.count == 0 || overlap != OVERLAP_NONE);
        for (int s = 0; s < spans.count; s++)
            meeting |= (uint64) !span_is_empty(span_intersection(spans.spans[s], period)) << i;
        CHECK(!(wholly >> i & 1) || (spans.count == 1 && spans.spans[0].first == whole.first &&
                                     spans.spans[0].last == whole.last));
    }
    CHECK(meeting == 0 || window_may_meet(&window, &run.mbb));
    CHECK(window_filter(&window, &run, run.live) == meeting);
    pfree(region);
}

/* A straight way, with fixes at times of its own from 0 to `end`. */
static void
straight_track(Track *track, Segment way, Vertex shift)
{
    Fix at = {{way.from.at.x + shift.x, way.from.at.y + shift.y}, way.from.t};

    for (track->count = 0; at.t < way.to.t; track->count++)
    {
        int64 t = at.t + random_between(1000, 100000);
        Fix next = {.t = track->count < MOST_UNITS - 1 ? Min(t, way.to.t) : way.to.t};

        next.at = segment_position(&way, next.t);
        next.at = (Vertex){next.at.x + shift.x, next.at.y + shift.y};
        track->units[track->count] = (Unit){.segment = {at, next}, .label = LABEL_NULL};
        at = next;
    }
}

/* In the plane they are 3 by 4 apart, and on the Earth they keep to one line. */
TEST(tracks_that_keep_their_distance_never_part, 300)
{
    static Track a, b;
    static SpanList spans;

    new_place();

    Segment way = {{any_position(), 0}, {any_position(), 1000000}};
    double apart = planar ? size / random_between(1, 100) : 0;

    straight_track(&a, way, (Vertex){0, 0});
    straight_track(&b, way, (Vertex){3 * apart, 4 * apart});

    Region *region = halo_region(&a, 5 * apart);

    for (int i = 0; i < b.count; i++)
    {
        const Segment *segment = &b.units[i].segment;

        region_clip(region, segment, &spans);
        CHECK(spans.count == 1 && spans.spans[0].first == moment_at(segment->from.t) &&
              spans.spans[0].last == moment_at(segment->to.t));
    }
    pfree(region);
}

/* Two long units side by side, which may run from pole to pole and twice round the Earth. */
TEST(formation_comes_as_near_as_any_sample, 60)
{
    static Track a = {.count = 1}, b = {.count = 1};
    Segment *one = &a.units[0].segment, *other = &b.units[0].segment;
    double spread = ldexp(1, -random_between(0, 20)), sampled = INFINITY;

    planar = false;
    a.units[0].label = b.units[0].label = LABEL_NULL;
    for (int end = -1; end <= 1; end += 2)
    {
        Vertex at = {end * 359 * (one_in(3) ? 1 : random_share()),
                     end * 90 * (one_in(3) ? 1 : random_share())};
        Vertex beside = {at.x + spread * (2 * random_share() - 1),
                         at.y - end * spread * random_share() * one_in(2)};

        *(end < 0 ? &one->from : &one->to) = (Fix){at, end * 1000};
        *(end < 0 ? &other->from : &other->to) = (Fix){beside, end * 1000};
    }
    for (int64 t = -1000; t <= 1000; t++)
        sampled = fmin(sampled, meters_to_track(&a, segment_position(other, t), t));
    CHECK(closest_approach(&a, &b).meters <= sampled + tolerance(sampled));
}

/* Their longitudes cross early. Then they part, until the meridians bring them together again. */
TEST(tracks_towards_a_pole_come_near_twice, 1)
{
    Track a = {{{.segment = {{{0, 89}, 0}, {{0, 89.9999}, 1100}}, .label = LABEL_NULL}}, 1};
    Segment b = {{{-0.1, 89}, 0}, {{1, 89.9999}, 1100}};
    SpanList spans = {0};

    planar = false;
    region_clip(halo_region(&a, 10), &b, &spans);
    CHECK(spans.count == 2 && spans_reach(&spans, moment_at(100)));
    CHECK(!spans_reach(&spans, moment_at(600)) && spans_reach(&spans, moment_at(1100)));
}

/* No coordinate is too large or too small to be clipped into proper spans. */
TEST(planar_halo_takes_any_coordinates, 3000)
{
    static Track a;
    static SpanList spans;

    planar = true;
    new_scene();
    a.count = scene_units(a.units);

    Region *region = halo_region(&a, fabs(scene_vertex().x));
    Segment other = {{scene_vertex(), random_between(-40, 0)}, {scene_vertex(), one_in(2) * 40}};
    const Segment *own = &a.units[random_between(0, a.count - 1)].segment;

    region_clip(region, &other, &spans);
    CHECK(!spans_reach(&spans, moment_at(other.from.t) - TICK));
    CHECK(!spans_reach(&spans, moment_at(other.to.t) + TICK));
    region_clip(region, own, &spans);
    CHECK(spans.count == 1 &&
          spans.spans[0].last - spans.spans[0].first == moment_at(own->to.t - own->from.t));
    pfree(region);
}
