/*
 * irwi_label. The n distinct edges of the periods divide time into 2n + 1 slots: slot 2i + 1 is
 * edge i itself, and slot 2i the time between it and the edge before. The periods claim slots,
 * best first, and each slot is visited once however they overlap.
 */
#include "types/builder.h"

#include "catalog/pg_type_d.h"
#include "lib/qunique.h"
#include "miscadmin.h"
#include "utils/array.h"
#include "utils/rangetypes.h"
#include "utils/timestamp.h"

#include "types/segment.h"

typedef struct LabelledPeriod
{
    int64 lower;
    int64 upper;
    bool lower_included;
    bool upper_included;
    int position; /* in the arrays */
    Text label;
} LabelledPeriod;

/* What the units have shown of an edge. */
typedef struct Passage
{
    bool recorded;
    bool has_instant;
    Vertex at;
} Passage;

typedef struct Timeline
{
    LabelledPeriod *periods;
    int period_count;
    int64 *edges;
    int edge_count;
    const LabelledPeriod **winners; /* by slot; NULL where labels stay */
    Passage *passages;              /* by edge */
} Timeline;

static void *
allocate_zeros(int count, size_t size)
{
    return palloc_extended(count * size, MCXT_ALLOC_HUGE | MCXT_ALLOC_ZERO);
}

/* False for an empty range. */
static bool
read_period(TypeCacheEntry *type, Datum range, LabelledPeriod *period)
{
    RangeBound lower, upper;
    bool empty;

    range_deserialize(type, DatumGetRangeTypeP(range), &lower, &upper, &empty);
    period->lower = lower.infinite ? DT_NOBEGIN : DatumGetTimestampTz(lower.val);
    period->upper = upper.infinite ? DT_NOEND : DatumGetTimestampTz(upper.val);
    period->lower_included = lower.inclusive;
    period->upper_included = upper.inclusive;
    return !empty;
}

static int
length_of(const ArrayType *array)
{
    return array == NULL ? 0 : ArrayGetNItems(ARR_NDIM(array), ARR_DIMS(array));
}

static void
read_periods(Timeline *timeline, ArrayType *periods, ArrayType *labels)
{
    TypeCacheEntry *type = lookup_type_cache(TSTZRANGEOID, TYPECACHE_RANGE_INFO);
    ArrayIterator each_period = array_create_iterator(periods, 0, NULL);
    ArrayIterator each_label = array_create_iterator(labels, 0, NULL);
    Datum range, label;
    bool no_range, no_label;

    timeline->periods = allocate_zeros(length_of(periods), sizeof(LabelledPeriod));
    while (array_iterate(each_period, &range, &no_range) &&
           array_iterate(each_label, &label, &no_label))
    {
        LabelledPeriod period = {.position = timeline->period_count,
                                 .label = no_label ? TEXT_NULL : text_of_datum(label)};

        CHECK_FOR_INTERRUPTS();
        if (!no_range && read_period(type, range, &period))
            timeline->periods[timeline->period_count++] = period;
    }
}

static int
compare_times(const void *a, const void *b, void *unused)
{
    return COMPARE(*(const int64 *) a, *(const int64 *) b);
}

static void
collect_edges(Timeline *timeline)
{
    int count = 2 * timeline->period_count;
    int64 *edges = allocate_zeros(count, sizeof(int64));

    for (int i = 0; i < timeline->period_count; i++)
    {
        edges[2 * i] = timeline->periods[i].lower;
        edges[2 * i + 1] = timeline->periods[i].upper;
    }
    qsort_interruptible(edges, count, sizeof(int64), compare_times, NULL);
    timeline->edges = edges;
    timeline->edge_count = (int) qunique_arg(edges, count, sizeof(int64), compare_times, NULL);
    timeline->passages = allocate_zeros(timeline->edge_count, sizeof(Passage));
}

static int
slot_of(const Timeline *timeline, int64 t)
{
    int low = 0;
    int high = timeline->edge_count;

    while (low < high)
    {
        int middle = low + (high - low) / 2;

        if (timeline->edges[middle] < t)
            low = middle + 1;
        else
            high = middle;
    }
    return 2 * low + (low < timeline->edge_count && timeline->edges[low] == t);
}

static bool
is_edge(int slot)
{
    return slot % 2 == 1;
}

/* The shortest first, then the later in the array. */
static int
compare_claims(const void *left, const void *right, void *unused)
{
    const LabelledPeriod *a = left, *b = right;
    int order = COMPARE((int128) a->upper - a->lower, (int128) b->upper - b->lower);

    return order != 0 ? order : COMPARE(b->position, a->position);
}

