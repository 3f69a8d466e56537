/* Making regions, and the casts from PostgreSQL's shapes. */
#include "types/region.h"

#include "utils/geo_decls.h"

#include "util/memo.h"

#define FORMAT_WITHOUT_GROUPS 1

static void bad_region(const char *cause) __attribute__((noreturn));

static void
bad_region(const char *cause)
{
    ereport(ERROR, errcode(ERRCODE_INVALID_PARAMETER_VALUE), errmsg("invalid region: %s", cause));
}

/* Its shape is zeros. */
Region *
region_allocate(RegionKind kind, size_t shape_size)
{
    Region *region = palloc0(sizeof(Region) + shape_size);

    SET_VARSIZE(region, sizeof(Region) + shape_size);
    region->format = REGION_FORMAT;
    region->kind = kind;
    return region;
}

static Region *
region_of_rings(RegionKind kind, const Ring *rings, int ring_count, const Vertex *vertices)
{
    Region *region = region_allocate(kind, polygon_size(rings, ring_count));

    region->bounds = polygon_init((Polygon *) (region + 1), rings, ring_count, vertices);
    return region;
}

static Datum
add_groups(PG_FUNCTION_ARGS)
{
    const Polygon *old = region_shape((const Region *) PG_GETARG_POINTER(0));

    PG_RETURN_POINTER(
        region_of_rings(REGION_POLYGON, old->rings, (int) old->ring_count, polygon_vertices(old)));
}

/* Every stored region must be read through this, also one inside a step. */
const Region *
region_of_datum(Datum datum)
{
    const Region *region = memo_detoast(datum);

    if (region->format != FORMAT_WITHOUT_GROUPS)
        check_format("irwi_region", region->format, REGION_FORMAT);
    else if (region->kind == REGION_POLYGON &&
             ((const Polygon *) region_shape(region))->ring_count > FEW_RINGS)
        return memo_convert(add_groups, PointerGetDatum(region));
    return region;
}

Region *
region_of_corners(Vertex a, Vertex b)
{
    if (isnan(a.x) || isnan(a.y) || isnan(b.x) || isnan(b.y))
        bad_region("a corner of the box is NaN");

    Region *region = region_allocate(REGION_BOX, 0);

    /* Not rect_between: corners that are in order stay as they are, down to the sign of 0. */
    region->bounds = (Rect){b.x < a.x ? b.x : a.x, b.y < a.y ? b.y : a.y, b.x < a.x ? a.x : b.x,
                            b.y < a.y ? a.y : b.y};
    return region;
}

Region *
region_of_circle(Vertex centre, double radius)
{
    if (!isfinite(centre.x) || !isfinite(centre.y) || !isfinite(radius))
        bad_region("the centre and radius of a circle must be finite");
    if (radius < 0)
        bad_region("the radius of the circle is negative");

    Region *region = region_allocate(REGION_CIRCLE, sizeof(Circle));
    Circle *circle = (Circle *) (region + 1);

    *circle = (Circle){centre, radius};
    region->bounds = circle_bounds(circle);
    return region;
}

Region *
region_of_cap(Vertex centre, double meters)
{
    if (!on_earth(centre))
        bad_region("the centre of NEAR must be a longitude and a latitude");
    if (!isfinite(meters) || meters < 0)
        bad_region("the metres of NEAR must be finite and not negative");

    Region *region = region_allocate(REGION_NEAR, sizeof(Cap));
    Cap *cap = (Cap *) (region + 1);

    *cap = cap_make(centre, meters);
    region->bounds = cap_bounds(cap, &RECT_ALL);
    return region;
}

static void
check_vertex_count(int count)
{
    if (count > MAX_REGION_VERTICES)
        ereport(ERROR, errcode(ERRCODE_PROGRAM_LIMIT_EXCEEDED),
                errmsg("a region can have at most %d vertices", MAX_REGION_VERTICES));
}

void
outline_add_vertex(Outline *outline, Vertex vertex)
{
    CHECK_FOR_INTERRUPTS();
    if (!isfinite(vertex.x) || !isfinite(vertex.y))
        bad_region("its vertices must be finite");

    /* A ring's closing vertex does not count. */
    check_vertex_count(outline->vertex_count - outline->ring_count);
    outline->vertices = array_reserve(outline->vertices, &outline->vertex_capacity,
                                      outline->vertex_count + 1, sizeof(Vertex));
    outline->vertices[outline->vertex_count++] = vertex;
}

static bool
ring_is_closed(const Outline *outline)
{
    Vertex first = outline->vertices[outline->ring_start];
    Vertex last = outline->vertices[outline->vertex_count - 1];

    return first.x == last.x && first.y == last.y;
}

/* Completes a ring as PostgreSQL's polygon has it: open, and perhaps a mere line or point. */
static void
outline_close_ring(Outline *outline)
{
    while (!ring_is_closed(outline) || outline->vertex_count - outline->ring_start < 4)
        outline_add_vertex(outline, outline->vertices[outline->ring_start]);
    outline_end_ring(outline, false);
}

static int
open_edges(const Outline *outline)
{
    return outline->vertex_count - outline->ring_start - 1;
}

static void
add_ring(Outline *outline, bool is_hole)
{
    outline->rings = array_reserve(outline->rings, &outline->ring_capacity, outline->ring_count + 1,
                                   sizeof(Ring));
    outline->rings[outline->ring_count++] =
        (Ring){.edges = open_edges(outline), .is_hole = is_hole};
    outline->ring_start = outline->vertex_count;
}

void
outline_end_ring(Outline *outline, bool is_hole)
{
    if (open_edges(outline) < 3)
        bad_region("a ring of a polygon needs at least four points");
    if (!ring_is_closed(outline))
        bad_region("a ring of a polygon must end at its first point");
    add_ring(outline, is_hole);
}

void
outline_end_line(Outline *outline)
{
    if (open_edges(outline) < 1)
        bad_region("a line needs at least two points");
    check_vertex_count(outline->vertex_count);
    add_ring(outline, false);
}

void
outline_add_point(Outline *outline, Vertex vertex)
{
    outline_add_vertex(outline, vertex);
    outline_add_vertex(outline, vertex);
    add_ring(outline, false);
}

/* The kind is REGION_POLYGON, REGION_LINES or REGION_POINTS, as the outline was filled. */
Region *
region_of_outline(RegionKind kind, const Outline *outline)
{
    return region_of_rings(kind, outline->rings, outline->ring_count, outline->vertices);
}

SQL_FUNCTION(irwi_region_from_box)
{
    const BOX *box = PG_GETARG_BOX_P(0);

    PG_RETURN_POINTER(
        region_of_corners((Vertex){box->low.x, box->low.y}, (Vertex){box->high.x, box->high.y}));
}

SQL_FUNCTION(irwi_region_from_circle)
{
    const CIRCLE *circle = PG_GETARG_CIRCLE_P(0);

    PG_RETURN_POINTER(
        region_of_circle((Vertex){circle->center.x, circle->center.y}, circle->radius));
}

MEMO_FUNCTION(irwi_region_from_polygon)
{
    const POLYGON *polygon = PG_GETARG_POLYGON_P(0);
    Outline outline = {0};

    for (int i = 0; i < polygon->npts; i++)
        outline_add_vertex(&outline, (Vertex){polygon->p[i].x, polygon->p[i].y});
    if (outline.vertex_count > 0)
        outline_close_ring(&outline);
    PG_RETURN_POINTER(region_of_outline(REGION_POLYGON, &outline));
}
