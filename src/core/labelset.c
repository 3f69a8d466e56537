#include "core/labelset.h"

#include "lib/qunique.h"

void
labelset_add(LabelSet *set, Label label)
{
    if (label < LABELSET_SMALL)
    {
        if (labelset_contains(set, label))
            return;
        set->small[label / 64] |= UINT64CONST(1) << (label % 64);
    }
    set->labels = array_reserve(set->labels, &set->capacity, set->count + 1, sizeof(Label));
    set->labels[set->count++] = label;
}

void
labelset_add_all(LabelSet *set, const LabelSet *other)
{
    for (int i = 0; i < other->count; i++)
        labelset_add(set, other->labels[i]);
}

/* Adds the labels of an open run's live units. */
void
labelset_add_run(LabelSet *set, const Run *run)
{
    for (uint64 units = run->live; units != 0;)
        labelset_add(set, run_label(run, pop_lowest_bit(&units)));
}

static int
compare_labels(const void *a, const void *b)
{
    return COMPARE(*(const Label *) a, *(const Label *) b);
}

/* Must be called between adding labels and asking for them. */
void
labelset_normalize(LabelSet *set)
{
    if (set->count < 2)
        return;
    qsort(set->labels, set->count, sizeof(Label), compare_labels);
    set->count = (int) qunique(set->labels, set->count, sizeof(Label), compare_labels);
}

/* The place of the first label that is not less than the given one. */
int
labelset_search(const LabelSet *set, Label label)
{
    int low = 0, high = set->count;

    while (low < high)
    {
        int middle = low + (high - low) / 2;

        if (set->labels[middle] < label)
            low = middle + 1;
        else
            high = middle;
    }
    return low;
}

bool
labelset_meets_range(const LabelSet *set, Label first, Label last)
{
    int i = labelset_search(set, first);

    return i < set->count && set->labels[i] <= last;
}

/* Those of the given units of an open run whose label is in the set; NULL stands for any. */
uint64
labelset_filter(const LabelSet *set, const Run *run, uint64 units)
{
    const Column *column = &run->columns[RUN_LABEL];
    uint64 found = 0;

    if (set == NULL || units == 0)
        return units;
    if (column->top == 0)
        return labelset_contains(set, (Label) column->base) ? units : 0;
    if (set->count == 1)
    {
        Outliers others = column_outliers(column, run->count, set->labels[0], set->labels[0]);

        return units & ~(others.below | others.above);
    }
    while (units != 0)
    {
        int unit = pop_lowest_bit(&units);

        found |= (uint64) labelset_contains(set, run_label(run, unit)) << unit;
    }
    return found;
}
