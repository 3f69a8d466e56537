#include "search/greedy.h"

#include "miscadmin.h"
#include "utils/memutils.h"

/* A leaf with more ids than this is not asked about one by one. */
#define FEW_IDS 64

#define SH_PREFIX progress
#define SH_ELEMENT_TYPE Progress
#define SH_KEY_TYPE int64
#define SH_KEY id
#define SH_HASH_KEY(table, key) ((uint32) scramble(key))
#define SH_EQUAL(table, a, b) ((a) == (b))
#define SH_SCOPE static inline
#define SH_DECLARE
#define SH_DEFINE
#include "lib/simplehash.h"

/* One that is not usable is full from the start. */
Greedy *
greedy_begin(Search *search, bool is_usable)
{
    Greedy *greedy = palloc0(sizeof(Greedy));
    size_t each = 2 * sizeof(Progress) + search->steps.count * sizeof(Moment);

    greedy->search = search;
    greedy->table = progress_create(CurrentMemoryContext, Min(search->frontier.count, 4096), NULL);
    greedy->limit = (int) (Min(search->memory / 2, MaxAllocSize) / each);
    greedy->is_full = !is_usable;
    return greedy;
}

Progress *
greedy_find(Greedy *greedy, int64 id)
{
    return progress_lookup(greedy->table, id);
}

static Moment *
times_of(const Greedy *greedy, const Progress *progress)
{
    return greedy->times + (size_t) progress->number * greedy->search->steps.count;
}

/* Whether something between two times could help a trajectory with a step. */
Verdict
greedy_judge_times(const Progress *progress, int step, int64 tmin, int64 tmax)
{
    if (progress->steps_met < step)
        return PRUNED_BY_ID;
    return span_is_empty(span_intersection(progress->open, span_between(tmin, tmax)))
               ? PRUNED_BY_TIME
               : KEPT;
}

static Verdict
judge_id(Greedy *greedy, const Candidate *leaf, int step, int64 id)
{
    const Progress *progress = greedy_find(greedy, id);

    if (progress != NULL)
        return greedy_judge_times(progress, step, leaf->tmin, leaf->tmax);
    return (step == 0 || greedy->is_full) && is_shared(greedy->search, id) ? KEPT : PRUNED_BY_ID;
}

/* Whether a leaf is worth reading for a step. */
Verdict
greedy_judge_leaf(Greedy *greedy, const Candidate *leaf, int step)
{
    PackedIds ids = candidate_ids(leaf, step);
    Verdict verdict = PRUNED_BY_ID;
    uint64 budget = greedy->search->scheme.bloom_slice == 0 && ids.bytes != NULL ? FEW_IDS : 0;

    for (IdCursor cursor = id_cursor(ids); budget > 0;)
    {
        if (!id_cursor_next(&cursor))
            return verdict;

        uint64 more = (uint64) cursor.range.last - (uint64) cursor.range.first;

        budget = more < budget ? budget - more - 1 : 0;
        for (uint64 i = 0; i <= more && budget > 0; i++)
        {
            Verdict own = judge_id(greedy, leaf, step, (int64) (cursor.range.first + i));

            if (own == KEPT)
                return KEPT;
            verdict = Min(verdict, own);
        }
    }
    if (step == 0 || greedy->is_full)
        return KEPT;
    return greedy->remaining.count > 0 && may_have_ids(greedy->search, &greedy->remaining, ids)
               ? KEPT
               : PRUNED_BY_ID;
}

static Progress *
add_trajectory(Greedy *greedy, int64 id)
{
    int number = (int) greedy->table->members;
    bool found;
    Progress *progress = progress_insert(greedy->table, id, &found);

    progress->number = number;
    progress->open = greedy->search->windows[0].period;
    greedy->times = array_reserve(greedy->times, &greedy->times_capacity,
                                  (number + 1) * greedy->search->steps.count, sizeof(Moment));
    greedy->is_full = number + 1 >= greedy->limit;
    return progress;
}

/* The first moment of `open` in the list. */
static bool
first_open_moment(const SpanList *times, Span open, Moment *moment)
{
    for (int i = 0; i < times->count; i++)
    {
        Span both = span_intersection(times->spans[i], open);

        if (!span_is_empty(both))
        {
            *moment = both.first;
            return true;
        }
    }
    return false;
}

