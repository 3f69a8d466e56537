/* irwi_from_mobilitydb: a tgeompoint, cut into units wherever a ttext changes. */
#include "convert/temporal.h"

#include "utils/builtins.h"

#include "types/segment.h"
#include "types/trajectory.h"

/* How much of a label's stretch has gone into units. */
typedef struct Usage
{
    bool is_used;
    uint64 duration;
} Usage;

typedef struct Labelling
{
    TrajectoryBuilder *builder;
    Stretches labels;
    Usage *usages;
    int first; /* the labels before it end before the current movement starts */
} Labelling;

static void
add_part(const Labelling *labelling, const Segment *whole, int64 from, int64 to, Text label)
{
    Segment part = {{segment_position(whole, from), from}, {segment_position(whole, to), to}};

    builder_add(labelling->builder, &part, label);
}

static bool
stretch_includes(const Stretch *stretch, int64 t)
{
    const Segment *segment = &stretch->segment;

    return (segment->from.t < t || (segment->from.t == t && stretch->includes_start)) &&
           (t < segment->to.t || (t == segment->to.t && stretch->includes_end));
}

static void
add_movement(Labelling *labelling, const Stretch *movement)
{
    const Segment *whole = &movement->segment;
    const Stretches *labels = &labelling->labels;
    int units_before = labelling->builder->units.count;
    int64 reached = whole->from.t;

    while (labelling->first < labels->count &&
           labels->items[labelling->first].segment.to.t < whole->from.t)
        labelling->first++;
    for (int i = labelling->first;
         i < labels->count && labels->items[i].segment.from.t <= whole->to.t; i++)
    {
        const Stretch *label = &labels->items[i];
        int64 from = Max(label->segment.from.t, whole->from.t);
        int64 to = Min(label->segment.to.t, whole->to.t);

        if (from == to && !(stretch_includes(label, from) && stretch_includes(movement, from)))
            continue;

        /* The last moment of a label is already part of the unit before. */
        if (from == to && labelling->usages[i].is_used && segment_duration(whole) > 0)
            continue;
        if (reached < from)
            add_part(labelling, whole, reached, from, TEXT_NULL);
        add_part(labelling, whole, from, to, label->label);
        labelling->usages[i].is_used = true;
        labelling->usages[i].duration += (uint64) to - (uint64) from;
        reached = to;
    }
    if (reached < whole->to.t || labelling->builder->units.count == units_before)
        add_part(labelling, whole, reached, whole->to.t, TEXT_NULL);
}

static void
report_unused(const Labelling *labelling)
{
    for (int i = 0; i < labelling->labels.count; i++)
    {
        const Stretch *label = &labelling->labels.items[i];
        const Usage *usage = &labelling->usages[i];

        if (usage->is_used && usage->duration == segment_duration(&label->segment))
            continue;
        ereport(NOTICE, errmsg("left out the labels of times that have no position"),
                errdetail("The first is \"%.*s\".", label->label.size, label->label.bytes));
        return;
    }
}

SQL_FUNCTION(irwi_from_mobilitydb)
{
    if (PG_ARGISNULL(0))
        PG_RETURN_NULL();

    Stretches movements = parse_tgeompoint(TextDatumGetCString(PG_GETARG_DATUM(0)));
    Labelling labelling = {.builder = builder_create()};

    if (!PG_ARGISNULL(1))
        labelling.labels = parse_ttext(TextDatumGetCString(PG_GETARG_DATUM(1)));
    labelling.usages = palloc0(labelling.labels.count * sizeof(Usage));
    for (int i = 0; i < movements.count; i++)
        add_movement(&labelling, &movements.items[i]);
    report_unused(&labelling);
    return builder_finish(labelling.builder);
}
