/* Follows great circles on a sphere, as PostGIS's geography does, with short straight edges. */
#include "convert/globe.h"

#include "convert/strands.h"
#include "core/geodesic.h"
#include "core/meridian.h"

#define RADIANS (M_PI / 180)

/* An edge is followed to within 1 cm, or a millionth of its length. */
#define LEAST_TOLERANCE (0.01 / EARTH_EQUATOR_RADIUS)
#define RELATIVE_TOLERANCE 1e-6

/* With so many, the edges stay within 1 part in 10,000 of the radius. */
#define CAP_EDGES 256
#define CAP_ROUNDS 6

typedef struct Vector
{
    double x;
    double y;
    double z;
} Vector;

static Vector
vector_of(Vertex at)
{
    double width = cos(at.y * RADIANS);

    return (Vector){width * cos(at.x * RADIANS), width * sin(at.x * RADIANS), sin(at.y * RADIANS)};
}

static Vertex
direction_of(Vector v)
{
    return (Vertex){atan2(v.y, v.x) / RADIANS, atan2(v.z, hypot(v.x, v.y)) / RADIANS};
}

static Vector
mix(Vector a, double of_a, Vector b, double of_b)
{
    return (Vector){a.x * of_a + b.x * of_b, a.y * of_a + b.y * of_b, a.z * of_a + b.z * of_b};
}

static double
dot(Vector a, Vector b)
{
    return a.x * b.x + a.y * b.y + a.z * b.z;
}

static Vector
cross(Vector a, Vector b)
{
    return (Vector){a.y * b.z - a.z * b.y, a.z * b.x - a.x * b.z, a.x * b.y - a.y * b.x};
}

static double
length(Vector v)
{
    return sqrt(dot(v, v));
}

/*
 * Whether the straight edge stays close to the great circle. Over the equator the two meet in the
 * middle, so the quarters are tested, where the gap is three quarters of its greatest.
 */
static bool
is_straight_enough(Vertex from, Vertex to, double tolerance)
{
    Vector start = vector_of(from);
    Vector chord = mix(vector_of(to), 1, start, -1);
    Vector normal = cross(start, chord);

    if (length(chord) <= tolerance)
        return true;
    for (int quarter = 1; quarter <= 3; quarter += 2)
    {
        Vertex on_edge = {from.x + longitude_wrap(to.x - from.x) * quarter / 4,
                          from.y + (to.y - from.y) * quarter / 4};
        double gap = fabs(dot(mix(vector_of(on_edge), 1, start, -1), normal));

        if (gap > 0.75 * tolerance * length(normal))
            return false;
    }
    return true;
}

/* Each level halves the arc, so this ends within about 25. */
static void
follow_arc(Strands *strands, Vertex from, Vertex to, double tolerance)
{
    if (is_straight_enough(from, to, tolerance))
    {
        strands_extend(strands, to);
        return;
    }

    Vertex middle = direction_of(mix(vector_of(from), 1, vector_of(to), 1));

    follow_arc(strands, from, middle, tolerance);
    follow_arc(strands, middle, to, tolerance);
}

static void
follow_edge(Strands *strands, Vertex from, Vertex to)
{
    double chord = length(mix(vector_of(from), 1, vector_of(to), -1));

    if (length(mix(vector_of(from), 1, vector_of(to), 1)) < LEAST_TOLERANCE)
        ereport(ERROR, errcode(ERRCODE_INVALID_PARAMETER_VALUE),
                errmsg("an edge of a geography must not join opposite points of the Earth"));
    follow_arc(strands, from, to, Max(LEAST_TOLERANCE, RELATIVE_TOLERANCE * chord));
}

static void
follow_line(Strands *strands, const Vertex *vertices, int edges)
{
    strands_begin(strands, vertices[0]);
    for (int i = 0; i < edges; i++)
        follow_edge(strands, vertices[i], vertices[i + 1]);
}

static void
follow_ring(Strands *strands, const Vertex *vertices, int edges)
{
    int start = 0;

    while (start < edges - 1 && fabs(vertices[start].x) == 180)
        start++;
    strands_begin(strands, vertices[start]);
    for (int i = start; i < start + edges; i++)
        follow_edge(strands, vertices[i % edges], vertices[(i + 1) % edges]);
    strands_close_ring(strands);
}

