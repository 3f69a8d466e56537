#include "pattern/value.h"

/* Beyond this many comparisons, a trajectory's labels are put in a hash table. */
#define FEW_COMPARISONS 1000

/* A label's number in the trajectory, or 0. */
static Label
find_label(const Trajectory *trajectory, Interner *numbers, Text name)
{
    if (numbers != NULL)
        return interner_find(numbers, name);
    for (int label = LABEL_FIRST; label < trajectory->label_count; label++)
        if (text_equal(trajectory->labels[label], name))
            return label;
    return 0;
}

/* Those of the trajectory's labels that are named. */
static const LabelSet *
labels_in(ValueRecording *value, Labels names)
{
    const Trajectory *trajectory = &value->trajectory;
    LabelSet *set = palloc0(sizeof(LabelSet));

    if (value->numbers == NULL && (int64) trajectory->label_count * names.count > FEW_COMPARISONS)
    {
        value->numbers = interner_create();
        for (int label = LABEL_FIRST; label < trajectory->label_count; label++)
        {
            CHECK_FOR_INTERRUPTS();
            interner_add(value->numbers, trajectory->labels[label], label);
        }
    }
    for (int i = 0; i < names.count; i++)
    {
        Label label = find_label(trajectory, value->numbers, names.texts[i]);

        CHECK_FOR_INTERRUPTS();
        if (label != 0)
            labelset_add(set, label);
    }
    labelset_normalize(set);
    return set;
}

/* Each run is a piece. */
static bool
next_piece(Recording *recording, int condition, uint64 *position, Piece *piece)
{
    ValueRecording *value = (ValueRecording *) recording;
    const LabelTest *labels = &value->origin.labels[condition];
    const uint8 *start = value->trajectory.runs.at;
    Bytes rest = bytes_of(start + *position, bytes_left(&value->trajectory.runs) - *position);

    if (labels->allowed != NULL && labels->allowed->count == 0)
        return false;
    for (Run run; trajectory_next_run(&value->trajectory, &rest, &run);)
    {
        *position = rest.at - start;
        if (!condition_may_meet(&value->pattern->conditions[condition], &run.mbb) ||
            label_test_filter(labels, &run) == 0)
            continue;
        *piece = (Piece){.tmin = run.mbb.tmin,
                         .tmax = run.mbb.tmax,
                         .origin = &value->origin,
                         .offset = run.start - start,
                         .size = run.size};
        return true;
    }
    return false;
}

static void
read_piece(Recording *recording, int condition, const Piece *piece, RunReader *reader)
{
    const uint8 *runs = ((ValueRecording *) recording)->trajectory.runs.at;

    read_lone_run(bytes_of(runs + piece->offset, piece->size), reader);
}

ValueRecording *
value_recording(const Pattern *pattern, Datum trajectory)
{
    ValueRecording *value = palloc(sizeof(ValueRecording));
    int count = condition_count(&pattern->order);
    LabelTest *labels = palloc0(count * sizeof(LabelTest));

    *value = (ValueRecording){.recording = {next_piece, read_piece},
                              .origin = {.labels = labels},
                              .pattern = pattern,
                              .trajectory = trajectory_of_datum(trajectory)};
    for (int i = 0; i < count; i++)
    {
        const Step *step = pattern->steps[i];

        if (step != NULL && (step->parts & STEP_LABELS))
            labels[i].allowed = labels_in(value, step->labels);
        if (step != NULL && (step->parts & STEP_EXCEPT_LABELS))
            labels[i].banned = labels_in(value, step->except_labels);
    }
    return value;
}
