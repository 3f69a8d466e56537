/* A region as a GeoJSON geometry. */
#include "convert/geojson.h"

#include "convert/globe.h"

#define CIRCLE_EDGES 64

static void
print_vertices(StringInfo out, const Vertex *vertices, int count, bool backwards)
{
    for (int i = 0; i < count; i++)
    {
        appendStringInfoChar(out, i == 0 ? '[' : ',');
        print_json_position(out, vertices[backwards ? count - 1 - i : i]);
    }
    appendStringInfoChar(out, ']');
}

static bool
is_clockwise(const Vertex *ring, int edges)
{
    double area = 0;

    for (int i = 1; i < edges; i++)
        area += (ring[i].x - ring[0].x) * (ring[i + 1].y - ring[0].y) -
                (ring[i].y - ring[0].y) * (ring[i + 1].x - ring[0].x);
    return area < 0;
}

/* GeoJSON wants holes clockwise, and other rings counterclockwise. */
static void
print_ring(StringInfo out, const Vertex *ring, int edges, bool is_hole)
{
    print_vertices(out, ring, edges + 1, is_clockwise(ring, edges) != is_hole);
}

static void
print_box(StringInfo out, const Rect *box)
{
    const Vertex corners[] = {{box->xmin, box->ymin},
                              {box->xmax, box->ymin},
                              {box->xmax, box->ymax},
                              {box->xmin, box->ymax},
                              {box->xmin, box->ymin}};

    print_ring(out, corners, lengthof(corners) - 1, false);
}

static void
print_circle(StringInfo out, const Circle *circle)
{
    Vertex ring[CIRCLE_EDGES + 1];

    for (int i = 0; i <= CIRCLE_EDGES; i++)
    {
        double angle = 2 * M_PI * (i % CIRCLE_EDGES) / CIRCLE_EDGES;

        ring[i] = (Vertex){circle->centre.x + circle->radius * cos(angle),
                           circle->centre.y + circle->radius * sin(angle)};
    }
    print_ring(out, ring, CIRCLE_EDGES, false);
}

/* A polygon with its holes, a line or a point. Returns the ring after it. */
static uint32
print_part(StringInfo out, RegionKind kind, const Polygon *polygon, uint32 first)
{
    const Vertex *vertices = polygon_vertices(polygon);
    const Ring *rings = polygon->rings;
    uint32 next = first + 1;

    if (kind == REGION_POINTS)
        print_json_position(out, vertices[rings[first].first_vertex]);
    else if (kind == REGION_LINES)
        print_vertices(out, vertices + rings[first].first_vertex, (int) rings[first].edges + 1,
                       false);
    else
    {
        while (next < polygon->ring_count && rings[next].is_hole)
            next++;
        for (uint32 i = first; i < next; i++)
        {
            appendStringInfoChar(out, i == first ? '[' : ',');
            print_ring(out, vertices + rings[i].first_vertex, (int) rings[i].edges, i > first);
        }
        appendStringInfoChar(out, ']');
    }
    return next;
}

/* Prints the coordinates of each part, and returns how many there are. */
static int
print_parts(StringInfo out, const Region *region)
{
    const Polygon *polygon = region_shape(region);
    int count = 0;

    if (region->kind == REGION_BOX || region->kind == REGION_CIRCLE)
    {
        appendStringInfoChar(out, '[');
        if (region->kind == REGION_BOX)
            print_box(out, &region->bounds);
        else
            print_circle(out, region_shape(region));
        appendStringInfoChar(out, ']');
        return 1;
    }
    for (uint32 ring = 0; ring < polygon->ring_count; count++)
    {
        appendStringInfoString(out, count == 0 ? "" : ",");
        ring = print_part(out, region->kind, polygon, ring);
    }
    return count;
}

SQL_FUNCTION(irwi_region_as_geojson)
{
    const Region *stored = region_of_datum(PG_GETARG_DATUM(0));

    if (stored->kind == REGION_HALO)
        ereport(ERROR, errcode(ERRCODE_FEATURE_NOT_SUPPORTED),
                errmsg("GeoJSON has no form for a region that moves"),
                errhint("Convert its trajectory, or irwi_near of its position at one time."));

    const Region *region =
        stored->kind == REGION_NEAR ? outline_of_cap(region_shape(stored)) : stored;
    const char *type = region->kind == REGION_POINTS  ? "Point"
                       : region->kind == REGION_LINES ? "LineString"
                                                      : "Polygon";
    StringInfo parts = makeStringInfo();
    int count = print_parts(parts, region);

    if (count > 1)
        return CStringGetTextDatum(
            psprintf("{\"type\":\"Multi%s\",\"coordinates\":[%s]}", type, parts->data));
    return CStringGetTextDatum(
        psprintf("{\"type\":\"%s\",\"coordinates\":%s}", type, count == 0 ? "[]" : parts->data));
}