/* A ring divides the globe in two, and encloses the smaller side. */
static bool
encloses_south_pole(const Strands *strands, int first_strand)
{
    double other_side = 0; /* the area without the pole, where the sphere has 720 */

    for (const Strand *strand = strands->items + first_strand;
         strand < strands->items + strands->count; strand++)
    {
        const Vertex *at = strand_vertices(strands, strand);

        for (int i = 1; i < strand->count; i++)
            other_side += (at[i].x - at[i - 1].x) *
                          (1 - (sin(at[i].y * RADIANS) + sin(at[i - 1].y * RADIANS)) / 2);
    }
    return fabs(other_side) > 360;
}

/* Adds the part that begins with ring `first`, and returns the ring after it. */
static uint32
add_part(Outline *outline, const Polygon *polygon, uint32 first)
{
    Strands strands = {0};
    bool has_south_pole = false;
    uint32 i = first;

    do
    {
        const Ring *ring = &polygon->rings[i];
        int first_strand = strands.count;

        follow_ring(&strands, polygon_vertices(polygon) + ring->first_vertex, (int) ring->edges);
        has_south_pole = has_south_pole != encloses_south_pole(&strands, first_strand);
        i++;
    } while (i < polygon->ring_count && polygon->rings[i].is_hole);
    outline_add_area(outline, &strands, has_south_pole);
    return i;
}

/* Takes a region's points, lines or polygons for those of a geography. */
Region *
region_along_great_circles(Region *region)
{
    const Polygon *polygon = region_shape(region);
    Outline outline = {0};
    Strands lines = {0};

    if (region->kind == REGION_POINTS)
        return region;
    for (uint32 i = 0; region->kind == REGION_POLYGON && i < polygon->ring_count;)
        i = add_part(&outline, polygon, i);
    for (uint32 i = 0; region->kind == REGION_LINES && i < polygon->ring_count; i++)
        follow_line(&lines, polygon_vertices(polygon) + polygon->rings[i].first_vertex,
                    (int) polygon->rings[i].edges);
    outline_add_lines(&outline, &lines);
    return region_of_outline(region->kind, &outline);
}

/* The angle on the sphere is corrected until the distance on WGS 84 is right. */
static Vertex
cap_corner(const Cap *cap, double bearing)
{
    Vector up = vector_of(cap->centre);
    Vector east = vector_of((Vertex){cap->centre.x + 90, 0});
    Vector heading = mix(cross(up, east), cos(bearing), east, sin(bearing));
    double angle = cap->meters / EARTH_EQUATOR_RADIUS;
    Vertex corner = cap->centre;

    for (int round = 0; round < CAP_ROUNDS; round++)
    {
        corner = direction_of(mix(up, cos(angle), heading, sin(angle)));
        angle += (cap->meters - geodesic_distance(cap->centre, corner)) / EARTH_EQUATOR_RADIUS;
        angle = Min(angle, M_PI);
    }
    return corner;
}

/* Polygons within the map, or a point for a cap of no size. */
Region *
outline_of_cap(const Cap *cap)
{
    Vertex centre = {longitude_wrap(cap->centre.x), cap->centre.y};
    Vertex corners[CAP_EDGES];
    Outline outline = {0};
    Strands strands = {0};

    if (cap->meters == 0)
    {
        outline_add_point(&outline, centre);
        return region_of_outline(REGION_POINTS, &outline);
    }
    if (cap->meters >= EARTH_GREATEST_DISTANCE)
        return region_of_corners((Vertex){-180, -90}, (Vertex){180, 90});
    for (int i = 0; i < CAP_EDGES; i++)
        corners[i] = cap_corner(cap, 2 * M_PI * i / CAP_EDGES);
    follow_ring(&strands, corners, CAP_EDGES);

    /* A cap may be the larger side of its ring, but it always has its centre. */
    outline_add_area(&outline, &strands, !strands_part_from_south_pole(&strands, centre));
    return region_of_outline(REGION_POLYGON, &outline);
}
