#include "types/fixes.h"

#include "common/shortest_dec.h"
#include "miscadmin.h"

#include "core/meridian.h"
#include "types/moves.h"
#include "types/segment.h"

/* What AIS sends for a position that is not available. */
#define AIS_NO_LONGITUDE 181
#define AIS_NO_LATITUDE 91

/*
 * Wraps a recorded longitude. False if the position stands for "unknown"; an error if it is
 * nowhere on the Earth.
 */
bool
earth_position(Vertex *position)
{
    if (isnan(position->x) || isnan(position->y))
        return false;
    if (position->x == AIS_NO_LONGITUDE && position->y == AIS_NO_LATITUDE)
        return false;
    if (!can_be_degrees(*position))
        ereport(ERROR, errcode(ERRCODE_INVALID_PARAMETER_VALUE),
                errmsg("longitude %s, latitude %s is not a position on the Earth",
                       double_to_shortest_decimal(position->x),
                       double_to_shortest_decimal(position->y)),
                errhint("The longitude comes first, and both are in degrees. "
                        "For planar coordinates, use irwi_trajectory_agg."));
    position->x = longitude_wrap(position->x);
    return true;
}

FixList *
fixes_create(void)
{
    FixList *list = palloc(sizeof(FixList));

    *list =
        (FixList){.builder = builder_create(), .fixes = palloc(sizeof(LabelledFix)), .capacity = 1};
    return list;
}

/* On the Earth, the position must have passed earth_position. */
void
fixes_add(FixList *list, const Fix *fix, Text label)
{
    LabelledFix labelled = {*fix, builder_label(list->builder, label), list->added};

    fix_validate(fix);
    list->fixes = array_reserve(list->fixes, &list->capacity, list->count + 1, sizeof(LabelledFix));
    list->fixes[list->count++] = labelled;
    list->added++;
}

static int
compare_by_time(const void *left, const void *right, void *unused)
{
    const LabelledFix *a = left, *b = right;

    return a->fix.t != b->fix.t ? COMPARE(a->fix.t, b->fix.t) : COMPARE(a->position, b->position);
}

static int
compare_contents(const LabelledFix *a, const LabelledFix *b)
{
    if (a->fix.t != b->fix.t)
        return COMPARE(a->fix.t, b->fix.t);
    if (a->fix.at.x != b->fix.at.x)
        return COMPARE(a->fix.at.x, b->fix.at.x);
    return a->fix.at.y != b->fix.at.y ? COMPARE(a->fix.at.y, b->fix.at.y)
                                      : COMPARE(a->label, b->label);
}

static int
compare_by_contents(const void *left, const void *right, void *unused)
{
    int order = compare_contents(left, right);

    return order != 0 ? order : compare_by_time(left, right, unused);
}

/* Keeps the first of each set of equal fixes, wherever the others came. Returns how many stay. */
static int
drop_repeats(LabelledFix *fixes, int count)
{
    int kept = Min(count, 1);

    qsort_interruptible(fixes, count, sizeof(LabelledFix), compare_by_contents, NULL);
    for (int i = 1; i < count; i++)
        if (compare_contents(&fixes[kept - 1], &fixes[i]) != 0)
            fixes[kept++] = fixes[i];
    return kept;
}

/* Drops repeats and sorts by time, ties by position, in place. Returns how many stay. */
int
fixes_arrange(LabelledFix *fixes, int count)
{
    int kept = drop_repeats(fixes, count);

    qsort_interruptible(fixes, kept, sizeof(LabelledFix), compare_by_time, NULL);
    return kept;
}

/*
 * Adds the units between arranged fixes, each with the label of its first; a lone fix becomes an
 * instant. Returns where they end, which on the meridian is the side from which they came.
 */
Fix
fixes_join(TrajectoryBuilder *builder, const LabelledFix *fixes, int count, bool planar)
{
    MoveWriter writer = {.builder = builder};

    Assert(count > 0);
    for (int i = 0; i < Max(count - 1, 1); i++)
    {
        Move move = {{fixes[i].fix, fixes[Min(i + 1, count - 1)].fix}, fixes[i].label, !planar};

        move_write(&writer, &move, builder->labels[move.label]);
    }
    return writer.last.to;
}

/* Of arranged fixes. No unit between them would carry that label. */
bool
last_has_own_label(const LabelledFix *fixes, int count)
{
    Label label = fixes[count - 1].label;

    return count > 1 && label != LABEL_NULL && label != fixes[count - 2].label;
}

/* The trajectory of the fixes so far, of which there must be one. More may be added afterwards. */
Datum
fixes_trajectory(FixList *list, bool planar)
{
    TrajectoryBuilder *builder = list->builder;

    list->count = fixes_arrange(list->fixes, list->count);
    builder->units.count = 0;

    Fix end = fixes_join(builder, list->fixes, list->count, planar);

    if (!planar && last_has_own_label(list->fixes, list->count))
        builder_add(builder, &(Segment){end, end},
                    builder->labels[list->fixes[list->count - 1].label]);
    return builder_finish(builder);
}
