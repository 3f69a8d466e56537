/* irwi_from_geojson: the features of a document, their names, and lines with times. */
#include "convert/mfjson_in.h"

#include "utils/memutils.h"

#include "util/result.h"

typedef struct Feature
{
    JsonMembers members;
    JsonMembers properties;
} Feature;

/* A feature's place in the document, and in the row that it is part of. */
typedef struct Entry
{
    Json json;
    bool begins_row;
    int next; /* in the row, or 0 */
    int last; /* of the row that it begins */
} Entry;

typedef struct Document
{
    Entry *entries;
    int count;
    int capacity;
    bool is_planar;
    Intake intake;
    MemoryContext scratch; /* for one feature */
    int current;
    int skipped_features;
} Document;

/* Where lines have their times. The first is MF-JSON's, and the last is irwi's own. */
static const char *const time_properties[] = {"datetimes", "coordTimes", "timestamps", "times"};

static Feature
feature_of(Json json)
{
    JsonMembers members = json_members(json);

    if (json_find(&members, "type").kind != JSON_IS_STRING)
        json_unexpected(json, "an object with a \"type\"");
    return (Feature){members, json_members(json_find(&members, "properties"))};
}

static Text
name_of(const Feature *feature)
{
    const Json names[] = {json_find(&feature->properties, "name"),
                          json_find(&feature->members, "id"),
                          json_find(&feature->properties, "id")};

    for (size_t i = 0; i < lengthof(names); i++)
        if (names[i].kind == JSON_IS_STRING || names[i].kind == JSON_IS_NUMBER)
            return json_text(names[i]);
    return TEXT_NULL;
}

/* irwi_as_geojson writes a feature for each leg of a trajectory, in any plane and already cut. */
static bool
is_leg(const Feature *feature)
{
    return json_find(&feature->properties, "times").kind == JSON_IS_ARRAY &&
           json_find(&feature->properties, "label").source.bytes != NULL;
}

static bool
is_planar_leg(const Feature *feature)
{
    Json planar = json_find(&feature->properties, "planar");

    return is_leg(feature) && planar.kind == JSON_IS_BOOLEAN && planar.source.bytes[0] == 't';
}

/* The member that holds a line's times, or NULL. togeojson has them one level further down. */
static const char *
find_times(const JsonMembers *properties, Json *times)
{
    JsonMembers nested = json_members(json_find(properties, "coordinateProperties"));

    for (size_t i = 0; i < lengthof(time_properties); i++)
    {
        *times = json_find(properties, time_properties[i]);
        if (times->kind != JSON_IS_ARRAY)
            *times = json_find(&nested, time_properties[i]);
        if (times->kind == JSON_IS_ARRAY)
            return time_properties[i];
    }
    return NULL;
}

/* MF-JSON's trajectories have a value for each unit or each position in a plain array. */
static Json
first_text_array(const JsonMembers *properties, Json times)
{
    int positions = json_item_count(times);

    for (int i = 0; i < properties->count; i++)
    {
        Json values = properties->members[i].value;

        if (values.kind == JSON_IS_ARRAY && values.source.bytes != times.source.bytes &&
            json_first_item(values).kind == JSON_IS_STRING && labels_fit(values, positions))
            return values;
    }
    return JSON_ABSENT;
}

/* Each line has an array of times, and of labels unless there is one for all. */
static void
add_lines(Intake *intake, const TimedPath *all)
{
    JsonItems lines = json_items(all->positions);
    JsonItems times = json_items(all->times);
    JsonItems labels = json_items(all->labels);
    TimedPath line = *all;

    if (json_item_count(all->times) != json_item_count(all->positions))
        json_unexpected(all->times, "an array of times for each line");
    while (json_next_item(&lines, &line.positions) && json_next_item(&times, &line.times))
    {
        if (all->labels.kind == JSON_IS_ARRAY && !json_next_item(&labels, &line.labels))
            json_unexpected(all->labels, "labels for each line");
        add_path(intake, &line);
    }
}

static void
add_line_feature(Intake *intake, const Feature *feature, bool is_planar)
{
    JsonMembers geometry = json_members(json_find(&feature->members, "geometry"));
    Json type = json_find(&geometry, "type");
    bool says_planar = crs_is_planar(&geometry, is_planar) || is_planar_leg(feature);
    TimedPath path = {.positions = json_find(&geometry, "coordinates"),
                      .is_planar = says_planar || is_leg(feature),
                      .may_be_degrees = !says_planar};
    const char *time_property = find_times(&feature->properties, &path.times);

    if (time_property == NULL)
        return;

    bool is_mfjson = time_property == time_properties[0];

    path.is_recorded = !is_mfjson && !is_leg(feature);
    path.labels = find_labels(intake, &feature->properties);
    if (is_mfjson && path.labels.source.bytes == NULL && intake->label_property == NULL)
        path.labels = first_text_array(&feature->properties, path.times);
    if (json_says(type, "LineString"))
        add_path(intake, &path);
    else if (json_says(type, "MultiLineString"))
        add_lines(intake, &path);
}

static void
add_feature(Document *document, const Feature *feature)
{
    Intake *intake = &document->intake;
    JsonMembers moving = json_members(json_find(&feature->members, "temporalGeometry"));
    bool is_planar = crs_is_planar(&feature->members, document->is_planar);
    int units_before = intake->builder->units.count;

    if (is_moving_point(&feature->members))
        add_bare_moving_point(intake, &feature->members);
    else if (is_moving_point(&moving))
        add_prisms(intake, &feature->members, is_planar);
    else
        add_line_feature(intake, feature, is_planar);
    if (intake->builder->units.count == units_before)
        document->skipped_features++;
}

