#include "generate.h"

#define GRID 4
#define MAX_RINGS 30
#define MAX_EDGES 24
#define SCENE_MICROSECONDS 60

typedef enum Scene
{
    SCENE_GRID,    /* few values, so that vertices and edges coincide */
    SCENE_SCALED,  /* the same, near overflow or underflow */
    SCENE_NUDGED,  /* the same, missed by the last bit */
    SCENE_DEGREES, /* decimals, which are collinear only on paper */
    SCENE_UNIFORM,
    SCENE_MIXED, /* the grid, and some values that dwarf it or vanish in it */
    SCENE_WILD
} Scene;

static Scene scene;
static int scene_exponent;

/* Core code leaves freeing to PostgreSQL's memory contexts, and so do these tests. */
const char *
__asan_default_options(void)
{
    return "detect_leaks=0:quarantine_size_mb=16";
}

/* A number from the environment. */
int64
setting(const char *name, int64 otherwise)
{
    const char *text = getenv(name);

    return text != NULL && *text != '\0' ? strtoll(text, NULL, 10) : otherwise;
}

/* Of any width, and often next to a power of two. */
uint64
any_integer(void)
{
    int width = random_between(0, 64);

    return one_in(3) ? low_bits(width) + random_between(-1, 2) : random_bits(width);
}

/* Finite. */
double
any_double(void)
{
    static const double extremes[] = {0, 0x1p-1074, DBL_MIN, 1, 0x1p53, 0x1p62, DBL_MAX};
    double size = one_in(3) ? ANY_OF(extremes) : ldexp(random_share(), random_between(-1074, 1024));

    return one_in(2) ? size : -size;
}

uint64
any_duration(void)
{
    static const uint64 usual[] = {1, 2, 3, 840, 1000000, 86400000000, PG_UINT64_MAX};
    uint64 duration = one_in(2) ? ANY_OF(usual) : any_integer();

    return Max(duration, 1);
}

void
new_scene(void)
{
    static const int exponents[] = {-1074, -1030, -540, -510, -400, 58, 400, 510, 1021};

    scene = one_in(4) ? SCENE_GRID : random_between(SCENE_GRID, SCENE_WILD);
    scene_exponent = ANY_OF(exponents);
}

static double
scene_coordinate(void)
{
    double whole = random_between(-GRID, GRID);

    switch (scene)
    {
        case SCENE_GRID:
            return one_in(2) ? whole : -whole;
        case SCENE_SCALED:
            return ldexp(whole, scene_exponent);
        case SCENE_NUDGED:
            return one_in(3) ? nextafter(whole, one_in(2) ? INFINITY : -INFINITY) : whole;
        case SCENE_DEGREES:
            return (1163 + whole) / 10;
        case SCENE_UNIFORM:
            return GRID * (2 * random_share() - 1);
        case SCENE_MIXED:
            return one_in(3) ? ldexp(whole, scene_exponent) : whole;
        default:
            return any_double();
    }
}

Vertex
scene_vertex(void)
{
    double x = scene_coordinate();

    return (Vertex){x, scene_coordinate()};
}

Segment
scene_segment(void)
{
    uint64 duration = one_in(8) ? 0 : any_duration();
    uint64 start = random_word();
    Vertex from = scene_vertex();

    start = Min(start, PG_UINT64_MAX - duration);
    return (Segment){{from, key_time(start)},
                     {one_in(10) ? from : scene_vertex(), key_time(start + duration)}};
}

static Region *
new_region(RegionKind kind, size_t shape_size)
{
    Region *region = palloc0(sizeof(Region) + shape_size);

    region->kind = kind;
    return region;
}

Region *
box_region(Rect box)
{
    Region *region = new_region(REGION_BOX, 0);

    region->bounds = box;
    return region;
}

Region *
rings_region(RegionKind kind, const Ring *rings, int count, const Vertex *vertices)
{
    Region *region = new_region(kind, polygon_size(rings, count));

    region->bounds = polygon_init((Polygon *) (region + 1), rings, count, vertices);
    return region;
}

