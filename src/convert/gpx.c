/*
 * irwi_gpx_fixes: the track points of a GPX document, read by the machinery behind XMLTABLE.
 *
 * One pass visits the root, the tracks, their segments and their points in document order.
 * Elements go by local name, so GPX 1.0, GPX 1.1 and files without a namespace are read alike.
 */
#include "compat.h"

#include "catalog/pg_type_d.h"
#include "mb/pg_wchar.h"
#include "miscadmin.h"
#include "utils/builtins.h"
#include "utils/fmgroids.h"
#include "utils/memutils.h"
#include "utils/xml.h"

#include "types/segment.h"
#include "util/result.h"

#define DIGITS "0123456789"
#define CHILD(name) "*[local-name() = '" name "']"
#define TEXT_OF(path) "normalize-space(" path ")"

#define IS_ROOT "not(parent::*)"
#define IS_TRACK "local-name() = 'trk' and count(ancestor::*) = 1"
#define IS_SEGMENT "local-name() = 'trkseg' and parent::" CHILD("trk")
#define IS_POINT "local-name() = 'trkpt' and ancestor::" CHILD("trk")

/* Not a union, which takes libxml2 quadratic time. */
static const char *const elements =
    "/descendant::*[" IS_ROOT " or (" IS_TRACK ") or (" IS_SEGMENT ") or (" IS_POINT ")]";

typedef enum Field
{
    FIELD_ELEMENT,
    FIELD_NAME,
    FIELD_TYPE,
    FIELD_TIME,
    FIELD_LAT,
    FIELD_LON,
    FIELD_ELE,
    FIELD_COUNT
} Field;

static const char *const field_paths[FIELD_COUNT] = {
    [FIELD_ELEMENT] = "local-name()",      [FIELD_NAME] = TEXT_OF(CHILD("name")),
    [FIELD_TYPE] = TEXT_OF(CHILD("type")), [FIELD_TIME] = TEXT_OF(CHILD("time")),
    [FIELD_LAT] = TEXT_OF("@lat"),         [FIELD_LON] = TEXT_OF("@lon"),
    [FIELD_ELE] = TEXT_OF(CHILD("ele"))};

typedef enum FixColumn
{
    COLUMN_TRACK,
    COLUMN_NAME,
    COLUMN_TRACK_SEGMENT,
    COLUMN_LOCATION,
    COLUMN_TIME,
    COLUMN_ELEVATION,
    COLUMN_LABEL,
    COLUMN_COUNT
} FixColumn;

typedef struct Track
{
    int number;
    const char *name;
    const char *type;
    int segments;
    int points;
    int untimed;
} Track;

typedef struct Reader
{
    FunctionCallInfo fcinfo;
    TableFuncScanState *scan;
    Track track;
} Reader;

/* Of the current element. It is empty if the element lacks it. */
static const char *
field(const Reader *reader, Field which)
{
    bool is_null;
    Datum value = XmlTableRoutine.GetValue(reader->scan, which, TEXTOID, -1, &is_null);
    const char *utf8 = is_null ? "" : TextDatumGetCString(value);

    return pg_any_to_server(utf8, (int) strlen(utf8), PG_UTF8);
}

static void bad_field(const char *name, const char *value, const char *expected)
    __attribute__((noreturn));

static void
bad_field(const char *name, const char *value, const char *expected)
{
    ereport(ERROR, errcode(ERRCODE_INVALID_TEXT_REPRESENTATION),
            *value == '\0' ? errmsg("a GPX track point has no %s", name)
                           : errmsg("invalid %s in GPX: \"%s\"", name, value),
            errdetail("Expected %s.", expected));
}

/* NaN unless all of the text is a number. */
static double
decimal(const char *value)
{
    char *end;
    double number = strtod(value, &end);

    return end == value || *end != '\0' ? NAN : number;
}

static double
coordinate(const char *name, const char *value, int limit)
{
    double number = decimal(value);

    if (!(fabs(number) <= limit))
        bad_field(name, value,
                  psprintf("degrees from -%d to %d, with a decimal point", limit, limit));
    return number;
}

/* Only ISO 8601, which no setting affects. GPX defines a time without a zone to be UTC. */
static Datum
instant(const char *value)
{
    int size = 0;

    if (sscanf(value, "%*4[0-9]-%*2[0-9]-%*2[0-9]%*1[Tt ]%*2[0-9]:%n", &size) != 0 || size == 0 ||
        strspn(value, DIGITS) != 4)
        bad_field("time", value, "ISO 8601, as in 2024-05-01T08:00:00Z");

    bool has_zone = value[size + strspn(value + size, DIGITS ":.")] != '\0';

    return DirectFunctionCall3(timestamptz_in,
                               CStringGetDatum(has_zone ? value : psprintf("%s+00", value)),
                               ObjectIdGetDatum(InvalidOid), Int32GetDatum(-1));
}

