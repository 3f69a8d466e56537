#include "search/greedy.h"

#include "utils/memutils.h"

#include "search/leaves.h"
#include "search/prefetch.h"

/* A leaf with more ids than this is not asked about one by one. */
#define FEW_IDS 64

/* A wave counts its leaves for so many trajectories apart. */
#define CLAIMS 16384

/* A trajectory that satisfies the first step. */
typedef struct Progress
{
    int64 id;
    Span open; /* when the current step would still be an improvement */
    int number;
    int8 steps_met;
    char status;
} Progress;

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

typedef struct Greedy
{
    Pass *pass;
    int step; /* whose turn it is */
    progress_hash *table;
    uint32 limit;  /* of its members */
    Moment *times; /* by number and step */
    int times_capacity;
    IdSet remaining; /* those that have met all steps before the current one */
    SpanList scratch;
} Greedy;

typedef struct Turn
{
    int64 tmin;
    Candidate *leaf;
} Turn;

#define ST_SORT sort_turns
#define ST_ELEMENT_TYPE Turn
#define ST_COMPARE(a, b) COMPARE((a)->tmin, (b)->tmin)
#define ST_CHECK_FOR_INTERRUPTS
#define ST_SCOPE static
#define ST_DEFINE
#include "lib/sort_template.h"

#define ST_SORT sort_by_id
#define ST_ELEMENT_TYPE Progress
#define ST_COMPARE(a, b) COMPARE((a)->id, (b)->id)
#define ST_CHECK_FOR_INTERRUPTS
#define ST_SCOPE static
#define ST_DEFINE
#include "lib/sort_template.h"

bool
greedy_suffices(const Pattern *pattern, const Answer *answer)
{
    return !(pattern->parts & ~UNIT_PARTS) && answer->occurrence == NULL && answer->unit == NULL;
}

static Moment *
times_of(const Greedy *greedy, const Progress *progress)
{
    return greedy->times + (size_t) progress->number * greedy->pass->step_count;
}

static bool
is_in_the_running(const Greedy *greedy, const Progress *progress, int64 id)
{
    if (progress != NULL)
        return progress->steps_met >= greedy->step;
    return greedy->step == 0 && is_shared(greedy->pass, id);
}

/* Whether something between two times could help a trajectory, which may not have been seen yet. */
static bool
could_improve(const Progress *progress, int64 tmin, int64 tmax)
{
    return progress == NULL ||
           !span_is_empty(span_intersection(progress->open, span_between(tmin, tmax)));
}

/* Whether a leaf is worth reading, and for which trajectory. Of too many, any number is given. */
static Verdict
judge_leaf(const Greedy *greedy, const Candidate *leaf, int64 *id)
{
    PackedIds packed = candidate_ids(leaf, greedy->step);
    int64 ids[FEW_IDS];
    int count = list_ids(greedy->pass, packed, ids, FEW_IDS);
    Verdict verdict = PRUNED_BY_ID;

    *id = leaf->link.page.block;
    if (count < 0 &&
        (greedy->step == 0 ||
         (greedy->remaining.count > 0 && may_have_ids(greedy->pass, &greedy->remaining, packed))))
        return KEPT;
    for (int i = 0; i < count; i++)
    {
        const Progress *progress = progress_lookup(greedy->table, ids[i]);

        *id = ids[i];
        if (!is_in_the_running(greedy, progress, ids[i]))
            continue;
        if (could_improve(progress, leaf->tmin, leaf->tmax))
            return KEPT;
        verdict = PRUNED_BY_TIME;
    }
    return verdict;
}

