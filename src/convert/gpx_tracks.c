/*
 * An element counts only in its place and in GPX's namespace, or in none. Any other is skipped
 * with all that it holds, since extensions reuse GPX's names.
 */
#include "convert/gpx_tracks.h"

#include "lib/stringinfo.h"
#include "mb/pg_wchar.h"
#include "utils/memutils.h"

#include "convert/iso_time.h"
#include "convert/xml_stream.h"

/* Of versions 1.0 and 1.1. The scheme is left out, as some programs write "https". */
#define GPX_NAMESPACE "www.topografix.com/GPX/1/"

/* Those up to FIELD_COUNT are fields: their text is kept. */
typedef enum Part
{
    PART_TRACK_NAME,
    PART_TRACK_TYPE,
    PART_TIME,
    PART_ELEVATION,
    PART_POINT_TYPE,
    PART_LATITUDE,
    PART_LONGITUDE,
    FIELD_COUNT,
    PART_DOCUMENT,
    PART_ROOT,
    PART_TRACK,
    PART_SEGMENT,
    PART_POINT,
    PART_OTHER
} Part;

static const struct
{
    Part parent;
    const char *name;
    Part part;
} places[] = {{PART_SEGMENT, "trkpt", PART_POINT},   {PART_POINT, "time", PART_TIME},
              {PART_POINT, "ele", PART_ELEVATION},   {PART_POINT, "type", PART_POINT_TYPE},
              {PART_TRACK, "trkseg", PART_SEGMENT},  {PART_TRACK, "trkpt", PART_POINT},
              {PART_TRACK, "name", PART_TRACK_NAME}, {PART_TRACK, "type", PART_TRACK_TYPE},
              {PART_ROOT, "trk", PART_TRACK},        {PART_DOCUMENT, "gpx", PART_ROOT}};

/* The document, <gpx>, <trk>, <trkseg>, <trkpt> and a field. */
#define MAX_DEPTH 6

typedef struct Reader
{
    GpxHandler handler;
    FunctionCallInfo fcinfo;
    Part path[MAX_DEPTH];
    int depth;
    int skipped_depth; /* within an element that does not count */
    StringInfoData fields[FIELD_COUNT];
    MemoryContext track_memory;
    GpxTrack track;
    int segments; /* of the track so far */
    int points;   /* likewise, with or without a time */
} Reader;

static char *
in_server_encoding(const char *utf8)
{
    return pg_any_to_server(utf8, (int) strlen(utf8), PG_UTF8);
}

/* As XPath's normalize-space(). The text lasts until the field is read again. */
static const char *
field_text(Reader *reader, Part part)
{
    StringInfo field = &reader->fields[part];
    int size = 0;

    for (int i = 0; i < field->len; i++)
    {
        char c = field->data[i];

        if (c != ' ' && c != '\t' && c != '\r' && c != '\n')
            field->data[size++] = c;
        else if (size > 0 && field->data[size - 1] != ' ')
            field->data[size++] = ' ';
    }
    field->len = size > 0 && field->data[size - 1] == ' ' ? size - 1 : size;
    field->data[field->len] = '\0';
    return in_server_encoding(field->data);
}

/* A copy, or `earlier` if that is the same, or NULL if the field is empty. */
static const char *
keep_field(Reader *reader, Part part, const char *earlier)
{
    const char *value = field_text(reader, part);

    if (*value == '\0')
        return NULL;
    return earlier != NULL && strcmp(earlier, value) == 0 ? earlier : pstrdup(value);
}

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

static void
add_point(Reader *reader, const char *time)
{
    GpxTrack *track = &reader->track;
    const char *last_type = track->count > 0 ? track->points[track->count - 1].type : NULL;
    GpxPoint point = {.segment = reader->segments};

    point.fix.at.x = coordinate("longitude", field_text(reader, PART_LONGITUDE), 180);
    point.fix.at.y = coordinate("latitude", field_text(reader, PART_LATITUDE), 90);
    if (!parse_iso_time(time, ERAS_REFUSED, &point.fix.t))
        bad_field("time", time, ISO_TIME_EXAMPLE);
    point.elevation = decimal(field_text(reader, PART_ELEVATION));
    point.type = keep_field(reader, PART_POINT_TYPE, last_type);
    track->points =
        array_reserve(track->points, &track->capacity, track->count + 1, sizeof(GpxPoint));
    track->points[track->count++] = point;
}

static void
locate_error(void *argument)
{
    const Reader *reader = argument;

    errcontext("GPX track %d, point %d", reader->track.number, reader->points);
}

static void
end_point(Reader *reader)
{
    ErrorContextCallback location = {error_context_stack, locate_error, reader};

    error_context_stack = &location;

    const char *time = field_text(reader, PART_TIME);

    if (*time != '\0')
        add_point(reader, time);
    error_context_stack = location.previous;
}

