/* GeoJSON (RFC 7946) output. Times and labels, which a geometry cannot hold, are properties. */
#include "convert/geojson.h"

#include "catalog/pg_type_d.h"
#include "miscadmin.h"
#include "utils/builtins.h"
#include "utils/datetime.h"
#include "utils/json.h"
#include "utils/timestamp.h"

#include "types/region.h"
#include "types/segment.h"

#define CIRCLE_EDGES 64

/* How the server ends a time in UTC. */
#define UTC_OFFSET "+00:00"

void
print_json_position(StringInfo out, Vertex vertex)
{
    CHECK_FOR_INTERRUPTS();
    if (!isfinite(vertex.x) || !isfinite(vertex.y))
        ereport(ERROR, errcode(ERRCODE_INVALID_PARAMETER_VALUE),
                errmsg("GeoJSON cannot represent an infinite region"));
    appendStringInfoChar(out, '[');
    print_number(out, vertex.x);
    appendStringInfoChar(out, ',');
    print_number(out, vertex.y);
    appendStringInfoChar(out, ']');
}

static void
print_position(StringInfo out, Vertex vertex, bool is_first)
{
    appendStringInfoString(out, is_first ? "" : ",");
    print_json_position(out, vertex);
}

void
print_json_positions(StringInfo out, const Leg *leg)
{
    for (int i = 0; i < leg->count; i++)
    {
        appendStringInfoChar(out, i == 0 ? '[' : ',');
        print_json_position(out, leg->fixes[i].at);
    }
    appendStringInfoChar(out, ']');
}

/* In UTC, for which `zone` is written. */
void
print_json_times(StringInfo out, const Leg *leg, const char *zone)
{
    const int utc = 0;
    char time[MAXDATELEN + 1];

    for (int i = 0; i < leg->count; i++)
    {
        CHECK_FOR_INTERRUPTS();
        JsonEncodeDateTime(time, TimestampTzGetDatum(leg->fixes[i].t), TIMESTAMPTZOID, &utc);

        int clock_size = (int) strcspn(time, "+");

        appendStringInfo(out, "%c\"%.*s%s%s\"", i == 0 ? '[' : ',', clock_size, time, zone,
                         time + clock_size + strlen(UTC_OFFSET));
    }
    appendStringInfoChar(out, ']');
}

void
print_json_label(StringInfo out, Text label)
{
    CHECK_FOR_INTERRUPTS();
    if (label.bytes == NULL)
    {
        appendStringInfoString(out, "null");
        return;
    }

    char *copy = pnstrdup(label.bytes, label.size);

    escape_json(out, copy);
    pfree(copy);
}

static void
print_feature(StringInfo out, const Leg *leg)
{
    appendStringInfoString(out, "{\"type\":\"Feature\",\"geometry\":"
                                "{\"type\":\"LineString\",\"coordinates\":");
    print_json_positions(out, leg);
    appendStringInfoString(out, "},\"properties\":{\"label\":");
    print_json_label(out, leg->labels[0]);
    appendStringInfoString(out, ",\"times\":");
    print_json_times(out, leg, UTC_OFFSET);
    appendStringInfoString(out, "}}");
}

SQL_FUNCTION(irwi_segment_as_geojson)
{
    if (PG_ARGISNULL(0))
        PG_RETURN_NULL();

    Fix ends[] = {PG_GETARG_SEGMENT(0)->from, PG_GETARG_SEGMENT(0)->to};
    Text label = PG_ARGISNULL(1) ? TEXT_NULL : text_of_datum(PG_GETARG_DATUM(1));
    Leg leg = {.fixes = ends, .labels = (Text[]){label, label}, .count = lengthof(ends)};
    StringInfo out = makeStringInfo();

    print_feature(out, &leg);
    return CStringGetTextDatum(out->data);
}

SQL_FUNCTION(irwi_trajectory_as_geojson)
{
    Trajectory trajectory = trajectory_of_datum(PG_GETARG_DATUM(0));
    LegCursor legs = leg_cursor(&trajectory, CUT_AT_GAPS_AND_LABELS);
    StringInfo out = makeStringInfo();
    const char *separator = "";

    appendStringInfoString(out, "{\"type\":\"FeatureCollection\",\"features\":[");
    for (const Leg *leg; (leg = leg_next(&legs)) != NULL; separator = ",")
    {
        appendStringInfoString(out, separator);
        print_feature(out, leg);
    }
    appendStringInfoString(out, "]}");
    return CStringGetTextDatum(out->data);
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
    bool reverse = is_clockwise(ring, edges) != is_hole;

    appendStringInfoChar(out, '[');
    for (int i = 0; i <= edges; i++)
        print_position(out, ring[reverse ? edges - i : i], i == 0);
    appendStringInfoChar(out, ']');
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

static void
print_rings(StringInfo out, const Polygon *polygon)
{
    for (uint32 i = 0; i < polygon->ring_count; i++)
    {
        const Ring *ring = &polygon->rings[i];

        if (i > 0)
            appendStringInfoString(out, ring->is_hole ? "," : "],[");
        print_ring(out, polygon_vertices(polygon) + ring->first_vertex, (int) ring->edges,
                   ring->is_hole);
    }
}

static bool
has_several_parts(const Polygon *polygon)
{
    for (uint32 i = 1; i < polygon->ring_count; i++)
        if (!polygon->rings[i].is_hole)
            return true;
    return false;
}

SQL_FUNCTION(irwi_region_as_geojson)
{
    const Region *region = region_of_datum(PG_GETARG_DATUM(0));
    bool is_multiple = region->kind == REGION_POLYGON && has_several_parts(region_shape(region));
    StringInfo rings = makeStringInfo();

    if (region->kind == REGION_BOX)
        print_box(rings, &region->bounds);
    else if (region->kind == REGION_CIRCLE)
        print_circle(rings, region_shape(region));
    else if (region->kind == REGION_POLYGON)
        print_rings(rings, region_shape(region));
    else
        ereport(ERROR, errcode(ERRCODE_FEATURE_NOT_SUPPORTED),
                errmsg("only a box, circle or polygon can be written as GeoJSON"));
    return CStringGetTextDatum(
        is_multiple ? psprintf("{\"type\":\"MultiPolygon\",\"coordinates\":[[%s]]}", rings->data)
                    : psprintf("{\"type\":\"Polygon\",\"coordinates\":[%s]}", rings->data));
}
