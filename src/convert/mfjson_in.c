#include "convert/mfjson_in.h"

#include "miscadmin.h"
#include "nodes/pg_list.h"

#include "convert/labelling.h"
#include "core/geodesic.h"

/* The values of a temporal property, each of which holds until the next. */
typedef struct Series
{
    Json times;
    Json values;
} Series;

bool
is_moving_point(const JsonMembers *geometry)
{
    Json type = json_find(geometry, "type");

    return json_says(type, "MovingPoint") || json_says(type, "MovingGeomPoint") ||
           json_says(type, "MovingGeogPoint") || json_says(type, "MovingGeometryCollection");
}

/* Drafts of the standard, and MobilityDB before 1.1, have "interpolations" and "Stepwise". */
static Interpolation
interpolation_of(const JsonMembers *geometry)
{
    Json name = json_find(geometry, "interpolation");

    if (name.kind == JSON_IS_ABSENT)
        name = json_first_item(json_find(geometry, "interpolations"));
    if (json_says(name, "Step") || json_says(name, "Stepwise"))
        return INTERPOLATION_STEP;
    if (json_says(name, "Discrete") || json_says(name, "None"))
        return INTERPOLATION_DISCRETE;
    if (name.kind != JSON_IS_ABSENT && !json_says(name, "Linear"))
        json_unexpected(name, "the interpolation \"Linear\", \"Step\" or \"Discrete\"");
    return INTERPOLATION_LINEAR;
}

/* MobilityDB before 1.1 writes an instant's position without an array around it. */
static Json
positions_of(const JsonMembers *sequence)
{
    Json positions = json_find(sequence, "coordinates");

    if (positions.kind != JSON_IS_ARRAY)
        json_unexpected(positions, "\"coordinates\"");
    if (json_first_item(positions).kind != JSON_IS_NUMBER)
        return positions;

    char *array = psprintf("[%.*s]", positions.source.size, positions.source.bytes);

    return (Json){JSON_IS_ARRAY, {array, (int) strlen(array)}};
}

static List *
append_path(List *paths, const JsonMembers *sequence, Interpolation interpolation, bool is_planar)
{
    TimedPath *path = palloc(sizeof(TimedPath));

    *path = (TimedPath){.positions = positions_of(sequence),
                        .times = json_find(sequence, "datetimes"),
                        .interpolation = interpolation,
                        .is_planar = is_planar};
    return lappend(paths, path);
}

/* A geometry has one path, or MobilityDB's "sequences", or OGC's "prisms" of further geometries. */
static List *
collect_paths(List *paths, const JsonMembers *geometry, bool is_planar)
{
    Json prisms = json_find(geometry, "prisms");
    Json sequences = json_find(geometry, "sequences");
    JsonItems parts = json_items(prisms.kind != JSON_IS_ABSENT ? prisms : sequences);
    Interpolation interpolation = interpolation_of(geometry);

    check_stack_depth();
    if (!is_moving_point(geometry))
        json_unexpected(json_find(geometry, "type"), "a \"MovingPoint\"");
    is_planar = crs_is_planar(geometry, is_planar);
    if (prisms.kind == JSON_IS_ABSENT && sequences.kind == JSON_IS_ABSENT)
        return append_path(paths, geometry, interpolation, is_planar);
    for (Json item; json_next_item(&parts, &item);)
    {
        JsonMembers part = json_members(item);

        paths = prisms.kind != JSON_IS_ABSENT ? collect_paths(paths, &part, is_planar)
                                              : append_path(paths, &part, interpolation, is_planar);
    }
    return paths;
}

/* The name of the first temporal property of type "Text", or NULL. */
static const char *
first_text_property(Json groups)
{
    JsonItems items = json_items(groups);

    for (Json item; json_next_item(&items, &item);)
    {
        JsonMembers group = json_members(item);

        for (int i = 0; i < group.count; i++)
        {
            JsonMembers property = json_members(group.members[i].value);

            if (json_says(json_find(&property, "type"), "Text"))
                return group.members[i].key;
        }
    }
    return NULL;
}

/* Properties come in groups that share their times, and one may go on in a later group. */
static List *
collect_series(Intake *intake, Json groups)
{
    JsonItems items = json_items(groups);
    List *all = NIL;

    for (Json item; json_next_item(&items, &item);)
    {
        JsonMembers group = json_members(item);
        JsonMembers property = json_members(find_labels(intake, &group));

        if (property.count == 0)
            continue;

        Series *series = palloc(sizeof(Series));

        *series = (Series){json_find(&group, "datetimes"), json_find(&property, "values")};
        all = lappend(all, series);
    }
    return all;
}

static List *
label_series(Intake *intake, const JsonMembers *feature)
{
    Json groups = json_find(feature, "temporalProperties");
    List *all = collect_series(intake, groups);

    if (all != NIL || intake->label_property != NULL)
        return all;
    return collect_series(&(Intake){.label_property = first_text_property(groups)}, groups);
}

