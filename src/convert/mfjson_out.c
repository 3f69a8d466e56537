/* irwi_as_mfjson: a trajectory as a feature of OGC's MF-JSON, with a prism for each leg. */
#include "convert/geojson.h"

#include "convert/geojson_path.h"
#include "core/geodesic.h"

/* What is written for each leg goes to two places of the document. */
typedef struct Prisms
{
    StringInfoData geometries;
    StringInfoData properties;
    int count;
    bool is_planar; /* a reader that took it for degrees would refuse or change it */
} Prisms;

/*
 * How many fixes are written. Times should increase, so a lone instant is one fix, and an instant
 * that only gives the end a label of its own is the last value.
 */
static int
written_fixes(const Leg *leg)
{
    int last = leg->count - 2;
    bool is_instant = fix_identical(&leg->fixes[last], &leg->fixes[last + 1]);
    bool has_own_label = last > 0 && leg->labels[last].bytes != NULL &&
                         !text_equal(leg->labels[last], leg->labels[last - 1]);

    return is_instant && (last == 0 || has_own_label) ? leg->count - 1 : leg->count;
}

static bool
is_planar(const Leg *leg)
{
    for (int i = 0; i < leg->count; i++)
        if (!vertex_is_degrees(leg->fixes[i].at) ||
            (i > 0 && fabs(leg->fixes[i].at.x - leg->fixes[i - 1].at.x) > 180))
            return true;
    return false;
}

static void
print_geometry(StringInfo out, const Leg *leg)
{
    appendStringInfoString(out, "{\"type\":\"MovingPoint\",\"datetimes\":");
    print_json_times(out, leg, "Z");
    appendStringInfoString(out, ",\"coordinates\":");
    print_json_positions(out, leg);
    appendStringInfoString(out, ",\"interpolation\":\"Linear\"}");
}

static void
print_labels(StringInfo out, const Leg *leg)
{
    appendStringInfoString(out, "{\"datetimes\":");
    print_json_times(out, leg, "Z");
    appendStringInfoString(out, ",\"label\":{\"type\":\"Text\",\"values\":[");
    for (int i = 0; i < leg->count; i++)
    {
        appendStringInfoString(out, i == 0 ? "" : ",");
        print_json_label(out, leg->labels[i]);
    }
    appendStringInfoString(out, "],\"interpolation\":\"Step\"}}");
}

static void
add_prism(Prisms *prisms, const Leg *whole, bool has_labels)
{
    const char *separator = prisms->count == 0 ? "" : ",";
    Leg leg = *whole;

    leg.count = written_fixes(whole);
    prisms->count++;
    prisms->is_planar = prisms->is_planar || is_planar(&leg);
    appendStringInfoString(&prisms->geometries, separator);
    print_geometry(&prisms->geometries, &leg);
    if (has_labels)
    {
        appendStringInfoString(&prisms->properties, separator);
        print_labels(&prisms->properties, &leg);
    }
}

static void
print_moving_feature(StringInfo out, const Prisms *prisms)
{
    bool is_collection = prisms->count > 1;

    appendStringInfoString(out, "{\"type\":\"Feature\",\"properties\":{},");
    if (prisms->is_planar)
        appendStringInfoString(out, "\"crs\":{\"type\":\"Name\",\"properties\":"
                                    "{\"name\":\"" PLANE_CRS "\"}},");
    appendStringInfoString(out, "\"temporalGeometry\":");
    if (is_collection)
        appendStringInfoString(out, "{\"type\":\"MovingGeometryCollection\",\"prisms\":[");
    appendBinaryStringInfo(out, prisms->geometries.data, prisms->geometries.len);
    if (is_collection)
        appendStringInfoString(out, "]}");
    if (prisms->properties.len > 0)
    {
        appendStringInfoString(out, ",\"temporalProperties\":[");
        appendBinaryStringInfo(out, prisms->properties.data, prisms->properties.len);
        appendStringInfoChar(out, ']');
    }
    appendStringInfoChar(out, '}');
}

/* NULL without units, since a prism needs a position. */
SQL_FUNCTION(irwi_as_mfjson)
{
    Trajectory trajectory = trajectory_of_datum(PG_GETARG_DATUM(0));
    LegCursor legs = leg_cursor(&trajectory, CUT_AT_GAPS);
    StringInfo out = makeStringInfo();
    Prisms prisms = {0};

    if (trajectory.unit_count == 0)
        PG_RETURN_NULL();
    initStringInfo(&prisms.geometries);
    initStringInfo(&prisms.properties);
    for (const Leg *leg; (leg = leg_next(&legs)) != NULL;)
        add_prism(&prisms, leg, trajectory.label_count > LABEL_FIRST);
    print_moving_feature(out, &prisms);
    return CStringGetTextDatum(out->data);
}