/* Makes the current feature the next of the row of its name, or the first. */
static void
join_row(Document *document, Interner *rows, Text name)
{
    /* No text has a zero byte, so this is no feature's name. */
    Text key = name.bytes != NULL ? name : (Text){"\0", 1};
    uint32 row = interner_find(rows, key);

    if (row == 0)
    {
        interner_add(rows, key, document->current + 1);
        return;
    }

    Entry *first = &document->entries[row - 1];

    document->entries[first->last].next = document->current;
    document->entries[document->current].begins_row = false;
    first->last = document->current;
}

/* Each feature is a row, except that the legs of one name make one. */
static void
list_features(Document *document, Json features)
{
    JsonItems items = json_items(features);
    Interner *rows = interner_create();

    for (Json item; json_next_item(&items, &item);)
    {
        document->current = document->count++;
        document->entries =
            array_reserve(document->entries, &document->capacity, document->count, sizeof(Entry));
        document->entries[document->current] = (Entry){item, true, 0, document->current};

        MemoryContext caller = MemoryContextSwitchTo(document->scratch);
        Feature feature = feature_of(item);

        if (is_leg(&feature))
            join_row(document, rows, name_of(&feature));
        MemoryContextSwitchTo(caller);
        MemoryContextReset(document->scratch);
    }
}

static void
return_row(FunctionCallInfo fcinfo, Document *document, int first)
{
    Datum name = 0;
    int entry = first;

    document->intake.builder = builder_create();
    do
    {
        MemoryContext row = MemoryContextSwitchTo(document->scratch);

        document->current = entry;

        Feature feature = feature_of(document->entries[entry].json);
        Text its_name = name_of(&feature);

        add_feature(document, &feature);
        MemoryContextSwitchTo(row);
        if (entry == first && its_name.bytes != NULL)
            name = text_datum(its_name);
        MemoryContextReset(document->scratch);
        entry = document->entries[entry].next;
    } while (entry != 0);
    if (document->intake.builder->units.count > 0)
        result_add(fcinfo, (Datum[]){name, builder_finish(document->intake.builder)}, name == 0);
}

static void
return_rows(FunctionCallInfo fcinfo, Document *document)
{
    MemoryContext row =
        AllocSetContextCreate(CurrentMemoryContext, "irwi GeoJSON row", ALLOCSET_DEFAULT_SIZES);
    MemoryContext caller = MemoryContextSwitchTo(row);

    for (int i = 0; i < document->count; i++)
    {
        if (document->entries[i].begins_row)
            return_row(fcinfo, document, i);
        MemoryContextReset(row);
    }
    MemoryContextSwitchTo(caller);
    MemoryContextDelete(row);
}

static void
report_losses(const Document *document)
{
    const Intake *intake = &document->intake;

    if (intake->label_property != NULL && !intake->has_found_property &&
        document->skipped_features < document->count)
        ereport(ERROR, errcode(ERRCODE_INVALID_PARAMETER_VALUE),
                errmsg("no feature has the property \"%s\"", intake->label_property));
    if (intake->skipped_positions > 0)
        ereport(NOTICE, errmsg_plural("skipped %d fix whose time or position is unknown",
                                      "skipped %d fixes whose time or position is unknown",
                                      intake->skipped_positions, intake->skipped_positions));
    if (document->skipped_features > 0)
        ereport(NOTICE,
                errmsg("skipped %d of %d GeoJSON features", document->skipped_features,
                       document->count),
                errdetail("Only lines with a time for each position and moving points are read."));
}

static void
locate_error(void *argument)
{
    const Document *document = argument;

    errcontext("GeoJSON feature %d", document->current + 1);
}

/* Of a collection, an array or a lone feature. */
static Json
features_of(Json top, const JsonMembers *members)
{
    Json features = json_find(members, "features");

    if (top.kind != JSON_IS_OBJECT && top.kind != JSON_IS_ARRAY)
        json_unexpected(top, "an object");
    if (features.kind != JSON_IS_ARRAY &&
        json_says(json_find(members, "type"), "FeatureCollection"))
        json_unexpected(features, "an array of \"features\"");
    return features.kind == JSON_IS_ARRAY ? features : top;
}

static void
read_document(FunctionCallInfo fcinfo, Json top, const char *label_property)
{
    JsonMembers members = json_members(top);
    Json features = features_of(top, &members);
    Document document = {.is_planar = crs_is_planar(&members, false),
                         .intake = {.label_property = label_property}};
    ErrorContextCallback location = {error_context_stack, locate_error, &document};

    document.scratch =
        AllocSetContextCreate(CurrentMemoryContext, "irwi GeoJSON feature", ALLOCSET_DEFAULT_SIZES);
    error_context_stack = &location;
    list_features(&document, features);
    return_rows(fcinfo, &document);
    error_context_stack = location.previous;
    MemoryContextDelete(document.scratch);
    report_losses(&document);
}

/* With or without the argument "label". If that is NULL, it counts as left out. */
SQL_FUNCTION(irwi_from_geojson)
{
    bool names_label = PG_NARGS() > 1 && !PG_ARGISNULL(1);

    result_begin(fcinfo);
    if (!PG_ARGISNULL(0))
        read_document(fcinfo, json_of_datum(PG_GETARG_DATUM(0)),
                      names_label ? TextDatumGetCString(PG_GETARG_DATUM(1)) : NULL);
    return 0;
}