Region *
cap_region(Vertex centre, double meters)
{
    Region *region = new_region(REGION_NEAR, sizeof(Cap));
    Cap *cap = (Cap *) (region + 1);

    *cap = cap_make(centre, meters);
    region->bounds = cap_bounds(cap, &RECT_ALL);
    return region;
}

static Region *
scene_box(void)
{
    Vertex corner = scene_vertex();
    Rect box = rect_between(corner, scene_vertex());

    box.xmin = one_in(8) ? -INFINITY : box.xmin;
    box.ymin = one_in(8) ? -INFINITY : box.ymin;
    box.xmax = one_in(8) ? INFINITY : box.xmax;
    box.ymax = one_in(8) ? INFINITY : box.ymax;
    return box_region(box);
}

/* Its radius is the distance between two of the scene's values, so that lines graze it. */
static Region *
scene_circle(void)
{
    Region *region = new_region(REGION_CIRCLE, sizeof(Circle));
    Circle *circle = (Circle *) (region + 1);
    Vertex ends = scene_vertex();

    *circle = (Circle){scene_vertex(), Min(fabs(ends.x - ends.y), DBL_MAX)};
    region->bounds = circle_bounds(circle);
    return region;
}

/* Rings cross themselves and each other: the even-odd rule gives any of them a meaning. */
static Region *
scene_rings(RegionKind kind)
{
    Vertex vertices[MAX_RINGS * (MAX_EDGES + 1)], *next = vertices;
    Ring rings[MAX_RINGS];
    int count = one_in(2) ? 1 : random_between(1, one_in(10) ? MAX_RINGS : 3);

    for (int i = 0; i < count; i++)
    {
        bool is_area = kind == REGION_POLYGON;
        int most = count <= 3 && one_in(5) ? MAX_EDGES : 5;
        int edges = kind == REGION_POINTS ? 1 : random_between(is_area ? 3 : 1, most);

        rings[i] = (Ring){.edges = edges, .is_hole = is_area && i > 0 && one_in(2)};
        for (int v = 0; v < edges; v++)
            next[v] = scene_vertex();
        next[edges] = kind == REGION_LINES ? scene_vertex() : next[0];
        next += edges + 1;
    }
    return rings_region(kind, rings, count, vertices);
}

Region *
scene_region(RegionKind kind)
{
    if (kind == REGION_BOX)
        return scene_box();
    if (kind == REGION_NEAR)
        return cap_region((Vertex){one_in(2) ? 1 : -359, 0}, 111319.5 * random_between(0, GRID));
    return kind == REGION_CIRCLE ? scene_circle() : scene_rings(kind);
}

/* Around the times of scene_units: open, closed, unbounded or empty. */
Span
scene_period(void)
{
    int first = random_between(-SCENE_MICROSECONDS, SCENE_MICROSECONDS);
    Span period = span_between(first, first + random_between(-1, one_in(2) ? 1 : 40));

    period.first = one_in(5) ? -FOREVER : period.first + one_in(2) * TICK;
    period.last = one_in(5) ? FOREVER : period.last - one_in(2) * TICK;
    return period;
}

/* Makes a run and returns its length. */
int
scene_units(Unit units[RUN_MAX_UNITS])
{
    int count = one_in(4) ? RUN_MAX_UNITS : random_between(1, RUN_MAX_UNITS);
    int labels = random_between(1, 4);
    Fix at = {scene_vertex(), -random_between(0, SCENE_MICROSECONDS)};

    for (int i = 0; i < count; i++)
    {
        Fix next = {one_in(3) ? at.at : scene_vertex(), at.t};

        next.t += random_between(0, 3);
        units[i] = (Unit){.segment = {at, next}, .id = 7, .block = i / 20, .offset = 1 + i % 20};
        units[i].label = 100 * random_between(1, labels);
        at = next;
    }
    return count;
}

/* A box with whole coordinates and times from 0 to `side`. It may be flat. */
Mbb
grid_mbb(int side)
{
    int low[3], high[3];

    for (int axis = 0; axis < 3; axis++)
    {
        low[axis] = random_between(0, side);
        high[axis] = random_between(low[axis], side);
    }
    return (Mbb){{low[0], low[1], high[0], high[1]}, low[2], high[2]};
}