static void
end_track(Reader *reader)
{
    GpxTrack *track = &reader->track;

    if (reader->points == 0)
        ereport(NOTICE, errmsg("GPX track %d: skipped, as it has no points", track->number));
    if (track->count < reader->points)
        ereport(NOTICE, errmsg("GPX track %d: skipped %d of %d points, which have no time",
                               track->number, reader->points - track->count, reader->points));
    track->name = keep_field(reader, PART_TRACK_NAME, NULL);
    track->type = keep_field(reader, PART_TRACK_TYPE, NULL);
    if (track->count > 0)
        reader->handler(reader->fcinfo, track);
}

static void
begin_track(Reader *reader)
{
    MemoryContextReset(reader->track_memory);
    reader->track = (GpxTrack){.number = reader->track.number + 1};
    reader->segments = 0;
    reader->points = 0;
    resetStringInfo(&reader->fields[PART_TRACK_NAME]);
    resetStringInfo(&reader->fields[PART_TRACK_TYPE]);
}

static void
append_to_field(Reader *reader, Part part, Text text)
{
    appendBinaryStringInfo(&reader->fields[part], text.bytes, text.size);
}

static void
begin_point(Reader *reader, const XmlEvent *event)
{
    reader->points++;
    for (Part part = PART_TIME; part < FIELD_COUNT; part++)
        resetStringInfo(&reader->fields[part]);
    append_to_field(reader, PART_LATITUDE, xml_attribute(event, "lat"));
    append_to_field(reader, PART_LONGITUDE, xml_attribute(event, "lon"));
}

static bool
is_gpx_namespace(const char *space)
{
    const char *after_scheme = space == NULL ? NULL : strstr(space, "://");

    return space == NULL ||
           (after_scheme != NULL && pg_strncasecmp(after_scheme + strlen("://"), GPX_NAMESPACE,
                                                   strlen(GPX_NAMESPACE)) == 0);
}

static Part
part_of(Part parent, const XmlEvent *event)
{
    for (size_t i = 0; i < lengthof(places); i++)
        if (places[i].parent == parent && strcmp(places[i].name, event->name) == 0)
            return is_gpx_namespace(event->space) ? places[i].part : PART_OTHER;
    return PART_OTHER;
}

static void
refuse_root(const XmlEvent *event)
{
    ereport(ERROR, errcode(ERRCODE_INVALID_XML_DOCUMENT),
            strcmp(event->name, "gpx") == 0
                ? errmsg("not a GPX document: <gpx> is in the namespace \"%s\"",
                         in_server_encoding(event->space))
                : errmsg("not a GPX document: the root element is <%s>, not <gpx>",
                         in_server_encoding(event->name)));
}

static void
open_element(Reader *reader, const XmlEvent *event)
{
    Part part =
        reader->skipped_depth > 0 ? PART_OTHER : part_of(reader->path[reader->depth], event);

    if (reader->depth == 0 && part != PART_ROOT)
        refuse_root(event);

    /* Of a field that comes twice, the first counts. */
    if (part == PART_OTHER || (part < FIELD_COUNT && reader->fields[part].len > 0))
    {
        reader->skipped_depth++;
        return;
    }
    reader->path[++reader->depth] = part;
    if (part == PART_TRACK)
        begin_track(reader);
    else if (part == PART_SEGMENT)
        reader->segments++;
    else if (part == PART_POINT)
        begin_point(reader, event);
}

static void
close_element(Reader *reader)
{
    if (reader->skipped_depth > 0)
    {
        reader->skipped_depth--;
        return;
    }

    Part part = reader->path[reader->depth--];
    MemoryContext caller = MemoryContextSwitchTo(reader->track_memory);

    if (part == PART_POINT)
        end_point(reader);
    else if (part == PART_TRACK)
        end_track(reader);
    MemoryContextSwitchTo(caller);
}

static void
handle_event(void *state, const XmlEvent *event)
{
    Reader *reader = state;
    Part part = reader->path[reader->depth];

    if (event->kind == XML_EVENT_OPEN)
        open_element(reader, event);
    else if (event->kind == XML_EVENT_CLOSE)
        close_element(reader);
    else if (reader->skipped_depth == 0 && part < FIELD_COUNT)
        append_to_field(reader, part, event->text);
}

void
gpx_read_tracks(Text document, GpxHandler handler, FunctionCallInfo fcinfo)
{
    Reader reader = {.handler = handler, .fcinfo = fcinfo, .path = {PART_DOCUMENT}};

    reader.track_memory =
        AllocSetContextCreate(CurrentMemoryContext, "irwi GPX track", ALLOCSET_DEFAULT_SIZES);
    for (Part part = 0; part < FIELD_COUNT; part++)
        initStringInfo(&reader.fields[part]);
    xml_stream(document, handle_event, &reader);
    MemoryContextDelete(reader.track_memory);
    if (reader.track.number == 0)
        ereport(NOTICE, errmsg("the GPX document has no tracks"),
                errdetail("Routes and waypoints are not read."));
}
