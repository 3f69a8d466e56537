#include "convert/labelling.h"

#include "types/segment.h"

Labelling
labelling_begin(TrajectoryBuilder *builder, Stretches labels)
{
    return (Labelling){builder, labels, palloc0(labels.count * sizeof(Usage)), 0};
}

static void
add_part(const Labelling *labelling, const Segment *whole, int64 from, int64 to, Text label)
{
    Segment part = {{segment_position(whole, from), from}, {segment_position(whole, to), to}};

    /* What lasts no time may still move. */
    builder_add(labelling->builder, segment_duration(whole) == 0 ? whole : &part, label);
}

static bool
stretch_includes(const Stretch *stretch, int64 t)
{
    const Segment *segment = &stretch->segment;

    return (segment->from.t < t || (segment->from.t == t && stretch->includes_start)) &&
           (t < segment->to.t || (t == segment->to.t && stretch->includes_end));
}

/* Movements must come in the order of their starts. */
void
labelling_add(Labelling *labelling, const Stretch *movement)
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

/* Tells of labels that went into no unit. */
void
labelling_end(const Labelling *labelling)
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