static void
read_point(Reader *reader)
{
    Track *track = &reader->track;
    const char *time = field(reader, FIELD_TIME);

    track->points++;
    if (*time == '\0')
    {
        track->untimed++;
        return;
    }

    const char *own_type = field(reader, FIELD_TYPE);
    const char *label = *own_type != '\0' ? own_type : track->type;
    double elevation = decimal(field(reader, FIELD_ELE));
    Vertex at = {coordinate("longitude", field(reader, FIELD_LON), 180),
                 coordinate("latitude", field(reader, FIELD_LAT), 90)};
    Datum values[COLUMN_COUNT] = {[COLUMN_TRACK] = Int32GetDatum(track->number),
                                  [COLUMN_NAME] = CStringGetTextDatum(track->name),
                                  [COLUMN_TRACK_SEGMENT] = Int32GetDatum(track->segments),
                                  [COLUMN_LOCATION] = point_datum(at),
                                  [COLUMN_TIME] = instant(time),
                                  [COLUMN_ELEVATION] = Float8GetDatum(elevation),
                                  [COLUMN_LABEL] = CStringGetTextDatum(label)};

    result_add(reader->fcinfo, values,
               (*track->name == '\0') << COLUMN_NAME | !isfinite(elevation) << COLUMN_ELEVATION |
                   (*label == '\0') << COLUMN_LABEL);
}

static void
locate_error(void *argument)
{
    const Track *track = argument;

    errcontext("GPX track %d, point %d", track->number, track->points);
}

static void
read_located_point(Reader *reader)
{
    ErrorContextCallback location = {error_context_stack, locate_error, &reader->track};

    error_context_stack = &location;
    read_point(reader);
    error_context_stack = location.previous;
}

static void
report_skipped(const Track *track)
{
    if (track->untimed > 0)
        ereport(NOTICE, errmsg("GPX track %d: skipped %d of %d points, which have no time",
                               track->number, track->untimed, track->points));
    else if (track->number > 0 && track->points == 0)
        ereport(NOTICE, errmsg("GPX track %d: skipped, as it has no points", track->number));
}

static void
begin_track(Reader *reader, MemoryContext lasting)
{
    report_skipped(&reader->track);
    reader->track = (Track){.number = reader->track.number + 1,
                            .name = MemoryContextStrdup(lasting, field(reader, FIELD_NAME)),
                            .type = MemoryContextStrdup(lasting, field(reader, FIELD_TYPE))};
}

static void
read_elements(Reader *reader)
{
    const char *root = XmlTableRoutine.FetchRow(reader->scan) ? field(reader, FIELD_ELEMENT) : "";

    if (strcmp(root, "gpx") != 0)
        ereport(ERROR, errcode(ERRCODE_INVALID_XML_DOCUMENT),
                errmsg("not a GPX document: the root element is <%s>, not <gpx>", root));

    MemoryContext row =
        AllocSetContextCreate(CurrentMemoryContext, "irwi GPX", ALLOCSET_DEFAULT_SIZES);
    MemoryContext caller = MemoryContextSwitchTo(row);

    for (; XmlTableRoutine.FetchRow(reader->scan); MemoryContextReset(row))
    {
        const char *element = field(reader, FIELD_ELEMENT);

        CHECK_FOR_INTERRUPTS();
        if (strcmp(element, "trk") == 0)
            begin_track(reader, caller);
        else if (strcmp(element, "trkseg") == 0)
            reader->track.segments++;
        else if (reader->track.number > 0)
            read_located_point(reader);
    }
    MemoryContextSwitchTo(caller);
    MemoryContextDelete(row);
    report_skipped(&reader->track);
    if (reader->track.number == 0)
        ereport(NOTICE, errmsg("the GPX document has no tracks"),
                errdetail("Routes and waypoints are not read."));
}

/* XMLTABLE takes any document for UTF-8, and returns UTF-8, whatever the database's encoding. */
static Datum
document_in_utf8(Datum document)
{
    char *content = TextDatumGetCString(document);

    return CStringGetTextDatum(pg_server_to_any(content, (int) strlen(content), PG_UTF8));
}

SQL_FUNCTION(irwi_gpx_fixes)
{
    FmgrInfo inputs[FIELD_COUNT];
    Oid input_parameters[FIELD_COUNT] = {InvalidOid};
    TableFuncScanState scan = {.ss.ps.type = T_TableFuncScanState,
                               .in_functions = inputs,
                               .typioparams = input_parameters};
    Reader reader = {.fcinfo = fcinfo, .scan = &scan};

    InitMaterializedSRF(fcinfo, 0);
    XmlTableRoutine.InitOpaque(&scan, FIELD_COUNT);
    PG_TRY();
    {
        XmlTableRoutine.SetDocument(&scan, document_in_utf8(PG_GETARG_DATUM(0)));
        XmlTableRoutine.SetRowFilter(&scan, elements);
        for (int i = 0; i < FIELD_COUNT; i++)
        {
            fmgr_info(F_TEXTIN, &inputs[i]);
            XmlTableRoutine.SetColumnFilter(&scan, field_paths[i], i);
        }
        read_elements(&reader);
    }
    PG_FINALLY();
    {
        XmlTableRoutine.DestroyOpaque(&scan);
    }
    PG_END_TRY();
    return 0;
}
