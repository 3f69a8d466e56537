#include "pattern/judge.h"

#include "utils/memutils.h"

#include "pattern/visits.h"
#include "util/sorter.h"

/* The units of one trajectory and step sort by start time, serial and row. */
#define UNIT_KEYS 3

/* A unit's record. Its label follows. */
typedef struct UnitRecord
{
    Segment segment;
    int64 row;
    int label_size; /* -1 for NULL */
} UnitRecord;

typedef struct Counting
{
    const Judge *judge;
    int64 id;
    int count;
} Counting;

Judge
judge_begin(const Pattern *pattern, const Answer *answer, size_t memory)
{
    Judge judge = {.pattern = pattern, .answer = answer, .memory = memory};

    if (answer->unit == NULL)
        return judge;
    judge.units = sorter_begin(UNIT_KEYS, memory, NULL);
    judge.unit_context =
        AllocSetContextCreate(CurrentMemoryContext, "irwi unit", ALLOCSET_DEFAULT_SIZES);
    return judge;
}

static void
give_trajectory(const Judge *judge, int64 id, const Matcher *matcher)
{
    int64 matched_at[MAX_STEPS];

    for (int step = 0; step < judge->pattern->order.count; step++)
        matched_at[step] = moment_round(matcher->stretches[step].start);
    judge->answer->trajectory(judge->answer->context, id, matched_at);
}

static void
give_occurrence(void *context, const Span *visits)
{
    Counting *counting = context;
    const Answer *answer = counting->judge->answer;
    int count = counting->judge->pattern->order.count;
    Datum ranges[MAX_STEPS];

    for (int step = 0; step < count; step++)
        ranges[step] = visit_datum(visits[step]);
    answer->occurrence(answer->context, counting->id, ++counting->count, ranges);
    for (int step = 0; step < count; step++)
        pfree(DatumGetPointer(ranges[step]));
}

static void
give_occurrences(const Judge *judge, int64 id, Recording *recording)
{
    Logbook *logbook = logbook_begin(judge->pattern, recording, judge->memory);

    find_occurrences(&judge->pattern->order, logbook, give_occurrence, &(Counting){judge, id, 0});
    logbook_end(logbook);
}

static void
keep_unit(const Judge *judge, const Hit *hit)
{
    MemoryContext caller = MemoryContextSwitchTo(judge->unit_context);
    UnitRecord header = {.segment = hit->segment};
    Text label = hit->origin->describe(hit->origin, hit, &header.row);
    int64 keys[UNIT_KEYS] = {hit->segment.from.t, hit->serial, hit->row};

    char *record = palloc(sizeof(header) + label.size);

    header.label_size = label.bytes != NULL ? label.size : -1;
    memcpy(record, &header, sizeof(header));
    if (label.bytes != NULL)
        memcpy(record + sizeof(header), label.bytes, label.size);
    sorter_add(judge->units, keys, record, sizeof(header) + label.size);
    MemoryContextSwitchTo(caller);
    MemoryContextReset(judge->unit_context);
}

/*
 * A hit is part of a match if the step's stretch can end in it or later, and still start in it or
 * earlier. Hits come in the order of their starts, so one matcher answers that for all of them.
 */
static void
keep_units_of_step(const Judge *judge, Recording *recording, int step)
{
    History *history = history_begin(judge->pattern, recording, judge->memory / 2);
    Matcher *matcher = matcher_create(&judge->pattern->order, history);
    const Stretch *stretch = &matcher->stretches[step];
    Hits *hits = hits_begin(judge->pattern, step, recording, judge->memory / 2, true);
    bool matches = matcher_solve(matcher);

    for (Hit hit; matches && hits_next(hits, stretch->start, &hit);)
    {
        matcher_end_from(matcher, step, hit.span.first);
        matches = matcher_solve(matcher);
        if (matches && stretch->start <= hit.span.last && hit_is_visible(&hit))
            keep_unit(judge, &hit);
    }
    hits_end(hits);
    history_end(history);
}

static void
give_unit(const Answer *answer, int64 id, int step, const SortRecord *record)
{
    UnitRecord header;

    memcpy(&header, record->data, sizeof(header));

    Text label = {(const char *) record->data + sizeof(header), header.label_size};
    MatchedUnit unit = {id, step, header.row, header.segment, label.size < 0 ? TEXT_NULL : label};

    answer->unit(answer->context, &unit);
}

/* A unit comes twice if it has two hits, or if its insert buffer was flushed during the search. */
static void
give_kept_units(const Judge *judge, int64 id, int step)
{
    SortRecord record, previous = {.keys = {0, 0, -1}};

    sorter_sort(judge->units);
    for (; sorter_next(judge->units, &record); previous = record)
    {
        CHECK_FOR_INTERRUPTS();
        if (memcmp(previous.keys, record.keys, UNIT_KEYS * sizeof(int64)) != 0)
            give_unit(judge->answer, id, step, &record);
    }
    sorter_reset(judge->units);
}

static void
give_units(const Judge *judge, int64 id, Recording *recording)
{
    MemoryContext own =
        AllocSetContextCreate(CurrentMemoryContext, "irwi step", ALLOCSET_DEFAULT_SIZES);
    MemoryContext caller = MemoryContextSwitchTo(own);

    for (int step = 0; step < judge->pattern->order.count; step++)
    {
        keep_units_of_step(judge, recording, step);
        give_kept_units(judge, id, step);
        MemoryContextReset(own);
    }
    MemoryContextSwitchTo(caller);
    MemoryContextDelete(own);
}

/* Returns whether the trajectory matches. The caller resets the memory context afterwards. */
bool
judge_recording(Judge *judge, int64 id, Recording *recording)
{
    History *history = history_begin(judge->pattern, recording, judge->memory);
    Matcher *matcher = matcher_create(&judge->pattern->order, history);
    bool matches = matcher_solve(matcher);

    history_end(history);
    if (matches && judge->answer->trajectory != NULL)
        give_trajectory(judge, id, matcher);
    if (matches && judge->answer->occurrence != NULL)
        give_occurrences(judge, id, recording);
    if (matches && judge->answer->unit != NULL)
        give_units(judge, id, recording);
    if (!matches && judge->answer->spoilt != NULL && (judge->pattern->parts & SPOILING_PARTS))
        judge->answer->spoilt(judge->answer->context, id);
    return matches;
}

void
judge_end(Judge *judge)
{
    if (judge->units != NULL)
        sorter_end(judge->units);
}