/*
 * Looks for an earlier time at which the run's trajectory meets the step. At the first step,
 * `progress` is NULL for a trajectory not seen yet. A run's units are in time order, so its
 * first visible one that fits is its best.
 */
void
greedy_take_run(Greedy *greedy, Progress *progress, Source *source, const Run *run,
                const Selection *selection, int step)
{
    const Window *window = &greedy->search->windows[step];
    Span open = progress != NULL ? progress->open : window->period;
    Outliers fixes =
        column_outliers(&run->columns[RUN_T], run->count + 1, time_key(moment_ceiling(open.first)),
                        time_key(moment_floor(open.last)));
    Moment moment;

    for (uint64 units = selection->maybe & ~(fixes.below >> 1) & ~fixes.above; units != 0;)
    {
        int unit = pop_lowest_bit(&units);

        window_clip_unit(window, run, selection, unit, &greedy->scratch);
        if (!first_open_moment(&greedy->scratch, open, &moment) ||
            (source->witness != NULL && !witness_sees(source->witness, run_row(run, unit))))
            continue;
        if (progress == NULL)
            progress = add_trajectory(greedy, run->id);
        progress->steps_met = (int8) (step + 1);
        progress->open.last = moment - TICK;
        times_of(greedy, progress)[step] = moment;
        return;
    }
}

/* Opens the time after each trajectory's best for the next step. */
void
greedy_end_step(Greedy *greedy, int step)
{
    const Search *search = greedy->search;
    progress_iterator iterator;

    if (step + 1 == search->steps.count)
        return;
    greedy->remaining.count = 0;
    progress_start_iterate(greedy->table, &iterator);
    for (Progress *progress; (progress = progress_iterate(greedy->table, &iterator)) != NULL;)
        if (progress->steps_met > step)
        {
            Span later = {times_of(greedy, progress)[step] + TICK, FOREVER};

            CHECK_FOR_INTERRUPTS();
            progress->open = span_intersection(later, search->windows[step + 1].period);
            idset_add(&greedy->remaining, &search->scheme, progress->id);
        }
    idset_normalize(&greedy->remaining);
}

#define ST_SORT sort_by_id
#define ST_ELEMENT_TYPE Progress
#define ST_COMPARE(a, b) COMPARE((a)->id, (b)->id)
#define ST_CHECK_FOR_INTERRUPTS
#define ST_SCOPE static
#define ST_DEFINE
#include "lib/sort_template.h"

/* Moves the trajectories that met all steps to the front of the table, which ends its use. */
static int
collect_matches(Greedy *greedy)
{
    Progress *entries = greedy->table->data;
    int count = 0;

    for (uint64 i = 0; i < greedy->table->size; i++)
        if (entries[i].status == progress_SH_IN_USE &&
            entries[i].steps_met == greedy->search->steps.count)
            entries[count++] = entries[i];
    return count;
}

void
greedy_answer(Greedy *greedy, const Answer *answer)
{
    Progress *matches = greedy->table->data;
    int count = collect_matches(greedy);
    int64 matched_at[MAX_STEPS];

    sort_by_id(matches, count);
    for (int i = 0; i < count && answer->trajectory != NULL; i++)
    {
        CHECK_FOR_INTERRUPTS();
        for (int step = 0; step < greedy->search->steps.count; step++)
            matched_at[step] = moment_round(times_of(greedy, &matches[i])[step]);
        answer->trajectory(answer->context, matches[i].id, matched_at);
    }
}

/* Instead of answering, adds the matches to those of the trajectories that found no room. */
void
greedy_testify(Greedy *greedy, Evidence *evidence)
{
    const Progress *matches = greedy->table->data;

    for (int i = collect_matches(greedy) - 1; i >= 0; i--)
        for (int step = 0; step < greedy->search->steps.count; step++)
        {
            Moment moment = times_of(greedy, &matches[i])[step];

            evidence_add_span(evidence, matches[i].id, step, (Span){moment, moment});
        }
}
