#include "pattern/visits.h"

#include "catalog/pg_type_d.h"
#include "utils/rangetypes.h"
#include "utils/timestamp.h"

#include "util/spool.h"

/* A logbook is read near its end, so twice as many visits may stay out of its temporary file. */
#define RECENT_VISITS 256

/* A Timeline that joins hits. */
typedef struct Visits
{
    Timeline timeline;
    const Condition *condition;
    Hits *hits;
    Span visit; /* the latest, as far as it is known; empty at first */
} Visits;

typedef struct RecordedHistory
{
    History history;
    const Pattern *pattern;
    Recording *recording;
    size_t memory; /* for each timeline */
    List *timelines;
} RecordedHistory;

/* One condition's visits, and those of them that are complete. */
typedef struct LogbookPage
{
    Visits *visits;
    Spool older;
    SpanList recent;
} LogbookPage;

typedef struct RecordedLogbook
{
    Logbook logbook;
    RecordedHistory *history;
    LogbookPage pages[FLEXIBLE_ARRAY_MEMBER]; /* by condition */
} RecordedLogbook;

/* The next visible hit that goes beyond the latest visit. Only that costs a look at its row. */
static bool
next_extension(Visits *visits, Moment floor, Span *span)
{
    Moment useful = Max(floor, visits->visit.last + TICK);

    for (Hit hit; hits_next(visits->hits, useful, &hit);)
        if (hit_is_visible(&hit))
        {
            *span = hit.span;
            return true;
        }
    return false;
}

static bool
prolongs(const Visits *visits, Span span)
{
    return !span_is_empty(visits->visit) && condition_joins(visits->condition, visits->visit, span);
}

static bool
seek_visit(Timeline *timeline, Moment floor, Moment wanted, Span *visit)
{
    Visits *visits = (Visits *) timeline;
    Moment max_break = visits->condition->max_break;

    /* What ends a little before the floor may reach it by a break. */
    if (max_break != NO_BREAK)
        floor -= max_break + HALF_STEP;
    for (Span span; span_is_empty(visits->visit) || visits->visit.last < wanted;)
    {
        if (!next_extension(visits, floor, &span))
            return false;
        visits->visit =
            (Span){prolongs(visits, span) ? visits->visit.first : span.first, span.last};
    }
    *visit = visits->visit;
    return true;
}

static Moment
skip_pieces(Timeline *timeline, Moment limit)
{
    return hits_skip_pieces(((Visits *) timeline)->hits, limit);
}

static Timeline *
open_timeline(History *history, int condition)
{
    RecordedHistory *recorded = (RecordedHistory *) history;
    Visits *visits = palloc(sizeof(Visits));

    *visits = (Visits){.timeline = {seek_visit, skip_pieces},
                       .condition = &recorded->pattern->conditions[condition],
                       .hits = hits_begin(recorded->pattern, condition, recorded->recording,
                                          recorded->memory, false),
                       .visit = SPAN_NONE};
    recorded->timelines = lappend(recorded->timelines, visits);
    return &visits->timeline;
}

typedef struct LastTime
{
    RunReader reader;
    Origin *origin;
    int64 known;
} LastTime;

static void
take_last_time(RunReader *reader, const Run *run)
{
    LastTime *last = (LastTime *) reader;

    for (int unit = run->count - 1; unit >= 0 && run_time(run, unit + 1) > last->known; unit--)
        if ((run->live >> unit & 1) && unit_counts(last->origin, run, unit))
            last->known = run_time(run, unit + 1);
}

/* The end of a piece's last visible unit, or `known` if that is later. */
static int64
last_time_in_piece(Recording *recording, int condition, const Piece *piece, int64 known)
{
    LastTime last = {{take_last_time}, piece->origin, known};

    recording->read(recording, condition, piece, &last.reader);
    return last.known;
}

/* The piece that ends last is read first, and as a rule leaves no other worth reading. */
static Moment
last_time(History *history)
{
    const RecordedHistory *recorded = (RecordedHistory *) history;
    Recording *recording = recorded->recording;
    int condition = any_unit_condition(&recorded->pattern->order);
    Piece piece, latest = {.tmax = PG_INT64_MIN};
    int64 last = PG_INT64_MIN;
    uint64 latest_position = 0;

    for (uint64 position = 0; recording->next_piece(recording, condition, &position, &piece);)
        if (piece.tmax >= latest.tmax)
        {
            latest = piece;
            latest_position = position;
        }
    if (latest_position > 0)
        last = last_time_in_piece(recording, condition, &latest, last);
    for (uint64 position = 0;
         last < latest.tmax && recording->next_piece(recording, condition, &position, &piece);)
        if (piece.tmax > last && position != latest_position)
            last = last_time_in_piece(recording, condition, &piece, last);
    return moment_at(last);
}

