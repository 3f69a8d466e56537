/*
 * Clipping, against the definition: list every share of the way at which being inside can change,
 * then ask at each of them, and between them, whether the point is in the region.
 */
#include "harness.h"

#include "exact.h"

typedef struct Shares
{
    Exact items[1000];
    int count;
} Shares;

static void
add_share(Shares *shares, Exact share)
{
    shares->items[shares->count++] = within_ends(share);
}

static void
add_line(Shares *shares, const Segment *segment, Vertex a, Vertex b)
{
    ExactPoint from = exact_point(segment->from.at), edge = towards(exact_point(a), exact_point(b));
    Exact turn = cross(towards(from, exact_point(segment->to.at)), edge);

    if (mpq_sgn(turn) != 0)
        add_share(shares, over(cross(towards(from, exact_point(a)), edge), turn));
    else
    {
        add_share(shares, nearest_share(segment->from.at, segment->to.at, a));
        add_share(shares, nearest_share(segment->from.at, segment->to.at, b));
    }
}

static void
add_boundary(Shares *shares, const Segment *segment, const Region *region)
{
    if (region->kind == REGION_BOX)
    {
        double xs[] = {region->bounds.xmin, region->bounds.xmax};
        double ys[] = {region->bounds.ymin, region->bounds.ymax};

        for (int i = 0; i < 2; i++)
        {
            if (isfinite(xs[i]))
                add_line(shares, segment, (Vertex){xs[i], 0}, (Vertex){xs[i], 1});
            if (isfinite(ys[i]))
                add_line(shares, segment, (Vertex){0, ys[i]}, (Vertex){1, ys[i]});
        }
        return;
    }

    const Polygon *polygon = region_shape(region);
    const Vertex *vertex = polygon_vertices(polygon);

    for (uint32 r = 0; r < polygon->ring_count; r++, vertex++)
        for (uint32 i = 0; i < polygon->rings[r].edges; i++, vertex++)
        {
            test_note(i > 0 ? "vertex" : polygon->rings[r].is_hole ? "hole" : "part", *vertex);
            add_line(shares, segment, vertex[0], vertex[1]);
        }
}

static int
compare_shares(const void *a, const void *b)
{
    return order(*(const Exact *) a, *(const Exact *) b);
}

static void
add_if_inside(SpanList *list, const Region *region, const Segment *segment, Exact first, Exact last)
{
    Exact middle = times(plus(first, last), exact(0.5));
    uint64 duration = segment_duration(segment);
    Moment start = moment_at(segment->from.t);

    if (!is_in_region(region, point_at_share(segment->from.at, segment->to.at, middle)))
        return;

    Span span = {start + offset_at_share(first, duration), start + offset_at_share(last, duration)};

    if (list->count > 0 && list->spans[list->count - 1].last == span.first)
        list->spans[list->count - 1].last = span.last;
    else
        spans_add(list, span);
}

static void
note_case(const Region *region, const Segment *segment)
{
    exact_reset();
    test_note("from", segment->from.at);
    test_note("to", segment->to.at);
    test_note("times", (Vertex){0, (double) segment_duration(segment)});
    test_note("low corner", (Vertex){region->bounds.xmin, region->bounds.ymin});
    test_note("high corner", (Vertex){region->bounds.xmax, region->bounds.ymax});
}

static void
check_clip(const Region *region, Segment segment)
{
    SpanList found = {0}, expected = {0};

    note_case(region, &segment);

    Shares shares = {{exact(0), exact(1)}, 2};

    add_boundary(&shares, &segment, region);
    qsort(shares.items, shares.count, sizeof(Exact), compare_shares);
    add_if_inside(&expected, region, &segment, shares.items[0], shares.items[0]);
    for (int i = 1; i < shares.count; i++)
        if (order(shares.items[i - 1], shares.items[i]) != 0)
        {
            add_if_inside(&expected, region, &segment, shares.items[i - 1], shares.items[i]);
            add_if_inside(&expected, region, &segment, shares.items[i], shares.items[i]);
        }
    region_clip(region, &segment, &found);
    CHECK(found.count == expected.count);
    CHECK(found.count == 0 || memcmp(found.spans, expected.spans, found.count * sizeof(Span)) == 0);
    spans_free(&found);
    spans_free(&expected);
}

static void
check_any_clip(RegionKind kind)
{
    new_scene();

    Region *region = scene_region(kind);

    check_clip(region, scene_segment());
    pfree(region);
}

TEST(box_clips_exactly, 8000)
{
    check_any_clip(REGION_BOX);
}

TEST(polygon_clips_exactly, 4000)
{
    check_any_clip(REGION_POLYGON);
}

TEST(lines_and_points_clip_exactly, 4000)
{
    check_any_clip(one_in(3) ? REGION_POINTS : REGION_LINES);
}

/* The ratios of Fibonacci numbers are as close as fractions of their size can be. */
TEST(box_corner_is_hit_or_missed_by_the_least_margin, 500)
{
    double a = 1, b = 2;

    for (int i = random_between(0, 74); i > 0; i--)
    {
        b += a;
        a = b - a;
    }
    check_clip(box_region(one_in(2) ? (Rect){b, -INFINITY, INFINITY, a} : (Rect){0, a, b, b}),
               (Segment){{{0, 0}, 0}, {{a + b, b}, 1000000}});
}

/*
 * Compares a number of fractions of a microsecond with the time at which the endless line enters
 * (-1) or leaves (1) a circle that it meets. It is nearest to the centre between the two.
 */
