/*
 * irwi_as_tgeompoint and irwi_as_ttext. MobilityDB has one value at a time, so where two
 * sequences touch, the earlier one excludes its end.
 */
#include "types/trajectory.h"

#include "miscadmin.h"
#include "utils/builtins.h"

#include "types/syntax.h"

static bool
is_instant(const Unit *unit)
{
    return segment_duration(&unit->segment) == 0;
}

static void
refuse_overlap(int64 t)
{
    StringInfo time = makeStringInfo();

    print_time(time, t);
    ereport(ERROR, errcode(ERRCODE_INVALID_PARAMETER_VALUE),
            errmsg("MobilityDB cannot represent units that overlap in time, as they do at %s",
                   time->data),
            errhint("Convert the rows of irwi_units() one by one."));
}

/* The units that MobilityDB has room for. Of an instant that moves, the end is kept. */
static UnitList
representable_units(const Trajectory *trajectory)
{
    TrajectoryCursor cursor = trajectory_cursor(trajectory);
    UnitList kept = {0};
    int jumps = 0;

    for (const Unit *unit; (unit = trajectory_next_unit(&cursor)) != NULL;)
    {
        const Unit *last = kept.count == 0 ? NULL : &kept.units[kept.count - 1];
        int64 start = unit->segment.from.t;

        if (last != NULL && start < last->segment.to.t)
        {
            if (!is_instant(unit))
                refuse_overlap(start);
            continue;
        }
        if (last != NULL && is_instant(last) && start == last->segment.to.t)
            kept.count--;
        *units_append(&kept) = *unit;
    }
    for (int i = 0; i < kept.count; i++)
    {
        Segment *segment = &kept.units[i].segment;

        if (is_instant(&kept.units[i]) && !fix_identical(&segment->from, &segment->to))
        {
            segment->from = segment->to;
            jumps++;
        }
    }

    int lost = trajectory->unit_count - kept.count + jumps;

    if (lost > 0)
        ereport(NOTICE,
                errmsg_plural("left out %d unit that lasts no time",
                              "left out %d units that last no time", lost, lost),
                errdetail("MobilityDB has one position and one label at a time."));
    return kept;
}

static void
print_label_at(StringInfo out, Text label, int64 t)
{
    if (memchr(label.bytes, '"', label.size) != NULL ||
        (label.size > 0 && label.bytes[label.size - 1] == '\\'))
        ereport(
            ERROR, errcode(ERRCODE_INVALID_PARAMETER_VALUE),
            errmsg("the text of a ttext cannot hold the label \"%.*s\"", label.size, label.bytes),
            errdetail("MobilityDB has no way to escape a double quote or a final backslash."));
    appendStringInfo(out, "\"%.*s\"@", label.size, label.bytes);
    print_time(out, t);
}

/* A ttext's instant if there are labels, or else a tgeompoint's. */
static void
print_instant(StringInfo out, const Text *labels, const Unit *unit, const Fix *fix)
{
    CHECK_FOR_INTERRUPTS();
    if (labels != NULL)
        print_label_at(out, labels[unit->label], fix->t);
    else
        print_fix(out, fix);
}

static bool
joins(const Text *labels, const Unit *last, const Unit *next)
{
    if (labels == NULL)
        return unit_continues(last, next);
    return last->segment.to.t == next->segment.from.t && next->label != LABEL_NULL;
}

/* Prints the sequence that begins with unit `first`, and returns the unit after it. */
static int
print_sequence(StringInfo out, const Text *labels, const UnitList *list, int first)
{
    const Unit *units = list->units;
    int last = first;

    appendStringInfoChar(out, '[');
    print_instant(out, labels, &units[first], &units[first].segment.from);
    for (; last + 1 < list->count && joins(labels, &units[last], &units[last + 1]); last++)
    {
        const Unit *next = &units[last + 1];

        if (labels != NULL && next->label == units[last].label && !is_instant(next))
            continue;
        appendStringInfoString(out, ", ");
        print_instant(out, labels, next, &next->segment.from);
    }
    if (!is_instant(&units[last]))
    {
        appendStringInfoString(out, ", ");
        print_instant(out, labels, &units[last], &units[last].segment.to);
    }

    bool touches =
        last + 1 < list->count && units[last + 1].segment.from.t == units[last].segment.to.t;

    appendStringInfoChar(out, touches ? ')' : ']');
    return last + 1;
}

/* NULL if there is nothing to print, since MobilityDB has no empty values. */
static Datum
temporal_text(FunctionCallInfo fcinfo, bool prints_labels, int srid)
{
    Trajectory trajectory = trajectory_of_datum(PG_GETARG_DATUM(0));
    UnitList list = representable_units(&trajectory);
    StringInfo out = makeStringInfo();
    int sequences = 0;

    if (srid != 0)
        appendStringInfo(out, "SRID=%d;", srid);
    for (int i = 0; i < list.count;)
        if (prints_labels && list.units[i].label == LABEL_NULL)
            i++;
        else
        {
            appendStringInfoString(out, sequences++ == 0 ? "{" : ", ");
            i = print_sequence(out, prints_labels ? trajectory.labels : NULL, &list, i);
        }
    if (sequences == 0)
        PG_RETURN_NULL();
    appendStringInfoChar(out, '}');
    return CStringGetTextDatum(out->data);
}

SQL_FUNCTION(irwi_as_tgeompoint)
{
    return temporal_text(fcinfo, false, PG_GETARG_INT32(1));
}

SQL_FUNCTION(irwi_as_ttext)
{
    return temporal_text(fcinfo, true, 0);
}
