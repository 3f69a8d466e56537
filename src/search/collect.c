#include "search/collect.h"

#include "search/prefetch.h"

typedef struct Collector
{
    Pass *pass;
    Evidence *evidence;
    uint64 steps; /* for which the leaf at hand is read */
    Promises *promises;
} Collector;

/* A RunsSink. */
static void
give_runs(void *context, Candidate *leaf, LeafCursor cursor)
{
    const Collector *collector = context;
    const Pass *pass = collector->pass;

    for (Run run; leaf_next(&cursor, &run);)
    {
        bool wanted = run.flags == 0 && evidence_wants(collector->evidence, run.id) &&
                      is_shared(pass, run.id);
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

        Piece piece = source_piece(leaf->source, run.mbb.tmin, run.mbb.tmax);

        piece.size = run.size;
        evidence_add(collector->evidence, run.id, served, &piece, run.start);
    }
}

/* A LeafTask. */
static void
read_for_all_steps(void *context, Candidate *leaf)
{
    Collector *collector = context;

    collector->steps = leaf->steps;
    leaf->steps = 0;
    read_leaf(collector->pass, leaf, __builtin_ctzll(collector->steps), collector->pass->kept,
              give_runs, collector);
}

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
        if (leaf->steps != 0 && !promise_leaf(collector->promises, leaf))
            leaves_add(crowded, leaf);
    }
    read_ahead(pass, crowded, NULL, read_for_all_steps, collector);
}

/* The pass and its promises must last until the evidence is concluded. */
Promises *
collect_leaves(Pass *pass, Evidence *evidence)
{
    Collector collector = {
        .pass = pass, .evidence = evidence, .promises = promises_begin(pass, evidence)};
    LeafList crowded = {0};

    for (uint64 waiting = pass->steps.bits; waiting != 0;)
    {
        int step = most_selective(pass, waiting);

        waiting &= ~STEP_BIT(step);
        collect_step(&collector, step, &crowded);
        if (is_first_pass(pass))
            share_exact_ids(pass, evidence_close_step(evidence, step));
    }
    promises_hand_in(collector.promises);
    return collector.promises;
}
