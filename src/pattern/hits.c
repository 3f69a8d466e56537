#include "pattern/hits.h"

#include "lib/pairingheap.h"

#include "util/sorter.h"

/* A run that still has hits to give. */
typedef struct OpenRun
{
    pairingheap_node node;
    Moment next_start; /* none of them starts earlier */
    Origin *origin;
    int64 serial;
    Selection selection; /* `maybe` are the units not clipped yet */
    int unit;            /* clipped last */
    SpanList spans;      /* of that unit */
    int next_span;
    Run run;
    uint8 bytes[FLEXIBLE_ARRAY_MEMBER];
} OpenRun;

struct Hits
{
    const Condition *condition;
    int number;
    Recording *recording;
    bool lists_units;
    uint64 position;
    bool has_piece;
    Piece piece; /* the next to be read */
    pairingheap open_runs;
    size_t memory;
    size_t used;
    Sorter *sorter; /* has all remaining hits, once too many runs overlap */
};

/* The heap yields its greatest element first. */
static int
compare_open_runs(const pairingheap_node *a, const pairingheap_node *b, void *unused)
{
    return COMPARE(((const OpenRun *) b)->next_start, ((const OpenRun *) a)->next_start);
}

static void
advance_piece(Hits *hits)
{
    hits->has_piece =
        hits->recording->next_piece(hits->recording, hits->number, &hits->position, &hits->piece);
}

/* Unless units are listed, those that need no asking and follow each other may make one hit. */
Hits *
hits_begin(const Pattern *pattern, int condition, Recording *recording, size_t memory,
           bool lists_units)
{
    Hits *hits = palloc(sizeof(Hits));

    *hits = (Hits){.condition = &pattern->conditions[condition],
                   .number = condition,
                   .recording = recording,
                   .lists_units = lists_units,
                   .open_runs = {.ph_compare = compare_open_runs},
                   .memory = memory};
    advance_piece(hits);
    return hits;
}

/* Puts a run where its next hit belongs, or frees it if it has none. */
static void
queue_run(Hits *hits, OpenRun *open)
{
    if (open->next_span < open->spans.count)
        open->next_start = open->spans.spans[open->next_span].first;
    else if (open->selection.maybe != 0)
        open->next_start = moment_at(run_time(&open->run, __builtin_ctzll(open->selection.maybe)));
    else
    {
        hits->used -= sizeof(OpenRun) + open->run.size;
        spans_free(&open->spans);
        pfree(open);
        return;
    }
    pairingheap_add(&hits->open_runs, &open->node);
}

static void
open_run(Hits *hits, const Run *run, Selection selection)
{
    OpenRun *open = palloc(sizeof(OpenRun) + run->size + RUN_PADDING);
    Bytes copy = bytes_of(memcpy(open->bytes, run->start, run->size), run->size);

    memset(open, 0, offsetof(OpenRun, run));
    open->origin = hits->piece.origin;
    open->serial = hits->piece.serial;
    open->selection = selection;
    run_next(&copy, &open->run);
    run_open(&open->run);
    hits->used += sizeof(OpenRun) + run->size;
    queue_run(hits, open);
}

static void
open_piece(Hits *hits, Moment floor)
{
    const Piece *piece = &hits->piece;

    if (moment_at(piece->tmax) < floor)
        return;

    Bytes runs = hits->recording->runs_of(hits->recording, hits->number, piece);

    for (Run run; run_next(&runs, &run) && run_open(&run);)
    {
        if (moment_at(run.mbb.tmax) < floor)
            continue;

        uint64 labelled = label_test_filter(&piece->origin->labels[hits->number], &run);
        Selection selection = condition_select(hits->condition, &run, labelled);

        if (selection.maybe != 0)
            open_run(hits, &run, selection);
    }
}

