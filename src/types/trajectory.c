/* The stored form of irwi_trajectory, read and written. */
#include "types/trajectory.h"

#include "miscadmin.h"

#include "types/segment.h"
#include "types/step.h"
#include "types/trajectory_packed.h"

/* Format 2 allows all that format 1 did, and runs that have scales or are singles. */
#define TRAJECTORY_FORMAT 2
#define FORMAT_WITH_PLAIN_RUNS 1

/*
 * Followed by the labels from LABEL_FIRST on in order of first use, each a varint size and its
 * bytes, then by the runs, then by COLUMN_PADDING zeros. Ids and rows in the runs are zero.
 */
typedef struct StoredTrajectory
{
    int32 varlena_header;
    uint8 format;
    uint8 unused[3];
    uint32 unit_count;
    uint32 label_count;
    Mbb mbb;
} StoredTrajectory;

static void damaged(void) __attribute__((noreturn));

static void
damaged(void)
{
    ereport(ERROR, errcode(ERRCODE_DATA_CORRUPTED), errmsg("an irwi_trajectory value is damaged"));
}

static Trajectory
read_header(const StoredTrajectory *stored)
{
    if (VARSIZE(stored) < sizeof(StoredTrajectory))
        damaged();
    if (stored->format != FORMAT_WITH_PLAIN_RUNS)
        check_format("irwi_trajectory", stored->format, TRAJECTORY_FORMAT);
    return (Trajectory){.unit_count = (int) stored->unit_count, .mbb = stored->mbb};
}

/* Only the unit count and the box, without fetching all of a toasted value. */
Trajectory
trajectory_header(Datum datum)
{
    return read_header((const StoredTrajectory *) PG_DETOAST_DATUM_SLICE(
        datum, 0, sizeof(StoredTrajectory) - VARHDRSZ));
}

Trajectory
trajectory_of_datum(Datum datum)
{
    const StoredTrajectory *stored = (const StoredTrajectory *) PG_DETOAST_DATUM(datum);
    Trajectory trajectory = read_header(stored);
    size_t size = VARSIZE(stored) - sizeof(StoredTrajectory);

    if (size < (size_t) COLUMN_PADDING + stored->label_count)
        damaged();
    trajectory.runs = bytes_of(stored + 1, size - COLUMN_PADDING);
    trajectory.label_count = (int) stored->label_count + LABEL_FIRST;
    trajectory.labels = palloc0(trajectory.label_count * sizeof(Text));
    for (int i = LABEL_FIRST; i < trajectory.label_count; i++)
    {
        uint64 label_size = varint_get(&trajectory.runs);

        trajectory.labels[i] =
            (Text){(const char *) bytes_take(&trajectory.runs, label_size), (int) label_size};
    }
    if (trajectory.runs.overrun)
        damaged();
    return trajectory;
}

/* Opens the next run. `runs` starts as a copy of the trajectory's. */
bool
trajectory_next_run(const Trajectory *trajectory, Bytes *runs, Run *run)
{
    CHECK_FOR_INTERRUPTS();
    if (bytes_left(runs) == 0)
        return false;
    if (!run_next(runs, run) || !run_open(run) || run->live == 0 ||
        column_max(&run->columns[RUN_LABEL]) >= (uint64) trajectory->label_count)
        damaged();
    return true;
}

TrajectoryCursor
trajectory_cursor(const Trajectory *trajectory)
{
    return (TrajectoryCursor){
        .trajectory = trajectory,
        .runs = trajectory->runs,
        .units = {.units = palloc(RUN_MAX_UNITS * sizeof(Unit)), .capacity = RUN_MAX_UNITS}};
}

/* NULL at the end. The unit is valid until the next call. */
const Unit *
trajectory_next_unit(TrajectoryCursor *cursor)
{
    if (cursor->next == cursor->units.count)
    {
        Run run;

        if (!trajectory_next_run(cursor->trajectory, &cursor->runs, &run))
            return NULL;
        cursor->units.count = cursor->next = 0;
        run_decode(&run, &cursor->units);
    }
    return &cursor->units.units[cursor->next++];
}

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
