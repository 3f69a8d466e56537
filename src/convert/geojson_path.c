#include "convert/geojson_path.h"

#include "utils/timestamp.h"

#include "convert/iso_time.h"
#include "core/meridian.h"
#include "types/fixes.h"

/* As milliseconds, a smaller number is before March 1973; as seconds, a greater is after 5000. */
#define LEAST_EPOCH_MILLISECONDS 1e11
#define MAX_TIME_BYTES 64

typedef struct Fixes
{
    LabelledFix *items;
    int count;
    int capacity;
} Fixes;

static int64
epoch_time(Json time, bool may_be_seconds)
{
    double number = json_number(time);
    double unit = may_be_seconds && fabs(number) < LEAST_EPOCH_MILLISECONDS ? USECS_PER_SEC : 1000;
    double t = rint(number * unit) + (double) SetEpochTimestamp();

    if (!FLOAT8_FITS_IN_INT64(t) || !IS_VALID_TIMESTAMP((int64) t))
        json_unexpected(time, "milliseconds since 1970");
    return (int64) t;
}

/* ISO 8601, or milliseconds since 1970. */
int64
json_time(Json time, bool may_be_seconds)
{
    if (time.kind == JSON_IS_NUMBER)
        return epoch_time(time, may_be_seconds);

    Text written = json_text(time);
    char copy[MAX_TIME_BYTES] = "";
    int64 t;

    if (time.kind == JSON_IS_STRING && written.size < MAX_TIME_BYTES)
        memcpy(copy, written.bytes, written.size);
    if (!parse_iso_time(copy, ERAS_ALLOWED, &t))
        json_unexpected(time, "a time in " ISO_TIME_EXAMPLE);
    return t;
}

/* A height or a measure after the first two numbers is left out. */
static Vertex
json_position(Json position)
{
    JsonItems numbers = json_items(position);
    Json x, y;

    if (position.kind != JSON_IS_ARRAY || !json_next_item(&numbers, &x) ||
        !json_next_item(&numbers, &y))
        json_unexpected(position, "a position");

    double east = json_number(x);

    return (Vertex){east, json_number(y)};
}

/* False if the position stands for "unknown". */
static bool
place_on_earth(Vertex *at, Json position)
{
    if (fabs(at->x) > 360 || fabs(at->y) > 360)
        json_unexpected(position, "a longitude and a latitude, or a \"crs\" that names a plane");
    return earth_position(at);
}

Text
json_label(Json label)
{
    if (label.kind == JSON_IS_ARRAY || label.kind == JSON_IS_OBJECT)
        json_unexpected(label, "a label");
    return json_text(label);
}

bool
labels_fit(Json labels, int times)
{
    int count = json_item_count(labels);

    return count <= 1 || count == times - 1 || count == times;
}

void
check_label_count(Json labels, int times)
{
    if (!labels_fit(labels, times))
        ereport(ERROR, errcode(ERRCODE_INVALID_PARAMETER_VALUE),
                errmsg("invalid GeoJSON: %d times have %d labels", times, json_item_count(labels)));
}

static void
check_counts(const TimedPath *path)
{
    int positions = json_item_count(path->positions);
    int times = json_item_count(path->times);

    if (times != positions)
        ereport(ERROR, errcode(ERRCODE_INVALID_PARAMETER_VALUE),
                errmsg("invalid GeoJSON: %d positions have %d times", positions, times));
    check_label_count(path->labels, times);
}

static Fixes
read_fixes(Intake *intake, const TimedPath *path)
{
    JsonItems positions = json_items(path->positions);
    JsonItems times = json_items(path->times);
    JsonItems labels = json_items(path->labels);
    Label label = LABEL_NULL;
    Fixes fixes = {0};

    check_counts(path);
    for (Json position, time, given;
         json_next_item(&positions, &position) && json_next_item(&times, &time);)
    {
        Vertex at = json_position(position);

        if (json_next_item(&labels, &given))
            label = builder_label(intake->builder, json_label(given));
        if (time.kind == JSON_IS_ABSENT || (!path->is_planar && !place_on_earth(&at, position)))
        {
            intake->skipped_positions++;
            continue;
        }
        fixes.items =
            array_reserve(fixes.items, &fixes.capacity, fixes.count + 1, sizeof(LabelledFix));
        fixes.items[fixes.count] =
            (LabelledFix){{at, json_time(time, path->is_recorded)}, label, fixes.count};
        fixes.count++;
    }
    return fixes;
}

