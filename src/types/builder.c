#include "types/builder.h"

#include "miscadmin.h"

#include "types/segment.h"
#include "types/step.h"
#include "types/trajectory_form.h"
#include "types/trajectory_packed.h"

TrajectoryBuilder *
builder_create(void)
{
    TrajectoryBuilder *builder = palloc(sizeof(TrajectoryBuilder));

    *builder = (TrajectoryBuilder){.units = {.units = palloc(sizeof(Unit)), .capacity = 1},
                                   .interner = interner_create(),
                                   .labels = palloc0(LABEL_FIRST * sizeof(Text)),
                                   .label_count = LABEL_FIRST,
                                   .label_capacity = LABEL_FIRST};
    return builder;
}

/* A label's place in `builder->labels`. */
Label
builder_label(TrajectoryBuilder *builder, Text label)
{
    Label number = label.bytes == NULL ? LABEL_NULL : interner_find(builder->interner, label);

    if (number == 0)
    {
        check_label_size(label);
        number = builder->label_count++;
        builder->labels = array_reserve(builder->labels, &builder->label_capacity,
                                        builder->label_count, sizeof(Text));
        builder->labels[number] = interner_add(builder->interner, label, number);
    }
    return number;
}

void
builder_add(TrajectoryBuilder *builder, const Segment *segment, Text label)
{
    int position = builder->units.count;

    CHECK_FOR_INTERRUPTS();
    segment_validate(segment);
    if (position == MAX_TRAJECTORY_UNITS)
        ereport(ERROR, errcode(ERRCODE_PROGRAM_LIMIT_EXCEEDED),
                errmsg("an irwi_trajectory can have at most %d units", MAX_TRAJECTORY_UNITS));

    /* Sorting goes by row last, so units with equal times keep their order. */
    *units_append(&builder->units) =
        (Unit){.segment = *segment, .label = builder_label(builder, label), .block = position};
}

/* Forgets the units and labels so far, and keeps the memory for the next ones. */
void
builder_clear(TrajectoryBuilder *builder)
{
    builder->units.count = 0;
    builder->label_count = LABEL_FIRST;
    interner_clear(builder->interner);
}

/* Numbers labels by first use, so that equal trajectories have one binary form. */
static void
renumber(const TrajectoryBuilder *builder, Label label, Label *numbers, StringInfo out)
{
    if (numbers[label] == 0)
    {
        StoredTrajectory *stored = (StoredTrajectory *) out->data;
        Text text = builder->labels[label];
        uint8 size[VARINT_MAX_SIZE];

        CHECK_FOR_INTERRUPTS();
        if (out->len > MAX_TRAJECTORY_TEXT)
            refuse_trajectory_size();
        numbers[label] = LABEL_FIRST + stored->label_count++;
        appendBinaryStringInfo(out, (char *) size, (int) (varint_put(size, text.size) - size));
        appendBinaryStringInfo(out, text.bytes, text.size);
    }
}

static void
append_run(StringInfo out, const Unit *units, int count, const Label *numbers, Mbb *mbb)
{
    Unit plain[RUN_MAX_UNITS];
    RunImage image;

    CHECK_FOR_INTERRUPTS();
    for (int i = 0; i < count; i++)
    {
        Mbb unit_mbb = segment_mbb(&units[i].segment);

        plain[i] = (Unit){.segment = units[i].segment, .label = numbers[units[i].label]};
        mbb_extend(mbb, &unit_mbb);
    }
    run_encode(&image, plain, count);
    appendBinaryStringInfo(out, (char *) image.bytes, image.size);
}

/* The value of the units so far. More may be added afterwards. */
Datum
builder_finish(TrajectoryBuilder *builder)
{
    static const char padding[COLUMN_PADDING];
    const StoredTrajectory header = {.format = TRAJECTORY_FORMAT,
                                     .unit_count = builder->units.count};
    const Unit *units = builder->units.units;
    int count = builder->units.count;
    Label *numbers = palloc0(builder->label_count * sizeof(Label));
    Mbb mbb = MBB_EMPTY;
    StringInfoData out;

    units_sort(&builder->units);
    initStringInfo(&out);
    appendBinaryStringInfo(&out, (const char *) &header, sizeof(header));
    numbers[LABEL_NULL] = LABEL_NULL;
    for (int i = 0; i < count; i++)
        renumber(builder, units[i].label, numbers, &out);
    for (int i = 0, length; i < count; i += length)
    {
        length = run_length(units + i, count - i, RUN_MAX_UNITS);
        append_run(&out, units + i, length, numbers, &mbb);
    }
    appendBinaryStringInfo(&out, padding, sizeof(padding));
    pfree(numbers);

    ((StoredTrajectory *) out.data)->mbb = mbb;
    SET_VARSIZE(out.data, out.len);

    Trajectory finished = trajectory_of_datum(PointerGetDatum(out.data));

    check_trajectory_size(&finished);
    pfree(finished.labels);
    return PointerGetDatum(out.data);
}