static Progress *
add_trajectory(Greedy *greedy, int64 id)
{
    int number = (int) greedy->table->members;
    bool found;
    Progress *progress = progress_insert(greedy->table, id, &found);

    progress->number = number;
    progress->open = step_condition(greedy->pass, 0)->window.period;
    greedy->times = array_reserve(greedy->times, &greedy->times_capacity,
                                  (number + 1) * greedy->pass->step_count, sizeof(Moment));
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
 * Looks for an earlier time at which the run's trajectory meets the step. A run's units are in time
 * order, so its first visible one that fits is its best.
 */
static bool
improve(Greedy *greedy, Progress *progress, Source *source, const Run *run,
        const Selection *selection)
{
    const Condition *condition = step_condition(greedy->pass, greedy->step);
    Span open = progress != NULL ? progress->open : condition->window.period;
    Moment moment;

    for (uint64 units = units_during(run, selection->maybe, open); units != 0;)
    {
        int unit = pop_lowest_bit(&units);

        CHECK_FOR_INTERRUPTS();
        condition_clip_unit(condition, run, selection, unit, &greedy->scratch);
        if (!first_open_moment(&greedy->scratch, open, &moment) ||
            !unit_counts(&source->origin, run, unit))
            continue;
        if (progress == NULL)
            progress = add_trajectory(greedy, run->id);
        progress->steps_met = (int8) (greedy->step + 1);
        progress->open.last = moment - TICK;
        times_of(greedy, progress)[greedy->step] = moment;
        return true;
    }
    return false;
}

/* Selecting holds all of a run against a halo, though a companion's first unit mostly is in it. */
static bool
starts_in_halo(Greedy *greedy, Progress *progress, Source *source, const Run *run)
{
    const Region *region = step_condition(greedy->pass, greedy->step)->window.region;

    if (region == NULL || region->kind != REGION_HALO)
        return false;

    uint64 units = label_test_filter(step_labels(greedy->pass, source, greedy->step), run);

    return improve(greedy, progress, source, run, &(Selection){.maybe = units & -units});
}

static Verdict
take_run(Greedy *greedy, Progress *progress, Source *source, const Run *run)
{
    Selection selection;

    if (!condition_may_meet(step_condition(greedy->pass, greedy->step), &run->mbb))
        return PRUNED_BY_BOX;
    if (!could_improve(progress, run->mbb.tmin, run->mbb.tmax))
        return PRUNED_BY_TIME;
    if (starts_in_halo(greedy, progress, source, run))
        return KEPT;

    Verdict verdict = select_units(greedy->pass, source, run, greedy->step, &selection);

    if (verdict == KEPT)
        improve(greedy, progress, source, run, &selection);
    return verdict;
}

/* A box around the windows of some steps. */
static Mbb
bounds_of_steps(const Pass *pass, uint64 steps)
{
    Mbb bounds = MBB_EMPTY;

    while (steps != 0)
        mbb_extend(&bounds, &step_condition(pass, pop_lowest_bit(&steps))->window.bounds);
    return bounds;
}

/* A RunsSink. */
static void
take_runs(void *context, Candidate *leaf, LeafCursor cursor)
{
    Greedy *greedy = context;
    Pass *pass = greedy->pass;
    uint64 later_steps = is_read(leaf) ? 0 : leaf->steps;
    const Mbb all_steps = bounds_of_steps(pass, later_steps | STEP_BIT(greedy->step));
    char kept[BLCKSZ];
    size_t kept_size = 0;
    int64 id = 0; /* of the last run, as one trajectory's come together */
    Progress *progress = progress_lookup(greedy->table, id);

    for (Run run; leaf_next(&cursor, &run);)
    {
        CHECK_FOR_INTERRUPTS();
        if (run.id != id)
            progress = progress_lookup(greedy->table, id = run.id);
        if (run.flags != 0 || !is_in_the_running(greedy, progress, run.id))
        {
            tally_entry(pass, 0, greedy->step, PRUNED_BY_ID);
            continue;
        }

        Mbb bounds = all_steps;

        /* Later runs cannot improve it. A trace must tell them from those outside the box. */
        if (progress != NULL && later_steps == 0 && pass->trace == NULL)
            bounds.tmax =
                span_is_empty(progress->open) ? PG_INT64_MIN : moment_floor(progress->open.last);
        if (!leaf_open_within(&cursor, &bounds, &run))
        {
            tally_entry(pass, 0, greedy->step, PRUNED_BY_BOX);
            continue;
        }

        Verdict verdict = take_run(greedy, progress, leaf->source, &run);

        if (progress == NULL && verdict == KEPT)
            progress = progress_lookup(greedy->table, id);
        tally_entry(pass, 0, greedy->step, verdict);
        if (later_steps != 0 && steps_for_run(pass, leaf->source, &run, later_steps) != 0)
        {
            memcpy(kept + kept_size, run.start, run.size);
            kept_size += run.size;
        }
    }
    keep_runs(pass->kept, cursor.block, kept, kept_size);
}

/* Returns false, and drops the step, if the leaf is not worth reading. */
static bool
keeps_leaf(Greedy *greedy, Candidate *leaf, int64 *id)
{
    Verdict verdict = judge_leaf(greedy, leaf, id);

    if (verdict != KEPT)
        drop_step(greedy->pass, leaf, greedy->step, verdict);
    return verdict == KEPT;
}

static bool
has_room(const Greedy *greedy)
{
    return greedy->table->members <= greedy->limit;
}

/* A LeafTask. */
static void
take_leaf(void *context, Candidate *leaf)
{
    Greedy *greedy = context;
    int64 id;

    if (!has_room(greedy) || !keeps_leaf(greedy, leaf, &id))
        return;
    leaf->steps &= ~STEP_BIT(greedy->step);
    read_leaf(greedy->pass, leaf, greedy->step, greedy->pass->kept, take_runs, greedy);
}

/* A RunsSink. Asks for the row of each trajectory's first unit that may improve it. */
static void
prefetch_rows(void *context, Candidate *leaf, LeafCursor cursor)
{
    const Greedy *greedy = context;
    bool has_asked = false;
    int64 asked = 0;
    Selection selection;

    for (Run run; leaf_next(&cursor, &run);)
    {
        const Progress *progress = progress_lookup(greedy->table, run.id);

        if (run.flags != 0 || (has_asked && run.id == asked) ||
            !is_in_the_running(greedy, progress, run.id))
            continue;
        leaf_open(&cursor, &run);
        select_units(greedy->pass, leaf->source, &run, greedy->step, &selection);
        if (progress != NULL)
            selection.maybe = units_during(&run, selection.maybe, progress->open);
        if (selection.maybe == 0)
            continue;
        witness_prefetch(leaf->source->witness, run_row(&run, __builtin_ctzll(selection.maybe)));
        has_asked = true;
        asked = run.id;
    }
}

/* A LeafTask. */
static void
peek_at_leaf(void *greedy, Candidate *leaf)
{
    if (leaf->source->witness != NULL && witness_needs_table(leaf->source->witness))
        peek_leaf(leaf, prefetch_rows, greedy);
}

/*
 * Most leaves are skipped because an earlier one has settled their trajectory, so it would be a
 * waste to prefetch all. A wave takes the first few of each trajectory, and leaves the others to be
 * judged by what those show.
 */
static void
take_in_waves(Greedy *greedy, const Turn *turns, int count)
{
    uint32 *claims = palloc(CLAIMS * sizeof(uint32));
    LeafList wave = {0};
    int64 id;

    for (uint32 share = 1; share == 1 || (wave.count > 0 && has_room(greedy)); share *= 2)
    {
        memset(claims, 0, CLAIMS * sizeof(uint32));
        wave.count = 0;
        for (const Turn *turn = turns; turn < turns + count; turn++)
            if ((turn->leaf->steps & STEP_BIT(greedy->step)) &&
                keeps_leaf(greedy, turn->leaf, &id) && claims[scramble(id) % CLAIMS]++ < share)
                leaves_add(&wave, turn->leaf);
        read_ahead(greedy->pass, &wave, peek_at_leaf, take_leaf, greedy);
    }
    pfree(claims);
}

static void
take_turns(Greedy *greedy, const Turn *turns, int count)
{
    for (int i = 0; i < count && has_room(greedy); i++)
    {
        if (!(turns[i].leaf->steps & STEP_BIT(greedy->step)))
            continue;
        if (is_cold(greedy->pass))
        {
            take_in_waves(greedy, turns + i, count - i);
            return;
        }
        take_leaf(greedy, turns[i].leaf);
    }
}

/* Opens the time after each trajectory's best for the step that is next. */
static void
begin_later_step(Greedy *greedy)
{
    const Pass *pass = greedy->pass;
    progress_iterator iterator;

    idset_free(&greedy->remaining);
    progress_start_iterate(greedy->table, &iterator);
    for (Progress *progress; (progress = progress_iterate(greedy->table, &iterator)) != NULL;)
        if (progress->steps_met == greedy->step)
        {
            Span later = {times_of(greedy, progress)[greedy->step - 1] + TICK, FOREVER};

            CHECK_FOR_INTERRUPTS();
            progress->open =
                span_intersection(later, step_condition(pass, greedy->step)->window.period);
            idset_add(&greedy->remaining, &pass->scheme, progress->id);
        }
    idset_normalize(&greedy->remaining);
    idset_make_guide(&greedy->remaining);
}

/* Moves the trajectories that met all steps to the front of the table, which ends its use. */
static void
give_answer(Greedy *greedy, const Answer *answer)
{
    Progress *entries = greedy->table->data;
    int count = 0;
    int64 matched_at[MAX_STEPS];

    for (uint64 i = 0; i < greedy->table->size; i++)
        if (entries[i].status == progress_SH_IN_USE &&
            entries[i].steps_met == greedy->pass->step_count)
            entries[count++] = entries[i];
    sort_by_id(entries, count);
    for (int i = 0; i < count && answer->trajectory != NULL; i++)
    {
        CHECK_FOR_INTERRUPTS();
        for (int step = 0; step < greedy->pass->step_count; step++)
            matched_at[step] = moment_round(times_of(greedy, &entries[i])[step]);
        answer->trajectory(answer->context, entries[i].id, matched_at);
    }
}

/* Uses up a frontier of leaves. Returns false, and answers nothing, if memory runs short. */
bool
greedy_search(Pass *pass, const Answer *answer)
{
    int count = pass->frontier.count;
    size_t each = 2 * sizeof(Progress) + pass->step_count * sizeof(Moment);
    Turn *turns = palloc_extended(count * sizeof(Turn), MCXT_ALLOC_HUGE);
    Greedy greedy = {.pass = pass,
                     .table = progress_create(CurrentMemoryContext, Min(count, 4096), NULL),
                     .limit = Min(pass->memory / 2, MaxAllocSize) / each};

    for (int i = 0; i < count; i++)
        turns[i] = (Turn){pass->frontier.candidates[i].tmin, &pass->frontier.candidates[i]};
    sort_turns(turns, count);
    for (; greedy.step < pass->step_count; greedy.step++)
    {
        if (greedy.step > 0)
            begin_later_step(&greedy);
        take_turns(&greedy, turns, count);
        if (!has_room(&greedy))
            return false;
    }
    give_answer(&greedy, answer);
    return true;
}
