/* The text form of irwi_region. */
#include "types/region.h"

#include "types/input.h"
#include "types/trajectory_io.h"

/* A trajectory is packed where it would make the text longer. One step may hold four. */
#define LONGEST_PLAIN_TEXT (16 * 1024 * 1024)

typedef void (*ItemParser)(Parser *parser, Outline *outline);

/* "(item, item)" or "EMPTY". Returns whether there were items. */
static bool
parse_list(Parser *parser, Outline *outline, ItemParser parse_item)
{
    if (parser_accept(parser, "EMPTY"))
        return false;
    parser_expect(parser, "(");
    do
    {
        CHECK_FOR_INTERRUPTS();
        parse_item(parser, outline);
    } while (parser_accept(parser, ","));
    parser_expect(parser, ")");
    return true;
}

static void
parse_next_vertex(Parser *parser, Outline *outline)
{
    outline_add_vertex(outline, parse_vertex(parser));
}

static void
parse_rings(Parser *parser, Outline *outline)
{
    bool is_hole = false;

    if (parser_accept(parser, "EMPTY"))
        return;
    parser_expect(parser, "(");
    do
    {
        parse_list(parser, outline, parse_next_vertex);
        outline_end_ring(outline, is_hole);
        is_hole = true;
    } while (parser_accept(parser, ","));
    parser_expect(parser, ")");
}

static void
parse_line(Parser *parser, Outline *outline)
{
    if (parse_list(parser, outline, parse_next_vertex))
        outline_end_line(outline);
}

static void
parse_point(Parser *parser, Outline *outline)
{
    if (parser_accept(parser, "EMPTY"))
        return;
    parser_expect(parser, "(");
    outline_add_point(outline, parse_vertex(parser));
    parser_expect(parser, ")");
}

/* PostGIS before 3.3 writes the points of a MULTIPOINT without parentheses. */
static void
parse_one_of_points(Parser *parser, Outline *outline)
{
    if (parser_sees(parser, "(") || parser_sees(parser, "EMPTY"))
        parse_point(parser, outline);
    else
        outline_add_point(outline, parse_vertex(parser));
}

/* The kinds that have well-known text. Each is written with MULTI if it has several parts. */
static const struct
{
    const char *name;
    const char *multi_name;
    ItemParser parse_alone;
    ItemParser parse_part;
} well_known[] = {
    [REGION_POLYGON] = {"POLYGON", "MULTIPOLYGON", parse_rings, parse_rings},
    [REGION_POINTS] = {"POINT", "MULTIPOINT", parse_point, parse_one_of_points},
    [REGION_LINES] = {"LINESTRING", "MULTILINESTRING", parse_line, parse_line},
};

/* NULL if the input begins otherwise. */
static Region *
parse_well_known(Parser *parser)
{
    Outline outline = {0};

    for (RegionKind kind = REGION_POLYGON; kind <= REGION_LINES; kind++)
    {
        if (parser_accept(parser, well_known[kind].multi_name))
            parse_list(parser, &outline, well_known[kind].parse_part);
        else if (parser_accept(parser, well_known[kind].name))
            well_known[kind].parse_alone(parser, &outline);
        else
            continue;
        return region_of_outline(kind, &outline);
    }
    return NULL;
}

/* "1 2," */
static Vertex
parse_first_vertex(Parser *parser)
{
    Vertex vertex = parse_vertex(parser);

    parser_expect(parser, ",");
    return vertex;
}

/* The input function is immutable, so the times must be the same under all settings. */
static Region *
parse_halo(Parser *parser, bool planar)
{
    parser->ignores_settings = true;

    Datum trajectory = parse_trajectory(parser);

    parser->ignores_settings = false;
    parser_expect(parser, ",");
    return region_of_halo(trajectory, parse_number(parser), planar);
}

/* "(1 2,3", or with a trajectory for the centre. */
static Region *
parse_round(Parser *parser, bool planar)
{
    parser_expect(parser, "(");
    if (sees_trajectory(parser))
        return parse_halo(parser, planar);

    Vertex centre = parse_first_vertex(parser);
    double radius = parse_number(parser);

    return planar ? region_of_circle(centre, radius) : region_of_cap(centre, radius);
}

