#include "convert/legs.h"

LegCursor
leg_cursor(const Trajectory *trajectory, LegCut cut)
{
    LegCursor cursor = {.units = trajectory_cursor(trajectory), .cut = cut};

    cursor.next = trajectory_next_unit(&cursor.units);
    return cursor;
}

static void
leg_append(Leg *leg, const Fix *fix)
{
    leg->fixes = array_reserve(leg->fixes, &leg->capacity, leg->count + 1, sizeof(Fix));
    leg->fixes[leg->count++] = *fix;
}

/* NULL at the end. The leg is valid until the next call. */
const Leg *
leg_next(LegCursor *cursor)
{
    Leg *leg = &cursor->leg;
    Unit last;

    if (cursor->next == NULL)
        return NULL;
    leg->label = cursor->units.trajectory->labels[cursor->next->label];
    leg->count = 0;
    leg_append(leg, &cursor->next->segment.from);
    do
    {
        last = *cursor->next;
        leg_append(leg, &last.segment.to);
        cursor->next = trajectory_next_unit(&cursor->units);
    } while (cursor->next != NULL && unit_continues(&last, cursor->next) &&
             (cursor->cut == CUT_AT_GAPS || cursor->next->label == last.label));
    return leg;
}
