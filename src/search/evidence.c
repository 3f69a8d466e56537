#include "search/evidence.h"

#include "miscadmin.h"

/*
 * A span sorts by id, step and the two halves of its start. A unit sorts by id, MAX_STEPS + step,
 * start time, origin and row, so it comes after all of its trajectory's spans.
 */
#define SORT_KEYS 5

/* A unit's record, followed by its spans and its label. */
typedef struct UnitRecord
{
    Segment segment;
    int span_count;
    int label_size; /* -1 for NULL */
} UnitRecord;

Evidence *
evidence_begin(Steps steps, size_t memory)
{
    Evidence *evidence = palloc0(sizeof(Evidence));

    evidence->steps = steps;
    evidence->memory = memory;
    evidence->sorter = sorter_begin(SORT_KEYS, memory * 3 / 4, NULL);
    initStringInfo(&evidence->record);
    return evidence;
}

static void
close_span(Evidence *evidence)
{
    Moment first = evidence->open.first;
    int64 keys[SORT_KEYS] = {evidence->open_id, evidence->open_step, (int64) (first >> 64),
                             (int64) ((uint64) first ^ SIGN_BIT)};

    if (evidence->has_open)
        sorter_add(evidence->sorter, keys, &evidence->open, sizeof(Span));
    evidence->has_open = false;
}

void
evidence_add_span(Evidence *evidence, int64 id, int step, Span span)
{
    if (evidence->has_open && evidence->open_id == id && evidence->open_step == step &&
        span_absorb(&evidence->open, span))
        return;
    close_span(evidence);
    evidence->has_open = true;
    evidence->open_id = id;
    evidence->open_step = step;
    evidence->open = span;
}

/* For an answer that lists units. Their times must be added as spans too. */
void
evidence_add_unit(Evidence *evidence, const MatchedUnit *unit, const SpanList *times)
{
    int64 keys[SORT_KEYS] = {unit->id, MAX_STEPS + unit->step, unit->segment.from.t, unit->origin,
                             unit->row};
    UnitRecord header = {unit->segment, times->count, unit->label.bytes ? unit->label.size : -1};
    StringInfo record = &evidence->record;

    resetStringInfo(record);
    appendBinaryStringInfo(record, (const char *) &header, sizeof(header));
    appendBinaryStringInfo(record, (const char *) times->spans, times->count * (int) sizeof(Span));
    if (unit->label.bytes != NULL)
        appendBinaryStringInfo(record, unit->label.bytes, unit->label.size);
    sorter_add(evidence->sorter, keys, record->data, record->len);
}

static void
judge_unit(OrderTest *test, const SortRecord *record, const Answer *answer)
{
    const char *spans = (const char *) record->data + sizeof(UnitRecord);
    int step = (int) record->keys[1] - MAX_STEPS;
    bool takes_part = false;
    UnitRecord header;
    Span span;

    memcpy(&header, record->data, sizeof(header));
    for (int i = 0; i < header.span_count && !takes_part; i++)
    {
        memcpy(&span, spans + i * sizeof(Span), sizeof(Span));
        takes_part = order_includes(test, step, span);
    }
    if (!takes_part)
        return;

    Text label = {spans + header.span_count * sizeof(Span), header.label_size};
    MatchedUnit unit = {record->keys[0], step,           record->keys[3],
                        record->keys[4], header.segment, label.size < 0 ? TEXT_NULL : label};

    answer->unit(answer->context, &unit);
}

static void
report_trajectory(OrderTest *test, int64 id, const Answer *answer)
{
    int64 matched_at[MAX_STEPS];

    for (int step = 0; step < test->steps.count; step++)
        matched_at[step] = moment_round(order_earliest(test, step));
    answer->trajectory(answer->context, id, matched_at);
}

/* Handles the records with the id of the given one. Returns whether another follows. */
static bool
judge_trajectory(Evidence *evidence, OrderTest *test, SortRecord *record, const Answer *answer)
{
    int64 id = record->keys[0];
    SortRecord previous = {0};
    bool more = true;
    Span span;

    order_reset(test);
    for (; more && record->keys[0] == id && record->keys[1] < MAX_STEPS;
         more = sorter_next(evidence->sorter, record))
    {
        CHECK_FOR_INTERRUPTS();
        memcpy(&span, record->data, sizeof(Span));
        order_add(test, (int) record->keys[1], span);
    }

    bool matches = order_solve(test);

    if (matches && answer->trajectory != NULL)
        report_trajectory(test, id, answer);
    for (; more && record->keys[0] == id; more = sorter_next(evidence->sorter, record))
    {
        CHECK_FOR_INTERRUPTS();

        /* A unit comes twice if the buffer that held it was flushed during the search. */
        if (matches && memcmp(previous.keys, record->keys, sizeof(previous.keys)) != 0)
            judge_unit(test, record, answer);
        previous = *record;
    }
    return more;
}

/* Gives the answer, and ends the evidence. */
void
evidence_conclude(Evidence *evidence, const Answer *answer)
{
    SortRecord record;
    OrderTest test;

    close_span(evidence);
    sorter_sort(evidence->sorter);
    order_begin(&test, evidence->steps, evidence->memory / 4);
    for (bool more = sorter_next(evidence->sorter, &record); more;)
        more = judge_trajectory(evidence, &test, &record, answer);
    order_end(&test);
    sorter_end(evidence->sorter);
}
