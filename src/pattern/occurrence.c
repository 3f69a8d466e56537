#include "pattern/occurrence.h"

/* A step has at most this many timelines open, and the anchors one more. */
#define TIMELINES_PER_STEP 4

/* A Timeline through a logbook, forwards or in the mirror. */
typedef struct Bookmark
{
    Timeline timeline;
    Logbook *logbook;
    int condition;
    int64 index;
    int direction;
} Bookmark;

/* A History likewise. */
typedef struct Reader
{
    History history;
    const Order *order;
    Logbook *logbook;
    Bookmark *bookmarks;
    int bookmark_count;
    Moment end;  /* in the mirror: where reading starts, */
    int64 *past; /* and by condition, how many visits are known to start no later */
} Reader;

static bool
seek_visit(Timeline *timeline, Moment floor, Moment wanted, Span *visit)
{
    Bookmark *mark = (Bookmark *) timeline;

    for (;
         mark->index >= 0 && mark->logbook->get(mark->logbook, mark->condition, mark->index, visit);
         mark->index += mark->direction)
    {
        CHECK_FOR_INTERRUPTS();
        if (mark->direction < 0)
            *visit = span_reverse(*visit);
        if (visit->last >= wanted)
            return true;
    }
    return false;
}

static Timeline *
add_bookmark(Reader *reader, int condition, int64 index, int direction)
{
    Bookmark *mark = &reader->bookmarks[reader->bookmark_count++];

    *mark = (Bookmark){{.seek = seek_visit}, reader->logbook, condition, index, direction};
    return &mark->timeline;
}

static Timeline *
open_forwards(History *history, int condition)
{
    return add_bookmark((Reader *) history, condition, 0, 1);
}

static Moment
last_time(History *history)
{
    Reader *reader = (Reader *) history;
    Moment last = -FOREVER;
    Span visit;

    for (int64 i = 0;
         reader->logbook->get(reader->logbook, any_unit_condition(reader->order), i, &visit); i++)
        last = visit.last;
    return last;
}

/* In the mirror the steps are reversed, and what lies between two belongs to the other of them. */
static Timeline *
open_mirrored(History *history, int mirrored)
{
    Reader *reader = (Reader *) history;
    int count = reader->order->count;
    int condition = mirrored < count ? count - 1 - mirrored
                                     : avoided_condition(reader->order, 2 * count - mirrored);
    int64 *past = &reader->past[condition];
    Span visit;

    while (reader->logbook->get(reader->logbook, condition, *past, &visit) &&
           visit.first <= reader->end)
        ++*past;
    return add_bookmark(reader, condition, *past - 1, -1);
}

/* It needs no anchors: its match is no earlier than the one that the way forwards has found. */
static Order
mirror_order(const Order *order)
{
    Rule *rules = palloc(order->count * sizeof(Rule));

    rules[0] = (Rule){.within = FOREVER};
    for (int step = 1; step < order->count; step++)
        rules[step] = order->rules[order->count - step];
    for (int step = 0; step < order->count; step++)
        rules[step].lasting = order->rules[order->count - 1 - step].lasting;
    return (Order){.rules = rules, .count = order->count};
}

/* The visits of the latest match that ends with the earliest one. */
static void
find_latest(const Matcher *earliest, const Order *mirror, Reader *reader, Span *visits)
{
    int last = mirror->count - 1;
    Moment end = earliest->stretches[last].end;
    Matcher *matcher = matcher_create(mirror, &reader->history);

    /* An end that is only "later than" a time must leave room for the steps before it. */
    reader->end = end == moment_without_ticks(end) ? end : end - TICK + HALF_STEP - TICK;
    reader->bookmark_count = 0;
    matcher_start_from(matcher, 0, -reader->end);
    matcher_end_from(matcher, last, -earliest->latest_start);

    bool matches PG_USED_FOR_ASSERTS_ONLY = matcher_solve(matcher);

    Assert(matches);
    for (int step = 0; step <= last; step++)
        visits[step] = span_reverse(matcher->stretches[last - step].visit);
    pfree(matcher);
}

static Reader
reader_of(const Order *order, Logbook *logbook, History history)
{
    return (Reader){.history = history,
                    .order = order,
                    .logbook = logbook,
                    .bookmarks = palloc((order->count * TIMELINES_PER_STEP + 1) * sizeof(Bookmark)),
                    .past = palloc0(condition_count(order) * sizeof(int64))};
}

static void
reader_free(Reader *reader)
{
    pfree(reader->bookmarks);
    pfree(reader->past);
}

void
find_occurrences(const Order *order, Logbook *logbook, OccurrenceSink sink, void *context)
{
    const int last = order->count - 1;
    const Order mirror = mirror_order(order);
    Reader forwards = reader_of(order, logbook, (History){open_forwards, last_time});
    Reader backwards = reader_of(order, logbook, (History){open_mirrored, NULL});
    Matcher *matcher = matcher_create(order, &forwards.history);
    Span *visits = palloc(order->count * sizeof(Span));

    while (matcher_solve(matcher))
    {
        find_latest(matcher, &mirror, &backwards, visits);
        sink(context, visits);
        matcher_start_from(matcher, 0, later_than(matcher->stretches[last].end));
        matcher_end_from(matcher, last, visits[last].last + TICK);
    }
    pfree(visits);
    pfree(matcher);
    reader_free(&backwards);
    reader_free(&forwards);
    pfree(unconstify(Rule *, mirror.rules));
}