static bool
have_same_times(const TimedPath *path, const Series *series)
{
    JsonItems these = json_items(path->times);
    JsonItems those = json_items(series->times);
    Json a, b;

    while (json_next_item(&these, &a))
        if (!json_next_item(&those, &b) || !text_equal(a.source, b.source))
            return false;
    return !json_next_item(&those, &b);
}

/* Then labels go by position, which also tells apart the units that share a time. */
static bool
are_parallel(List *paths, List *series)
{
    if (list_length(paths) != list_length(series))
        return false;
    for (int i = 0; i < list_length(paths); i++)
        if (!have_same_times(list_nth(paths, i), list_nth(series, i)))
            return false;
    return true;
}

/* Begins a label at `t`, which ends the one before it in the same series. */
static void
begin_stretch(Stretches *all, int first, int64 t, Text label)
{
    Stretch *last = all->count > 0 ? &all->items[all->count - 1] : NULL;

    if (last != NULL && t < last->segment.to.t)
        ereport(ERROR, errcode(ERRCODE_INVALID_PARAMETER_VALUE),
                errmsg("invalid GeoJSON: the times of a temporal property must increase"));
    if (all->count > first)
    {
        last->segment.to.t = t;
        last->includes_end = text_equal(last->label, label);
        if (last->includes_end)
            return;
    }
    all->items = array_reserve(all->items, &all->capacity, all->count + 1, sizeof(Stretch));
    all->items[all->count++] = (Stretch){{{.t = t}, {.t = t}}, label, true, true};
}

static void
append_stretches(Stretches *all, const Series *series)
{
    JsonItems times = json_items(series->times);
    JsonItems values = json_items(series->values);
    Json time, value = JSON_ABSENT;
    int first = all->count;

    check_label_count(series->values, json_item_count(series->times));
    while (json_next_item(&times, &time))
    {
        json_next_item(&values, &value);
        begin_stretch(all, first, json_time(time, false), json_label(value));
    }
}

/* A null value only ends the label before it. */
static Stretches
label_stretches(List *series)
{
    Stretches all = {0};
    int kept = 0;

    for (int i = 0; i < list_length(series); i++)
        append_stretches(&all, list_nth(series, i));
    for (int i = 0; i < all.count; i++)
        if (all.items[i].label.bytes != NULL)
            all.items[kept++] = all.items[i];
    all.count = kept;
    return all;
}

static void
add_paths(Intake *intake, List *paths)
{
    for (int i = 0; i < list_length(paths); i++)
        add_path(intake, list_nth(paths, i));
}

/* Units are cut where a label changes. */
static void
add_labelled_by_time(Intake *intake, List *paths, List *series)
{
    Intake plain = {.builder = builder_create()};
    Labelling labelling = labelling_begin(intake->builder, label_stretches(series));

    add_paths(&plain, paths);
    intake->skipped_positions += plain.skipped_positions;
    units_sort(&plain.builder->units);
    for (int i = 0; i < plain.builder->units.count; i++)
        labelling_add(&labelling,
                      &(Stretch){plain.builder->units.units[i].segment, TEXT_NULL, true, true});
    labelling_end(&labelling);
}

/* A feature with a "temporalGeometry". */
void
add_prisms(Intake *intake, const JsonMembers *feature, bool is_planar)
{
    JsonMembers geometry = json_members(json_find(feature, "temporalGeometry"));
    JsonMembers properties = json_members(json_find(feature, "properties"));
    List *paths = collect_paths(NIL, &geometry, is_planar);
    List *series = label_series(intake, feature);
    Json lasting_label = find_labels(intake, &properties);

    if (series != NIL && !are_parallel(paths, series))
    {
        add_labelled_by_time(intake, paths, series);
        return;
    }
    for (int i = 0; i < list_length(paths); i++)
    {
        TimedPath *path = list_nth(paths, i);

        path->labels = series != NIL ? ((Series *) list_nth(series, i))->values : lasting_label;
    }
    add_paths(intake, paths);
}

static bool
is_in_degrees(const UnitList *list)
{
    for (const Unit *unit = list->units; unit < list->units + list->count; unit++)
        if (!vertex_is_degrees(unit->segment.from.at) || !vertex_is_degrees(unit->segment.to.at))
            return false;
    return true;
}

/* MobilityDB may leave out the "crs" of a plane too, so the coordinates must tell. */
void
add_bare_moving_point(Intake *intake, const JsonMembers *geometry)
{
    int skipped_before = intake->skipped_positions;

    add_paths(intake, collect_paths(NIL, geometry, true));
    if (!is_in_degrees(&intake->builder->units))
        return;
    builder_clear(intake->builder);
    intake->skipped_positions = skipped_before;
    add_paths(intake, collect_paths(NIL, geometry, false));
}