Region *
parse_region(Parser *parser)
{
    parse_srid(parser);

    Region *region = parse_well_known(parser);

    if (region != NULL)
        return region;
    if (parser_accept(parser, "BOX"))
    {
        parser_expect(parser, "(");

        Vertex corner = parse_first_vertex(parser);

        region = region_of_corners(corner, parse_vertex(parser));
    }
    else if (parser_accept(parser, "CIRCLE"))
        region = parse_round(parser, true);
    else if (parser_accept(parser, "NEAR"))
        region = parse_round(parser, false);
    else
        parser_fail(parser, "BOX(x y,x y), CIRCLE(x y,r), NEAR(lon lat,meters), POINT, LINESTRING, "
                            "POLYGON or one of their MULTI forms");
    parser_expect(parser, ")");
    return region;
}

static void
print_rings(StringInfo out, RegionKind kind, const Polygon *polygon)
{
    const char *between_parts = kind == REGION_POLYGON ? "),(" : ",";

    if (kind == REGION_POLYGON)
        appendStringInfoChar(out, '(');
    for (uint32 i = 0; i < polygon->ring_count; i++)
    {
        const Ring *ring = &polygon->rings[i];

        if (i > 0)
            appendStringInfoString(out, ring->is_hole ? "," : between_parts);
        for (uint32 v = 0; v < written_vertices(kind, ring); v++)
        {
            CHECK_FOR_INTERRUPTS();
            appendStringInfoChar(out, v == 0 ? '(' : ',');
            print_vertex(out, polygon_vertices(polygon)[ring->first_vertex + v]);
        }
        appendStringInfoChar(out, ')');
    }
    if (kind == REGION_POLYGON)
        appendStringInfoChar(out, ')');
}

static void
print_well_known(StringInfo out, RegionKind kind, const Polygon *polygon)
{
    int parts = 0;

    for (uint32 i = 0; i < polygon->ring_count; i++)
        parts += !polygon->rings[i].is_hole;
    if (parts == 0)
        appendStringInfo(out, "%s EMPTY", well_known[kind].name);
    else if (parts == 1)
    {
        appendStringInfoString(out, well_known[kind].name);
        print_rings(out, kind, polygon);
    }
    else
    {
        appendStringInfo(out, "%s(", well_known[kind].multi_name);
        print_rings(out, kind, polygon);
        appendStringInfoChar(out, ')');
    }
}

static void
print_round(StringInfo out, const char *name, Vertex centre, double radius)
{
    appendStringInfo(out, "%s(", name);
    print_vertex(out, centre);
    appendStringInfoChar(out, ',');
    print_number(out, radius);
    appendStringInfoChar(out, ')');
}

static void
print_halo(StringInfo out, const Halo *halo)
{
    appendStringInfoString(out, halo->radius.planar ? "CIRCLE(" : "NEAR(");
    print_trajectory(out, halo_trajectory(halo), LONGEST_PLAIN_TEXT);
    appendStringInfoChar(out, ',');
    print_number(out, halo->radius.cap.meters);
    appendStringInfoChar(out, ')');
}

void
print_region(StringInfo out, const Region *region)
{
    const Circle *circle = region_shape(region);
    const Cap *cap = region_shape(region);

    if (region->kind == REGION_BOX)
    {
        appendStringInfoString(out, "BOX(");
        print_vertex(out, (Vertex){region->bounds.xmin, region->bounds.ymin});
        appendStringInfoChar(out, ',');
        print_vertex(out, (Vertex){region->bounds.xmax, region->bounds.ymax});
        appendStringInfoChar(out, ')');
    }
    else if (region->kind == REGION_CIRCLE)
        print_round(out, "CIRCLE", circle->centre, circle->radius);
    else if (region->kind == REGION_NEAR)
        print_round(out, "NEAR", cap->centre, cap->meters);
    else if (region->kind == REGION_HALO)
        print_halo(out, region_shape(region));
    else
        print_well_known(out, region->kind, region_shape(region));
}

Region *
region_of_text(const char *input)
{
    Parser parser = parser_begin("irwi_region", input);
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
