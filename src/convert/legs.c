#include "convert/legs.h"

LegCursor
leg_cursor(const Trajectory *trajectory, LegCut cut)
{
    LegCursor cursor = {.units = trajectory_cursor(trajectory), .cut = cut};

    cursor.next = trajectory_next_unit(&cursor.units);
    return cursor;
}

static void
leg_append(Leg *leg, const Fix *fix, Text label)
{
    int label_capacity = leg->capacity;

    leg->labels = array_reserve(leg->labels, &label_capacity, leg->count + 1, sizeof(Text));
    leg->fixes = array_reserve(leg->fixes, &leg->capacity, leg->count + 1, sizeof(Fix));
    leg->fixes[leg->count] = *fix;
    leg->labels[leg->count] = label;
    leg->count++;
}

/* NULL at the end. The leg is valid until the next call. */
const Leg *
leg_next(LegCursor *cursor)
{
    const Text *labels = cursor->units.trajectory->labels;
    Leg *leg = &cursor->leg;
    Unit last;

    if (cursor->next == NULL)
        return NULL;
    leg->count = 0;
    do
    {
        last = *cursor->next;
        leg_append(leg, &last.segment.from, labels[last.label]);
        cursor->next = trajectory_next_unit(&cursor->units);
    } while (cursor->next != NULL && unit_continues(&last, cursor->next) &&
             (cursor->cut == CUT_AT_GAPS || cursor->next->label == last.label));
    leg_append(leg, &last.segment.to, labels[last.label]);
    return leg;
}