static int
order_to_crossing(const Circle *circle, const Segment *segment, uint128 fractions, int which)
{
    Vertex from = segment->from.at, to = segment->to.at;
    Exact share = over(exact_integer(fractions),
                       exact_integer((uint128) segment_duration(segment) << MOMENT_FRACTION_BITS));

    if (order(share, nearest_share(from, to, circle->centre)) == -which)
        return -which;
    return which * order(beyond_circle(circle, point_at_share(from, to, share)), exact(0));
}

static void
check_circle_end(const Region *region, const Segment *segment, Moment found, int which)
{
    const Fix *end = which < 0 ? &segment->from : &segment->to;
    const Circle *circle = region_shape(region);
    Moment offset = found - moment_at(segment->from.t);
    uint128 fractions = offset >> (MOMENT_TICK_BITS + 1);

    CHECK(offset >= 0 && offset % (1 << MOMENT_TICK_BITS) == 0);
    if (segment_duration(segment) == 0 || is_in_region(region, exact_point(end->at)))
        CHECK(found == moment_at(end->t));
    else if (offset >> MOMENT_TICK_BITS & 1)
        CHECK(order_to_crossing(circle, segment, fractions, which) < 0 &&
              order_to_crossing(circle, segment, fractions + 1, which) > 0);
    else
        CHECK(order_to_crossing(circle, segment, fractions, which) == 0);
}

TEST(circle_clips_exactly, 4000)
{
    new_scene();

    Region *region = scene_region(REGION_CIRCLE);
    const Circle *circle = region_shape(region);
    Segment segment = scene_segment();
    Vertex from = segment.from.at, to = segment.to.at;
    SpanList found = {0};

    note_case(region, &segment);
    test_note("centre", circle->centre);
    test_note("radius", (Vertex){circle->radius, 0});
    region_clip(region, &segment, &found);

    Exact nearest = within_ends(nearest_share(from, to, circle->centre));

    CHECK(found.count == is_in_region(region, point_at_share(from, to, nearest)));
    if (found.count > 0)
    {
        check_circle_end(region, &segment, found.spans[0].first, -1);
        check_circle_end(region, &segment, found.spans[0].last, 1);
    }
    spans_free(&found);
    pfree(region);
}

/* Searches skip whole subtrees on this verdict. */
TEST(region_overlap_holds_for_points_of_the_rectangle, 10000)
{
    new_scene();

    Region *region = scene_region(random_between(REGION_BOX, REGION_LINES));
    Segment diagonal = scene_segment();
    Rect rect = rect_between(diagonal.from.at, diagonal.to.at);
    Overlap overlap = region_overlap(region, &rect);

    note_case(region, &diagonal);
    for (int i = 0; i < 8 && overlap != OVERLAP_PARTLY; i++)
    {
        Vertex point = scene_vertex();

        point.x = Min(Max(point.x, rect.xmin), rect.xmax);
        point.y = Min(Max(point.y, rect.ymin), rect.ymax);
        CHECK(is_in_region(region, exact_point(point)) == (overlap == OVERLAP_WHOLLY));
    }
    pfree(region);
}

/* Chains of this ring are far apart, so that most of them are skipped. */
TEST(polygon_with_many_vertices_clips_exactly, 300)
{
    Ring ring = {.edges = random_between(30, 90)};
    Vertex vertices[91] = {0}, ends[2];

    for (uint32 i = 0; i < ring.edges; i++)
    {
        double radius = random_between(5, 12), angle = 2 * M_PI * i / ring.edges;

        vertices[i] = (Vertex){rint(radius * cos(angle)), rint(radius * sin(angle))};
    }
    vertices[ring.edges] = vertices[0];

    Region *region = rings_region(REGION_POLYGON, &ring, 1, vertices);

    ends[0].x = random_between(-10, 10);
    ends[0].y = random_between(-10, 10);
    ends[1].x = ends[0].x + random_between(-4, 4);
    ends[1].y = ends[0].y + random_between(-4, 4);
    check_clip(region, (Segment){{ends[0], 0}, {ends[1], 1000000}});
    pfree(region);
}

/* Small triangles lie far apart, so that most groups are skipped. Large ones have them as holes. */
TEST(polygon_with_many_rings_clips_exactly, 300)
{
    Ring rings[100];
    Vertex vertices[lengthof(rings)][4];
    int count = random_between(FEW_RINGS, lengthof(rings));

    for (int i = 0; i < count; i++)
    {
        bool is_large = one_in(20);
        double x = random_between(-12, 12), y = random_between(-12, 12);

        rings[i] = (Ring){.edges = 3, .is_hole = i > 0 && !is_large && !one_in(4)};
        vertices[i][0] = vertices[i][3] = (Vertex){x, y};
        vertices[i][1] = (Vertex){x + random_between(-3, 3) * (is_large ? 9 : 1), y};
        vertices[i][2] = (Vertex){x, y + random_between(-3, 3) * (is_large ? 9 : 1)};
    }

    Region *region = rings_region(REGION_POLYGON, rings, count, (const Vertex *) vertices);
    int reach = one_in(2) ? 1 : 20;
    Vertex from = {random_between(-12, 12), random_between(-12, 12)}, to = from;

    to.x += random_between(-reach, reach);
    to.y += random_between(-reach, reach);
    check_clip(region, (Segment){{from, 0}, {to, 1000000}});
    pfree(region);
}