/* The first slot from here on that nobody has claimed. Shortens the skips that it follows. */
static int
next_free(int *skips, int slot)
{
    while (skips[slot] != 0)
    {
        skips[slot] += skips[slot + skips[slot]];
        slot += skips[slot];
    }
    return slot;
}

static void
claim_slots(Timeline *timeline)
{
    int slot_count = 2 * timeline->edge_count + 1;
    int *skips = allocate_zeros(slot_count, sizeof(int));

    timeline->winners = allocate_zeros(slot_count, sizeof(LabelledPeriod *));
    qsort_interruptible(timeline->periods, timeline->period_count, sizeof(LabelledPeriod),
                        compare_claims, NULL);
    for (int i = 0; i < timeline->period_count; i++)
    {
        const LabelledPeriod *period = &timeline->periods[i];
        int first = slot_of(timeline, period->lower) + !period->lower_included;
        int last = slot_of(timeline, period->upper) - !period->upper_included;

        CHECK_FOR_INTERRUPTS();
        for (int slot = next_free(skips, first); slot <= last; slot = next_free(skips, slot))
        {
            timeline->winners[slot] = period;
            skips[slot] = 1;
        }
    }
    pfree(skips);
}

static Text
label_in(const Timeline *timeline, int slot, Text otherwise)
{
    return timeline->winners[slot] != NULL ? timeline->winners[slot]->label : otherwise;
}

static void
relabel_instant(Timeline *timeline, const Segment *segment, Text label, TrajectoryBuilder *builder)
{
    int slot = slot_of(timeline, segment->from.t);

    builder_add(builder, segment, label_in(timeline, slot, label));
    if (is_edge(slot))
        timeline->passages[slot / 2].has_instant = true;
}

/* Adds a part for each slot between edges that a segment passes through. */
static void
relabel_stretch(Timeline *timeline, const Segment *segment, Text label, TrajectoryBuilder *builder)
{
    int last = slot_of(timeline, segment->to.t);
    Fix from = segment->from;

    for (int slot = slot_of(timeline, from.t); slot <= last; slot++)
    {
        if (is_edge(slot))
        {
            timeline->passages[slot / 2].recorded = true;
            timeline->passages[slot / 2].at = from.at;
            continue;
        }

        int64 until = slot == last ? segment->to.t : timeline->edges[slot / 2];
        Segment part = {from, {segment_position(segment, until), until}};

        builder_add(builder, &part, label_in(timeline, slot, label));
        from = part.to;
    }
}

/* A period that lasts no time has no part of a unit to label, so it gets an instant. */
static void
add_instants(const Timeline *timeline, TrajectoryBuilder *builder)
{
    for (int i = 0; i < timeline->edge_count; i++)
    {
        const LabelledPeriod *winner = timeline->winners[2 * i + 1];
        const Passage *passage = &timeline->passages[i];
        Fix fix = {passage->at, timeline->edges[i]};

        if (winner != NULL && winner->lower == winner->upper && passage->recorded &&
            !passage->has_instant)
            builder_add(builder, &(Segment){fix, fix}, winner->label);
    }
}

static Datum
relabel(const Trajectory *trajectory, Timeline *timeline)
{
    TrajectoryCursor cursor = trajectory_cursor(trajectory);
    TrajectoryBuilder *builder = builder_create();

    for (const Unit *unit; (unit = trajectory_next_unit(&cursor)) != NULL;)
    {
        Text label = trajectory->labels[unit->label];

        if (segment_duration(&unit->segment) == 0)
            relabel_instant(timeline, &unit->segment, label, builder);
        else
            relabel_stretch(timeline, &unit->segment, label, builder);
    }
    add_instants(timeline, builder);
    return builder_finish(builder);
}

/* array_agg of no rows is NULL, so a NULL array counts as empty and loses no trajectory. */
SQL_FUNCTION(irwi_label)
{
    ArrayType *periods = PG_ARGISNULL(1) ? NULL : PG_GETARG_ARRAYTYPE_P(1);
    ArrayType *labels = PG_ARGISNULL(2) ? NULL : PG_GETARG_ARRAYTYPE_P(2);
    Timeline timeline = {0};

    if (length_of(periods) != length_of(labels))
        ereport(
            ERROR, errcode(ERRCODE_ARRAY_SUBSCRIPT_ERROR),
            errmsg("\"periods\" and \"labels\" must be equally long, but have %d and %d elements",
                   length_of(periods), length_of(labels)));
    if (PG_ARGISNULL(0))
        PG_RETURN_NULL();
    if (length_of(periods) == 0)
        return PG_GETARG_DATUM(0);

    Trajectory trajectory = trajectory_of_datum(PG_GETARG_DATUM(0));

    read_periods(&timeline, periods, labels);
    collect_edges(&timeline);
    claim_slots(&timeline);
    return relabel(&trajectory, &timeline);
}
