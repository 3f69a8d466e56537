#include "search/collect.h"

#include "search/prefetch.h"

/* A promised leaf is gone through once for each of its trajectories. */
#define MAX_PROMISES 8

typedef struct Collector
{
    Pass *pass;
    Evidence *evidence;
    uint64 steps; /* for which the leaf at hand is read */
    RecentLeaves *recent;
} Collector;

typedef struct Promise
{
    Collector *collector;
    Candidate *leaf;
} Promise;

/* A promise that is being kept. */
typedef struct Delivery
{
    const Pass *pass;
    int64 id;
    int step;
    RunReader *reader;
} Delivery;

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

/* A RunsSink. */
static void
deliver_runs(void *context, Candidate *leaf, LeafCursor cursor)
{
    const Delivery *delivery = context;
    const Pass *pass = delivery->pass;

    for (Run run; leaf_next(&cursor, &run);)
    {
        if (run.flags != 0 || run.id != delivery->id)
            continue;
        leaf_open(&cursor, &run);
        if (pass->trace != NULL)
            tally_entry(pass, 0, delivery->step,
                        judge_run(pass, leaf->source, &run, delivery->step));
        delivery->reader->take(delivery->reader, &run);
    }
}

/* Reading a page again costs less than the memory to keep it. */
static void
keep_promise(void *given, int64 id, int condition, RunReader *reader)
{
    const Promise *promise = given;
    Pass *pass = promise->collector->pass;
    Delivery delivery = {pass, id, condition - pass->steps.first, reader};

    reread_leaf(pass, promise->collector->recent, promise->leaf, delivery.step, deliver_runs,
                &delivery);
    promise->leaf->steps &= ~STEP_BIT(delivery.step);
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

static void
read_for_all_steps(void *context, Candidate *leaf)
{
    Collector *collector = context;

    collector->steps = leaf->steps;
    leaf->steps = 0;
    read_leaf(collector->pass, leaf, __builtin_ctzll(collector->steps), give_runs, collector);
}

/* A promised leaf keeps the steps for which it has not been read. */
static void
collect_step(Collector *collector, int step, LeafList *crowded)
{
    Pass *pass = collector->pass;
    Candidate *end = pass->frontier.candidates + pass->frontier.count;

    crowded->count = 0;
    for (Candidate *leaf = pass->frontier.candidates; leaf < end; leaf++)
    {
        if (leaf->is_collected || !(leaf->steps & STEP_BIT(step)))
            continue;
        CHECK_FOR_INTERRUPTS();
        leaf->is_collected = true;
        prune_by_ids(pass, leaf);
        if (leaf->steps != 0 && !promise_leaf(collector, leaf))
            leaves_add(crowded, leaf);
    }
    read_ahead(pass, crowded, NULL, read_for_all_steps, collector);
}

/* The pass and `recent` must last until the evidence is concluded. */
void
collect_leaves(Pass *pass, Evidence *evidence, RecentLeaves *recent)
{
    Collector *collector = palloc(sizeof(Collector));
    LeafList crowded = {0};

    *collector = (Collector){.pass = pass, .evidence = evidence, .recent = recent};
    for (uint64 waiting = pass->steps.bits; waiting != 0;)
    {
        int step = most_selective(pass, waiting);

        waiting &= ~STEP_BIT(step);
        collect_step(collector, step, &crowded);
        if (is_first_pass(pass))
            share_exact_ids(pass, evidence_close_step(evidence, step));
    }
    prefetch_promises(pass);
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