static void
clip_next_unit(const Hits *hits, OpenRun *open, Moment floor)
{
    Selection *selection = &open->selection;
    const Run *run = &open->run;

    if (floor > open->next_start + ONE_MICROSECOND)
        selection->maybe = units_during(run, selection->maybe, (Span){floor, FOREVER});
    if (selection->maybe == 0)
        return;

    int unit = __builtin_ctzll(selection->maybe), count = 1;
    uint64 whole = (selection->maybe & selection->wholly) >> unit;

    if ((whole & 1) && open->origin->sees == NULL && !hits->lists_units)
    {
        count = __builtin_ctzll(~whole);
        condition_clip_whole(hits->condition, run_time(run, unit), run_time(run, unit + count),
                             &open->spans);
    }
    else
        condition_clip_unit(hits->condition, run, selection, unit, &open->spans);
    selection->maybe &= ~low_bits(unit + count);
    open->unit = unit;
    open->next_span = 0;
}

/* Takes one step in the run that is first. Returns whether that gave a hit. */
static bool
advance_run(Hits *hits, Moment floor, Hit *hit)
{
    OpenRun *open = (OpenRun *) pairingheap_remove_first(&hits->open_runs);

    if (open->next_span == open->spans.count)
        clip_next_unit(hits, open, floor);

    /* A span that starts later than was thought must wait its turn. */
    bool has_hit = open->next_span < open->spans.count &&
                   open->spans.spans[open->next_span].first == open->next_start;

    if (has_hit)
    {
        hit->span = open->spans.spans[open->next_span++];
        hit->origin = open->origin;
        hit->serial = open->serial;
        hit->row = run_row(&open->run, open->unit);
    }
    if (has_hit && hits->lists_units)
    {
        hit->label = run_label(&open->run, open->unit);
        hit->segment = run_segment(&open->run, open->unit);
    }
    queue_run(hits, open);
    return has_hit && hit->span.last >= floor;
}

static void
sort_remaining_hits(Hits *hits, Moment floor)
{
    hits->sorter = sorter_begin(2, hits->memory, NULL);
    for (Hit hit = {0}; hits->has_piece || !pairingheap_is_empty(&hits->open_runs);)
    {
        CHECK_FOR_INTERRUPTS();
        if (pairingheap_is_empty(&hits->open_runs))
        {
            open_piece(hits, floor);
            advance_piece(hits);
        }
        else if (advance_run(hits, floor, &hit))
            sorter_add(hits->sorter,
                       (int64[]){(int64) (hit.span.first >> 64),
                                 (int64) ((uint64) hit.span.first ^ SIGN_BIT)},
                       &hit, sizeof(hit));
    }
    sorter_sort(hits->sorter);
}

static bool
next_sorted_hit(Hits *hits, Moment floor, Hit *hit)
{
    for (SortRecord record; sorter_next(hits->sorter, &record);)
    {
        CHECK_FOR_INTERRUPTS();
        memcpy(hit, record.data, sizeof(Hit));
        if (hit->span.last >= floor)
            return true;
    }
    return false;
}

static bool
piece_is_due(Hits *hits)
{
    return hits->has_piece &&
           (pairingheap_is_empty(&hits->open_runs) ||
            moment_at(hits->piece.tmin) <
                ((const OpenRun *) pairingheap_first(&hits->open_runs))->next_start);
}

/* The next hit that reaches `floor`, which must never fall. Its unit may be invisible. */
bool
hits_next(Hits *hits, Moment floor, Hit *hit)
{
    while (hits->sorter == NULL)
    {
        CHECK_FOR_INTERRUPTS();
        if (hits->used > hits->memory)
            sort_remaining_hits(hits, floor);
        else if (piece_is_due(hits))
        {
            open_piece(hits, floor);
            advance_piece(hits);
        }
        else if (pairingheap_is_empty(&hits->open_runs))
            return false;
        else if (advance_run(hits, floor, hit))
            return true;
    }
    return next_sorted_hit(hits, floor, hit);
}

/* Closes any temporary file. The memory is left to the caller's context. */
void
hits_end(Hits *hits)
{
    if (hits->sorter != NULL)
        sorter_end(hits->sorter);
}
