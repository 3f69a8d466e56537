/* GeoJSON (RFC 7946) output. Times and labels, which a geometry cannot hold, are properties. */
#include "convert/geojson.h"

#include "catalog/pg_type_d.h"
#include "miscadmin.h"
#include "utils/builtins.h"
#include "utils/datetime.h"
#include "utils/json.h"
#include "utils/timestamp.h"

#include "core/meridian.h"
#include "types/segment.h"
#include "types/syntax.h"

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

/* A reader would take such a leg the short way round, unless it is told that it is planar. */
static bool
seems_to_jump(const Leg *leg)
{
    for (int i = 1; i < leg->count; i++)
        if (meridian_is_jumped(leg->fixes[i - 1].at, leg->fixes[i].at))
            return true;
    return false;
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
    appendStringInfoString(out, seems_to_jump(leg) ? ",\"planar\":true}}" : "}}");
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
