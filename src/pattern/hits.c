#include "pattern/hits.h"

#include "lib/pairingheap.h"

#include "util/sorter.h"

/* Enough for the runs of a few leaves, so that only runs which overlap can use it up. */
#define MIN_MEMORY ((size_t) 384 * 1024)

/* A unit is clipped to so many periods of `times` at once. */
#define PERIODS_AT_ONCE 32

/* A run that still has hits to give. If they are all known and visible, it is only their spans. */
typedef struct OpenRun
{
    pairingheap_node node;
    Moment next_start; /* none of them starts earlier */
    size_t size;
    Origin *origin;
    int64 serial;
    Selection selection; /* `maybe` are the units not clipped yet */
    uint64 certain;      /* units that are known to be visible */
    Moment clipped_to;   /* their hits before this have been found */
    int unit;            /* clipped last */
    SpanList spans;      /* of that unit */
    int next_span;
    Run run;
    uint8 bytes[FLEXIBLE_ARRAY_MEMBER];
} OpenRun;

struct Hits
{
    RunReader reader;
    const Condition *condition;
    int number;
    Recording *recording;
    bool lists_units;
    uint64 position;
    bool has_piece;
    Piece piece;      /* the next to be read */
    Moment floor;     /* while it is */
    OpenRun *clipped; /* of that piece: has the hits of runs that needed no clipping */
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

static void take_run(RunReader *reader, const Run *run);

/* Unless units are listed, those that need no asking and follow each other may make one hit. */
Hits *
hits_begin(const Pattern *pattern, int condition, Recording *recording, size_t memory,
           bool lists_units)
{
    Hits *hits = palloc(sizeof(Hits));

    *hits = (Hits){.reader = {take_run},
                   .condition = &pattern->conditions[condition],
                   .number = condition,
                   .recording = recording,
                   .lists_units = lists_units,
                   .open_runs = {.ph_compare = compare_open_runs},
                   .memory = Max(memory, MIN_MEMORY)};
    advance_piece(hits);
    return hits;
}

static bool
has_run(const OpenRun *open)
{
    return open->size > offsetof(OpenRun, run);
}

static size_t
memory_of(const OpenRun *open)
{
    return open->size + open->spans.capacity * sizeof(Span);
}

/* Puts a run where its next hit belongs, or frees it if it has none. */
static void
queue_run(Hits *hits, OpenRun *open)
{
    if (open->next_span < open->spans.count)
        open->next_start = open->spans.spans[open->next_span].first;
    else if (open->selection.maybe != 0)
        open->next_start =
            Max(open->clipped_to,
                moment_at(run_time(&open->run, __builtin_ctzll(open->selection.maybe))));
    else
    {
        hits->used -= memory_of(open);
        spans_free(&open->spans);
        pfree(open);
        return;
    }
    pairingheap_add(&hits->open_runs, &open->node);
}

static OpenRun *
begin_open_run(const Hits *hits, size_t size)
{
    OpenRun *open = memset(palloc(size), 0, offsetof(OpenRun, run));

    open->size = size;
    open->origin = hits->piece.origin;
    open->serial = hits->piece.serial;
    open->clipped_to = -FOREVER;
    return open;
}

static void
enter_run(Hits *hits, OpenRun *open)
{
    hits->used += memory_of(open);
    queue_run(hits, open);
}

static void
keep_run(Hits *hits, const Run *run, Selection selection, uint64 certain)
{
    OpenRun *open = begin_open_run(hits, sizeof(OpenRun) + run->size + RUN_PADDING);

    open->selection = selection;
    open->certain = certain;
    open->run = *run;
    run_move(&open->run, memcpy(open->bytes, run->start, run->size));
    enter_run(hits, open);
}

static void
enter_clipped(Hits *hits)
{
    if (hits->clipped != NULL)
        enter_run(hits, hits->clipped);
    hits->clipped = NULL;
}

/* A piece's runs are mostly in time order, so one list can take all such hits, and join them. */
static void
keep_whole_hit(Hits *hits, Span span)
{
    SpanList *spans = hits->clipped != NULL ? &hits->clipped->spans : NULL;
    Span *last = spans != NULL ? &spans->spans[spans->count - 1] : NULL;

    if (last != NULL && last->first <= span.first && span.first <= last->last)
    {
        last->last = Max(last->last, span.last);
        return;
    }
    if (last != NULL && span.first < last->first)
        enter_clipped(hits);
    if (hits->clipped == NULL)
        hits->clipped = begin_open_run(hits, offsetof(OpenRun, run));
    spans_add(&hits->clipped->spans, span);
}

/* For visible units that are in the right place all the time. */
static void
keep_whole_units(Hits *hits, const Run *run, uint64 units)
{
    while (units != 0)
    {
        int first = __builtin_ctzll(units), end = first + __builtin_ctzll(~(units >> first));
        Span span = span_intersection(span_between(run_time(run, first), run_time(run, end)),
                                      hits->condition->window.period);

        if (!span_is_empty(span) && span.last >= hits->floor)
            keep_whole_hit(hits, span);
        units &= ~low_bits(end);
    }
}

/* A listed unit's row is fetched anyway, to describe it. */
static void
take_run(RunReader *reader, const Run *run)
{
    Hits *hits = (Hits *) reader;
    Origin *origin = hits->piece.origin;

    if (moment_at(run->mbb.tmax) < hits->floor || !condition_may_meet(hits->condition, &run->mbb))
        return;

    uint64 labelled = label_test_filter(&origin->labels[hits->number], run);
    Selection selection = condition_select(hits->condition, run, labelled);

    if (selection.maybe == 0)
        return;

    bool asks_all = hits->lists_units && origin->sees != NULL;
    uint64 certain = asks_all ? 0 : certain_units(origin, run, selection.maybe);

    if (!hits->lists_units && hits->condition->times.count == 0 &&
        (selection.maybe & ~(selection.wholly & certain)) == 0)
        keep_whole_units(hits, run, selection.maybe);
    else
        keep_run(hits, run, selection, certain);
}

static void
open_piece(Hits *hits, Moment floor)
{
    if (moment_at(hits->piece.tmax) < floor)
        return;
    hits->floor = floor;
    hits->recording->read(hits->recording, hits->number, &hits->piece, &hits->reader);
    enter_clipped(hits);
}

/* Clips the next unit, or the next few if they make one hit. Returns the unit after them. */
static int
clip_units(const Hits *hits, const Condition *condition, OpenRun *open)
{
    const Run *run = &open->run;
    int unit = __builtin_ctzll(open->selection.maybe), end = unit + 1;
    uint64 whole = (open->selection.maybe & open->selection.wholly & open->certain) >> unit;

    if ((whole & 1) && !hits->lists_units)
    {
        end = unit + __builtin_ctzll(~whole);
        condition_clip_whole(condition, run_time(run, unit), run_time(run, end), &open->spans);
    }
    else
        condition_clip_unit(condition, run, &open->selection, unit, &open->spans);
    open->unit = unit;
    open->next_span = 0;
    return end;
}

/* Likewise with `times`. Units that reach beyond the periods taken get another turn. */
static int
clip_units_to_periods(const Hits *hits, OpenRun *open, Moment from)
{
    Condition part = *hits->condition;
    int unit = __builtin_ctzll(open->selection.maybe);
    Periods rest = periods_from(part.times, Max(from, moment_at(run_time(&open->run, unit))));

    if (rest.count == 0)
        return open->run.count;
    part.times = (Periods){rest.periods, Min(rest.count, PERIODS_AT_ONCE)};

    int end = clip_units(hits, &part, open);
    Moment next =
        rest.count > PERIODS_AT_ONCE ? period_span(&rest.periods[PERIODS_AT_ONCE]).first : FOREVER;

    if (next > moment_at(run_time(&open->run, end)))
        return end;
    open->clipped_to = next;
    return unit;
}

static void
find_spans(Hits *hits, OpenRun *open, Moment floor)
{
    uint64 *units = &open->selection.maybe;
    Moment from = Max(floor, open->clipped_to);

    if (from > moment_at(run_time(&open->run, __builtin_ctzll(*units) + 1)))
        *units = units_during(&open->run, *units, (Span){from, FOREVER});
    if (*units == 0)
        return;
    hits->used -= memory_of(open);
    *units &= ~low_bits(hits->condition->times.count > 0 ? clip_units_to_periods(hits, open, from)
                                                         : clip_units(hits, hits->condition, open));
    hits->used += memory_of(open);
}

/* Takes one step in the run that is first. Returns whether that gave a hit. */
static bool
advance_run(Hits *hits, Moment floor, Hit *hit)
{
    OpenRun *open = (OpenRun *) pairingheap_remove_first(&hits->open_runs);

    if (open->next_span == open->spans.count)
        find_spans(hits, open, floor);

    /* A span that starts later than was thought must wait its turn. */
    bool has_hit = open->next_span < open->spans.count &&
                   open->spans.spans[open->next_span].first == open->next_start;

    if (has_hit)
    {
        hit->span = open->spans.spans[open->next_span++];
        hit->origin = open->origin;
        hit->serial = open->serial;
        hit->is_certain = !has_run(open) || (open->certain >> open->unit & 1);
        hit->row = has_run(open) ? run_row(&open->run, open->unit) : 0;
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
piece_is_due(Hits *hits, Moment floor)
{
    if (!hits->has_piece || pairingheap_is_empty(&hits->open_runs))
        return hits->has_piece;

    Moment next_start = ((const OpenRun *) pairingheap_first(&hits->open_runs))->next_start;

    return moment_at(hits->piece.tmin) < next_start && (next_start > floor || hits->lists_units);
}

/* The next hit that reaches `floor`, which must never fall. Its unit may be invisible. */
bool
hits_next(Hits *hits, Moment floor, Hit *hit)
{
    while (hits->sorter == NULL)
    {
        CHECK_FOR_INTERRUPTS();
        if (hits->used > hits->memory && !pairingheap_is_singular(&hits->open_runs))
            sort_remaining_hits(hits, floor);
        else if (piece_is_due(hits, floor))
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

/*
 * Goes on to the last piece that starts before a limit, and returns its start, or -FOREVER if there
 * is none. The hits of the pieces before it are lost.
 */
Moment
hits_skip_pieces(Hits *hits, Moment limit)
{
    Piece next;

    if (!hits->has_piece || moment_at(hits->piece.tmin) >= limit)
        return -FOREVER;
    for (uint64 position = hits->position;
         hits->recording->next_piece(hits->recording, hits->number, &position, &next) &&
         moment_at(next.tmin) < limit;)
    {
        hits->position = position;
        hits->piece = next;
    }
    return moment_at(hits->piece.tmin);
}

/* Closes any temporary file. The memory is left to the caller's context. */
void
hits_end(Hits *hits)
{
    if (hits->sorter != NULL)
        sorter_end(hits->sorter);
}