History *
history_begin(const Pattern *pattern, Recording *recording, size_t memory)
{
    RecordedHistory *recorded = palloc(sizeof(RecordedHistory));

    *recorded = (RecordedHistory){.history = {open_timeline, last_time},
                                  .pattern = pattern,
                                  .recording = recording,
                                  .memory = memory / pattern->order.count};
    return &recorded->history;
}

void
history_end(History *history)
{
    const List *timelines = ((RecordedHistory *) history)->timelines;

    for (int i = 0; i < list_length(timelines); i++)
        hits_end(((Visits *) list_nth(timelines, i))->hits);
}

static void
write_down(LogbookPage *page, Span visit)
{
    SpanList *recent = &page->recent;

    if (recent->count == 2 * RECENT_VISITS)
    {
        spool_append(&page->older, recent->spans, RECENT_VISITS * sizeof(Span));
        memcpy(recent->spans, recent->spans + RECENT_VISITS, RECENT_VISITS * sizeof(Span));
        recent->count = RECENT_VISITS;
    }
    spans_add(recent, visit);
}

/* Reads on until the latest visit is known to be complete. Returns false if there is none. */
static bool
complete_visit(LogbookPage *page)
{
    Visits *visits = page->visits;
    Span span;

    while (next_extension(visits, -FOREVER, &span))
    {
        Span before = visits->visit;
        bool goes_on = prolongs(visits, span);

        visits->visit = (Span){goes_on ? before.first : span.first, span.last};
        if (goes_on || span_is_empty(before))
            continue;
        write_down(page, before);
        return true;
    }
    if (span_is_empty(visits->visit))
        return false;
    write_down(page, visits->visit);
    visits->visit = SPAN_NONE;
    return true;
}

static bool
get_visit(Logbook *logbook, int condition, int64 index, Span *visit)
{
    RecordedLogbook *recorded = (RecordedLogbook *) logbook;
    LogbookPage *page = &recorded->pages[condition];
    uint64 offset = index * sizeof(Span);

    if (page->visits == NULL)
    {
        page->visits = (Visits *) open_timeline(&recorded->history->history, condition);
        spool_init(&page->older, recorded->history->memory);
    }
    while (page->older.size + page->recent.count * sizeof(Span) <= offset)
        if (!complete_visit(page))
            return false;
    if (offset < page->older.size)
        spool_read(&page->older, offset, visit, sizeof(Span));
    else
        *visit = page->recent.spans[(offset - page->older.size) / sizeof(Span)];
    return true;
}

Logbook *
logbook_begin(const Pattern *pattern, Recording *recording, size_t memory)
{
    RecordedLogbook *recorded = palloc0(offsetof(RecordedLogbook, pages) +
                                        condition_count(&pattern->order) * sizeof(LogbookPage));

    recorded->logbook.get = get_visit;
    recorded->history = (RecordedHistory *) history_begin(pattern, recording, memory / 2);
    return &recorded->logbook;
}

void
logbook_end(Logbook *logbook)
{
    RecordedLogbook *recorded = (RecordedLogbook *) logbook;

    for (int i = 0; i < condition_count(&recorded->history->pattern->order); i++)
        spool_free(&recorded->pages[i].older);
    history_end(&recorded->history->history);
}

/* A tstzrange, to the nearest microsecond. A visit shorter than that becomes an instant. */
Datum
visit_datum(Span visit)
{
    int64 first = visit_start(visit), last = visit_end(visit);
    RangeBound start = {.val = TimestampTzGetDatum(first),
                        .inclusive =
                            first == last || visit.first == moment_without_ticks(visit.first),
                        .lower = true};
    RangeBound end = {.val = TimestampTzGetDatum(last),
                      .inclusive = first == last || visit.last == moment_without_ticks(visit.last)};

    return RangeTypePGetDatum(serialize_range(lookup_type_cache(TSTZRANGEOID, TYPECACHE_RANGE_INFO),
                                              &start, &end, false));
}
