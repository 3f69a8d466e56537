#include "search/collect.h"

#include "lib/stringinfo.h"

#include "search/leaves.h"

/* A promised leaf is gone through once for each of its trajectories. */
#define MAX_PROMISES 8

typedef struct Collector
{
    Pass *pass;
    Evidence *evidence;
    uint64 steps; /* for which the leaf at hand is read */

    /* The runs of the promise that was kept last, which the next step often wants too. */
    const Candidate *fetched;
    int64 fetched_id;
    StringInfoData runs;
} Collector;

typedef struct Promise
{
    Collector *collector;
    Candidate *leaf;
} Promise;

static Verdict
judge_run(const Pass *pass, const Source *source, const Run *run, int step)
{
    Selection selection;

    if (!condition_may_meet(step_condition(pass, step), &run->mbb))
        return PRUNED_BY_BOX;
    return select_units(pass, source, run, step, &selection);
}

static bool
is_wanted(const Collector *collector, int64 id)
{
    return evidence_wants(collector->evidence, id) && is_shared(collector->pass, id);
}

static Piece
piece_of(Source *source, int64 tmin, int64 tmax)
{
    return (Piece){.tmin = tmin,
                   .tmax = tmax,
                   .origin = &source->origin,
                   .serial = RelationGetRelid(source->tree->index)};
}

/* A RunsSink. */
static void
give_runs(void *context, Candidate *leaf, LeafCursor cursor)
{
    const Collector *collector = context;
    const Pass *pass = collector->pass;

    for (Run run; leaf_next(&cursor, &run);)
    {
        bool wanted = run.flags == 0 && is_wanted(collector, run.id);
        ConditionSet served = {pass->steps.first, 0};

        CHECK_FOR_INTERRUPTS();
        if (wanted)
            leaf_open(&cursor, &run);
        for (uint64 steps = collector->steps; steps != 0;)
        {
            int step = pop_lowest_bit(&steps);
            Verdict verdict = wanted ? judge_run(pass, leaf->source, &run, step) : PRUNED_BY_ID;

            tally_entry(pass, 0, step, verdict);
            served.bits |= verdict == KEPT ? STEP_BIT(step) : 0;
        }
        if (served.bits == 0)
            continue;

        Piece piece = piece_of(leaf->source, run.mbb.tmin, run.mbb.tmax);

        piece.size = run.size;
        evidence_add(collector->evidence, run.id, served, &piece, run.start);
    }
}

/* A RunsSink. The first reading puts the runs aside, for the other trajectories and steps. */
static void
copy_runs(void *context, Candidate *leaf, LeafCursor cursor)
{
    Collector *collector = context;

    if (!leaf->is_read)
        keep_runs(collector->pass, cursor.block, (const char *) cursor.runs.at,
                  bytes_left(&cursor.runs));
    for (Run run; leaf_next(&cursor, &run);)
        if (run.flags == 0 && run.id == collector->fetched_id)
        {
            leaf_open(&cursor, &run);
            appendBinaryStringInfoNT(&collector->runs, (const char *) run.start, run.size);
        }
}

static Bytes
keep_promise(Origin *origin, void *given, int64 id, int condition)
{
    const Promise *promise = given;
    Collector *collector = promise->collector;
    Pass *pass = collector->pass;
    Candidate *leaf = promise->leaf;
    int step = condition - pass->steps.first;

    if (collector->fetched != leaf || collector->fetched_id != id)
    {
        collector->fetched = leaf;
        collector->fetched_id = id;
        resetStringInfo(&collector->runs);
        read_leaf(pass, leaf, step, copy_runs, collector);
        enlargeStringInfo(&collector->runs, RUN_PADDING);
    }
    leaf->steps &= ~STEP_BIT(step);

    Bytes runs = bytes_of(collector->runs.data, collector->runs.len), traced = runs;

    for (Run run; pass->trace != NULL && run_next(&traced, &run) && run_open(&run);)
        tally_entry(pass, 0, step, judge_run(pass, leaf->source, &run, step));
    return runs;
}

/* Returns false if the leaf has too many trajectories for that. */
static bool
promise_leaf(Collector *collector, Candidate *leaf)
{
    const Pass *pass = collector->pass;
    int64 ids[MAX_PROMISES];
    int count = leaf->is_read ? -1 : list_ids(pass, leaf->ids, ids, MAX_PROMISES);
    Piece piece = piece_of(leaf->source, leaf->tmin, leaf->tmax);

    if (count <= 0)
        return count == 0;
    piece.promise = memcpy(palloc(sizeof(Promise)), &(Promise){collector, leaf}, sizeof(Promise));
    leaf->source->origin.fetch = keep_promise;
    for (int i = 0; i < count; i++)
    {
        ConditionSet served = {pass->steps.first, 0};

        for (uint64 steps = is_wanted(collector, ids[i]) ? leaf->steps : 0; steps != 0;)
        {
            int step = pop_lowest_bit(&steps);

            if (leaf->step_ids == NULL ||
                packed_ids_contain(leaf->step_ids[step], &pass->scheme, ids[i]))
                served.bits |= STEP_BIT(step);
        }
        if (served.bits != 0)
            evidence_add(collector->evidence, ids[i], served, &piece, NULL);
    }
    return true;
}

/* For all its steps at once. A promised leaf keeps those for which it has not been read. */
static void
collect_leaf(Collector *collector, Candidate *leaf)
{
    Pass *pass = collector->pass;

    CHECK_FOR_INTERRUPTS();
    leaf->is_collected = true;
    prune_by_ids(pass, leaf);
    if (leaf->steps == 0 || promise_leaf(collector, leaf))
        return;
    collector->steps = leaf->steps;
    leaf->steps = 0;
    read_leaf(pass, leaf, __builtin_ctzll(collector->steps), give_runs, collector);
}

/* The pass and its `kept` must last until the evidence is concluded. */
void
collect_leaves(Pass *pass, Evidence *evidence)
{
    Collector *collector = palloc0(sizeof(Collector));
    Candidate *leaves = pass->frontier.candidates;

    collector->pass = pass;
    collector->evidence = evidence;
    initStringInfo(&collector->runs);
    for (uint64 waiting = pass->steps.bits; waiting != 0;)
    {
        int step = most_selective(pass, waiting);

        waiting &= ~STEP_BIT(step);
        for (int i = 0; i < pass->frontier.count; i++)
            if (!leaves[i].is_collected && (leaves[i].steps & STEP_BIT(step)))
                collect_leaf(collector, &leaves[i]);
        if (is_first_pass(pass))
            share_exact_ids(pass, evidence_close_step(evidence, step));
    }
}

/* Tells the trace of the promises that nobody came to need. */
void
drop_unread_leaves(Pass *pass)
{
    for (int i = 0; i < pass->frontier.count && pass->trace != NULL; i++)
    {
        Candidate *leaf = &pass->frontier.candidates[i];

        while (leaf->steps != 0)
            drop_step(pass, leaf, __builtin_ctzll(leaf->steps), PRUNED_BY_TIME);
    }
}