static void
add_standstill(TrajectoryBuilder *builder, Fix from, int64 until, Label label)
{
    builder_add(builder, &(Segment){from, {from.at, until}}, builder->labels[label]);
}

static bool
jumps_on_earth(const Fixes *fixes)
{
    bool jumps = false;

    for (int i = 1; i < fixes->count; i++)
    {
        Vertex from = fixes->items[i - 1].fix.at, to = fixes->items[i].fix.at;

        if (!vertex_is_degrees(from) || !vertex_is_degrees(to))
            return false;
        jumps |= meridian_is_jumped(from, to);
    }
    return jumps;
}

/* As for irwi_track_agg, a last fix with a label of its own adds an instant. */
static void
add_linear(TrajectoryBuilder *builder, const Fixes *fixes, const TimedPath *path)
{
    const LabelledFix *last = &fixes->items[fixes->count - 1];
    bool is_planar = path->is_planar && !(path->may_be_degrees && jumps_on_earth(fixes));
    Fix end = fixes_join(builder, fixes->items, fixes->count, is_planar);

    if (last_has_own_label(fixes->items, fixes->count))
        add_standstill(builder, end, end.t, last->label);
}

static void
add_steps(TrajectoryBuilder *builder, const Fixes *fixes)
{
    const LabelledFix *last = &fixes->items[fixes->count - 1];
    bool is_covered = fixes->count > 1 && last[-1].fix.at.x == last->fix.at.x &&
                      last[-1].fix.at.y == last->fix.at.y && last[-1].label == last->label;

    for (const LabelledFix *fix = fixes->items; fix < last; fix++)
        add_standstill(builder, fix->fix, fix[1].fix.t, fix->label);
    if (!is_covered)
        add_standstill(builder, last->fix, last->fix.t, last->label);
}

void
add_path(Intake *intake, const TimedPath *path)
{
    Fixes fixes = read_fixes(intake, path);

    if (fixes.count == 0)
        return;
    if (path->is_recorded)
        fixes.count = fixes_arrange(fixes.items, fixes.count);
    if (path->interpolation == INTERPOLATION_LINEAR)
        add_linear(intake->builder, &fixes, path);
    else if (path->interpolation == INTERPOLATION_STEP)
        add_steps(intake->builder, &fixes);
    else
        for (const LabelledFix *fix = fixes.items; fix < fixes.items + fixes.count; fix++)
            add_standstill(intake->builder, fix->fix, fix->fix.t, fix->label);
    pfree(fixes.items);
}

/* By the code that ends the name of the object's "crs", if it has one. */
bool
crs_is_planar(const JsonMembers *object, bool otherwise)
{
    /* WGS 84, ETRS89 and NAD83. Any other is taken as it is, which loses nothing. */
    static const char *const degrees[] = {"CRS84", "CRS84h", "4326", "4979", "4258", "4269"};
    JsonMembers crs = json_members(json_find(object, "crs"));
    JsonMembers properties = json_members(json_find(&crs, "properties"));
    Text name = json_text(json_find(&properties, "name"));

    if (name.bytes == NULL)
        name = json_text(json_find(&properties, "href"));
    if (name.bytes == NULL)
        return otherwise;

    int start = name.size;

    while (start > 0 && strchr(":/", name.bytes[start - 1]) == NULL)
        start--;

    const char *code = pnstrdup(name.bytes + start, name.size - start);

    for (size_t i = 0; i < lengthof(degrees); i++)
        if (pg_strcasecmp(code, degrees[i]) == 0)
            return false;
    return true;
}

/* The member that the caller named, or else "label". */
Json
find_labels(Intake *intake, const JsonMembers *object)
{
    Json found =
        json_find(object, intake->label_property != NULL ? intake->label_property : "label");

    if (found.source.bytes != NULL)
        intake->has_found_property = true;
    return found;
}
