/* The binary form of irwi_region. */
#include "types/region.h"

#include "libpq/pqformat.h"

#include "types/trajectory_io.h"

#define TYPE_NAME "irwi_region"
#define BINARY_FORMAT 1

static void
vertex_send(StringInfo message, Vertex vertex)
{
    pq_sendfloat8(message, vertex.x);
    pq_sendfloat8(message, vertex.y);
}

static Vertex
vertex_receive(StringInfo message)
{
    double x = pq_getmsgfloat8(message);

    return (Vertex){x, pq_getmsgfloat8(message)};
}

static void
rings_send(StringInfo message, RegionKind kind, const Polygon *polygon)
{
    pq_sendint32(message, polygon->ring_count);
    for (uint32 i = 0; i < polygon->ring_count; i++)
    {
        const Ring *ring = &polygon->rings[i];

        CHECK_FOR_INTERRUPTS();
        if (kind == REGION_POLYGON)
            pq_sendbyte(message, ring->is_hole);
        if (kind != REGION_POINTS)
            pq_sendint32(message, ring->edges + 1);
        for (uint32 v = 0; v < written_vertices(kind, ring); v++)
            vertex_send(message, polygon_vertices(polygon)[ring->first_vertex + v]);
    }
}

static void
vertices_receive(StringInfo message, Outline *outline)
{
    for (int count = receive_count(message, TYPE_NAME, sizeof(Vertex)); count > 0; count--)
        outline_add_vertex(outline, vertex_receive(message));
}

static void
ring_receive(StringInfo message, Outline *outline)
{
    int is_hole = pq_getmsgbyte(message);

    if (is_hole > (outline->ring_count > 0))
        bad_binary(TYPE_NAME, "a ring is neither the first of a part nor a hole in one");
    vertices_receive(message, outline);
    outline_end_ring(outline, is_hole);
}

static Region *
rings_receive(StringInfo message, RegionKind kind)
{
    Outline outline = {0};

    for (int rings = receive_count(message, TYPE_NAME, 1); rings > 0; rings--)
        if (kind == REGION_POLYGON)
            ring_receive(message, &outline);
        else if (kind == REGION_POINTS)
            outline_add_point(&outline, vertex_receive(message));
        else
        {
            vertices_receive(message, &outline);
            outline_end_line(&outline);
        }
    return region_of_outline(kind, &outline);
}

static void
round_send(StringInfo message, Vertex centre, double radius)
{
    vertex_send(message, centre);
    pq_sendfloat8(message, radius);
}

static void
halo_send(StringInfo message, const Halo *halo)
{
    pq_sendbyte(message, halo->radius.planar);
    pq_sendfloat8(message, halo->radius.cap.meters);
    trajectory_send(message, halo_trajectory(halo));
}

static Region *
halo_receive(StringInfo message)
{
    int planar = pq_getmsgbyte(message);
    double meters = pq_getmsgfloat8(message);

    if (planar > 1)
        bad_binary(TYPE_NAME, "it is neither on the Earth nor in a plane");
    return region_of_halo(trajectory_receive(message), meters, planar);
}

void
region_send(StringInfo message, const Region *region)
{
    const Circle *circle = region_shape(region);
    const Cap *cap = region_shape(region);

    pq_sendbyte(message, BINARY_FORMAT);
    pq_sendbyte(message, region->kind);
    if (region->kind == REGION_BOX)
    {
        vertex_send(message, (Vertex){region->bounds.xmin, region->bounds.ymin});
        vertex_send(message, (Vertex){region->bounds.xmax, region->bounds.ymax});
    }
    else if (region->kind == REGION_CIRCLE)
        round_send(message, circle->centre, circle->radius);
    else if (region->kind == REGION_NEAR)
        round_send(message, cap->centre, cap->meters);
    else if (region->kind == REGION_HALO)
        halo_send(message, region_shape(region));
    else
        rings_send(message, region->kind, region_shape(region));
}

Region *
region_receive(StringInfo message)
{
    if (pq_getmsgbyte(message) != BINARY_FORMAT)
        bad_binary(TYPE_NAME, "its format number is unknown");

    int kind = pq_getmsgbyte(message);

    if (kind == REGION_POLYGON || kind == REGION_POINTS || kind == REGION_LINES)
        return rings_receive(message, kind);
    if (kind == REGION_HALO)
        return halo_receive(message);
    if (kind != REGION_BOX && kind != REGION_CIRCLE && kind != REGION_NEAR)
        bad_binary(TYPE_NAME, "its kind of shape is unknown");

    Vertex first = vertex_receive(message);

    if (kind == REGION_BOX)
        return region_of_corners(first, vertex_receive(message));
    if (kind == REGION_NEAR)
        return region_of_cap(first, pq_getmsgfloat8(message));
    return region_of_circle(first, pq_getmsgfloat8(message));
}

SQL_FUNCTION(irwi_region_recv)
{
    PG_RETURN_POINTER(region_receive((StringInfo) PG_GETARG_POINTER(0)));
}

SQL_FUNCTION(irwi_region_send)
{
    StringInfoData message;

    pq_begintypsend(&message);
    region_send(&message, region_of_datum(PG_GETARG_DATUM(0)));
    PG_RETURN_BYTEA_P(pq_endtypsend(&message));
}
