/* The text and binary forms of irwi_region. */
#include "types/region.h"

#include "libpq/pqformat.h"

#include "types/input.h"

#define TYPE_NAME "irwi_region"
#define BINARY_FORMAT 1

static void
parse_rings(Parser *parser, Outline *outline)
{
    bool is_hole = false;

    if (parser_accept(parser, "EMPTY"))
        return;
    parser_expect(parser, "(");
    do
    {
        parser_expect(parser, "(");
        do
            outline_add_vertex(outline, parse_vertex(parser));
        while (parser_accept(parser, ","));
        parser_expect(parser, ")");
        outline_end_ring(outline, is_hole);
        is_hole = true;
    } while (parser_accept(parser, ","));
    parser_expect(parser, ")");
}

static void
parse_parts(Parser *parser, Outline *outline)
{
    if (parser_accept(parser, "EMPTY"))
        return;
    parser_expect(parser, "(");
    do
        parse_rings(parser, outline);
    while (parser_accept(parser, ","));
    parser_expect(parser, ")");
}

/* "(1 2," */
static Vertex
parse_first_argument(Parser *parser)
{
    parser_expect(parser, "(");

    Vertex vertex = parse_vertex(parser);

    parser_expect(parser, ",");
    return vertex;
}

Region *
parse_region(Parser *parser)
{
    Outline outline = {0};
    Region *region;

    parse_srid(parser);
    if (parser_accept(parser, "MULTIPOLYGON"))
    {
        parse_parts(parser, &outline);
        return region_of_outline(&outline);
    }
    if (parser_accept(parser, "POLYGON"))
    {
        parse_rings(parser, &outline);
        return region_of_outline(&outline);
    }
    if (parser_accept(parser, "BOX"))
    {
        Vertex corner = parse_first_argument(parser);

        region = region_of_corners(corner, parse_vertex(parser));
    }
    else if (parser_accept(parser, "CIRCLE"))
    {
        Vertex centre = parse_first_argument(parser);

        region = region_of_circle(centre, parse_number(parser));
    }
    else
        parser_fail(parser, "BOX(x y,x y), CIRCLE(x y,r), POLYGON or MULTIPOLYGON");
    parser_expect(parser, ")");
    return region;
}

static void
print_polygon(StringInfo out, const Polygon *polygon)
{
    int parts = 0;

    for (uint32 i = 0; i < polygon->ring_count; i++)
        parts += !polygon->rings[i].is_hole;
    if (parts == 0)
    {
        appendStringInfoString(out, "POLYGON EMPTY");
        return;
    }
    appendStringInfoString(out, parts > 1 ? "MULTIPOLYGON((" : "POLYGON(");
    for (uint32 i = 0; i < polygon->ring_count; i++)
    {
        const Ring *ring = &polygon->rings[i];

        if (i > 0)
            appendStringInfoString(out, ring->is_hole ? "," : "),(");
        for (uint32 v = 0; v <= ring->edges; v++)
        {
            appendStringInfoChar(out, v == 0 ? '(' : ',');
            print_vertex(out, polygon_vertices(polygon)[ring->first_vertex + v]);
        }
        appendStringInfoChar(out, ')');
    }
    appendStringInfoString(out, parts > 1 ? "))" : ")");
}

void
print_region(StringInfo out, const Region *region)
{
    if (region->kind == REGION_POLYGON)
    {
        print_polygon(out, region_shape(region));
        return;
    }
    if (region->kind == REGION_BOX)
    {
        appendStringInfoString(out, "BOX(");
        print_vertex(out, (Vertex){region->bounds.xmin, region->bounds.ymin});
        appendStringInfoChar(out, ',');
        print_vertex(out, (Vertex){region->bounds.xmax, region->bounds.ymax});
    }
    else
    {
        const Circle *circle = region_shape(region);

        appendStringInfoString(out, "CIRCLE(");
        print_vertex(out, circle->centre);
        appendStringInfoChar(out, ',');
        print_number(out, circle->radius);
    }
    appendStringInfoChar(out, ')');
}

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
polygon_send(StringInfo message, const Polygon *polygon)
{
    pq_sendint32(message, polygon->ring_count);
    for (uint32 i = 0; i < polygon->ring_count; i++)
    {
        const Ring *ring = &polygon->rings[i];

        pq_sendbyte(message, ring->is_hole);
        pq_sendint32(message, ring->edges + 1);
        for (uint32 v = 0; v <= ring->edges; v++)
            vertex_send(message, polygon_vertices(polygon)[ring->first_vertex + v]);
    }
}

static Region *
polygon_receive(StringInfo message)
{
    Outline outline = {0};

    for (int rings = receive_count(message, TYPE_NAME, 1); rings > 0; rings--)
    {
        int is_hole = pq_getmsgbyte(message);

        if (is_hole > (outline.ring_count > 0))
            bad_binary(TYPE_NAME, "a ring is neither the first of a part nor a hole in one");
        for (int count = receive_count(message, TYPE_NAME, sizeof(Vertex)); count > 0; count--)
            outline_add_vertex(&outline, vertex_receive(message));
        outline_end_ring(&outline, is_hole);
    }
    return region_of_outline(&outline);
}

void
region_send(StringInfo message, const Region *region)
{
    pq_sendbyte(message, BINARY_FORMAT);
    pq_sendbyte(message, region->kind);
    if (region->kind == REGION_BOX)
    {
        vertex_send(message, (Vertex){region->bounds.xmin, region->bounds.ymin});
        vertex_send(message, (Vertex){region->bounds.xmax, region->bounds.ymax});
    }
    else if (region->kind == REGION_CIRCLE)
    {
        const Circle *circle = region_shape(region);

        vertex_send(message, circle->centre);
        pq_sendfloat8(message, circle->radius);
    }
    else
        polygon_send(message, region_shape(region));
}

Region *
region_receive(StringInfo message)
{
    if (pq_getmsgbyte(message) != BINARY_FORMAT)
        bad_binary(TYPE_NAME, "its format number is unknown");

    int kind = pq_getmsgbyte(message);

    if (kind == REGION_POLYGON)
        return polygon_receive(message);
    if (kind != REGION_BOX && kind != REGION_CIRCLE)
        bad_binary(TYPE_NAME, "its kind of shape is unknown");

    Vertex first = vertex_receive(message);

    if (kind == REGION_BOX)
        return region_of_corners(first, vertex_receive(message));
    return region_of_circle(first, pq_getmsgfloat8(message));
}

Region *
region_of_text(const char *input)
{
    Parser parser = parser_begin(TYPE_NAME, input);
    Region *region = parse_region(&parser);

    parser_end(&parser);
    return region;
}

INPUT_FUNCTION(irwi_region_in)
{
    return PointerGetDatum(region_of_text(input));
}

SQL_FUNCTION(irwi_region_out)
{
    StringInfoData out;

    initStringInfo(&out);
    print_region(&out, region_of_datum(PG_GETARG_DATUM(0)));
    PG_RETURN_CSTRING(out.data);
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
