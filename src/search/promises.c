#include "search/promises.h"

#include "core/keyed.h"
#include "search/prefetch.h"

/* A promised leaf is gone through once for each of its trajectories. */
#define MAX_PROMISES 8

struct Promises
{
    Pass *pass;
    Evidence *evidence;
    Keyed *leaves; /* an id, and the number of a candidate */
    int count;
    int capacity;

    /* The leaves read for the trajectory at hand that no later one wants. */
    const struct OwnPromises *reader;
    Spool own_runs;
};

/* One trajectory's promises, as a Recording. */
typedef struct OwnPromises
{
    Recording recording;
    Promises *all;
    int64 id;
    Keyed *leaves; /* once they are sorted, with times instead of the id */
    int count;
    bool is_sorted;
} OwnPromises;

/* A promise that is being kept. */
typedef struct Delivery
{
    const Pass *pass;
    int64 id;
    int step;
    Spool *spool;
    RunReader *reader;
} Delivery;

Promises *
promises_begin(Pass *pass, Evidence *evidence)
{
    Promises *promises = palloc(sizeof(Promises));

    *promises = (Promises){.pass = pass, .evidence = evidence};
    spool_init(&promises->own_runs, pass->memory / 8);
    return promises;
}

static bool
is_promised(const Pass *pass, const Candidate *leaf, int step, int64 id)
{
    return (leaf->steps & STEP_BIT(step)) &&
           (leaf->step_ids == NULL || packed_ids_contain(leaf->step_ids[step], &pass->scheme, id));
}

static void
add_promise(Promises *promises, const Candidate *leaf, int64 id)
{
    const Pass *pass = promises->pass;
    ConditionSet served = {pass->steps.first, 0};

    for (uint64 steps = leaf->steps; steps != 0;)
    {
        int step = pop_lowest_bit(&steps);

        served.bits |= is_promised(pass, leaf, step, id) ? STEP_BIT(step) : 0;
    }
    if (served.bits == 0)
        return;
    evidence_add_promise(promises->evidence, id, served);
    promises->leaves =
        array_reserve(promises->leaves, &promises->capacity, promises->count + 1, sizeof(Keyed));
    promises->leaves[promises->count++] = (Keyed){id, leaf - pass->frontier.candidates};
}

static bool
is_wanted(const Promises *promises, int64 id)
{
    return evidence_wants(promises->evidence, id) && is_shared(promises->pass, id);
}

/* For all its steps. Returns false if the leaf has too many trajectories for that. */
bool
promise_leaf(Promises *promises, Candidate *leaf)
{
    int64 ids[MAX_PROMISES];
    int count = is_read(leaf) ? -1 : list_ids(promises->pass, leaf->ids, ids, MAX_PROMISES);

    for (int i = 0; i < count; i++)
        if (is_wanted(promises, ids[i]))
            add_promise(promises, leaf, ids[i]);
    return count >= 0;
}

static Candidate *
leaf_of(const OwnPromises *own, uint64 position)
{
    return &own->all->pass->frontier.candidates[own->leaves[position].value];
}

static void
sort_by_time(OwnPromises *own)
{
    for (int i = 0; i < own->count; i++)
        own->leaves[i].key = leaf_of(own, i)->tmin;
    keyed_sort(own->leaves, own->count);
    own->is_sorted = true;
}

static bool
next_promise(Recording *recording, int condition, uint64 *position, Piece *piece)
{
    OwnPromises *own = (OwnPromises *) recording;
    const Pass *pass = own->all->pass;

    if (!own->is_sorted)
        sort_by_time(own);
    while (*position < (uint64) own->count)
    {
        Candidate *leaf = leaf_of(own, (*position)++);

        if (!is_promised(pass, leaf, condition - pass->steps.first, own->id))
            continue;
        *piece = source_piece(leaf->source, leaf->tmin, leaf->tmax);
        piece->promise = leaf;
        return true;
    }
    return false;
}

/* A RunsSink. The first reading puts the runs aside, for the other steps and trajectories. */
static void
deliver_runs(void *context, Candidate *leaf, LeafCursor cursor)
{
    const Delivery *delivery = context;
    const Pass *pass = delivery->pass;

    if (!is_read(leaf))
        keep_runs(delivery->spool, cursor.block, (const char *) cursor.runs.at,
                  bytes_left(&cursor.runs));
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

static bool
is_wanted_after(const Promises *promises, const Candidate *leaf, int64 id)
{
    int64 ids[MAX_PROMISES];
    int count = list_ids(promises->pass, leaf->ids, ids, MAX_PROMISES);

    for (int i = 0; i < count; i++)
        if (ids[i] > id && is_wanted(promises, ids[i]))
            return true;
    return false;
}

/* Memory that is used again costs far less than new memory. */
static void
change_reader(Promises *promises, const OwnPromises *reader)
{
    const OwnPromises *last = promises->reader;

    for (int i = 0; last != NULL && i < last->count; i++)
        if (leaf_of(last, i)->spool == &promises->own_runs)
            leaf_of(last, i)->spool = NULL;
    spool_truncate(&promises->own_runs, 0);
    promises->reader = reader;
}

static void
keep_promise(Recording *recording, int condition, const Piece *piece, RunReader *reader)
{
    const OwnPromises *own = (const OwnPromises *) recording;
    Promises *all = own->all;
    Candidate *leaf = piece->promise;
    Delivery delivery = {all->pass, own->id, condition - all->pass->steps.first, &all->own_runs,
                         reader};

    if (all->reader != own)
        change_reader(all, own);
    if (!is_read(leaf) && is_wanted_after(all, leaf, own->id))
        delivery.spool = all->pass->kept;
    read_leaf(all->pass, leaf, delivery.step, delivery.spool, deliver_runs, &delivery);
    leaf->used_steps |= STEP_BIT(delivery.step);
}

/* Which promises will be kept is not known, but most trajectories need the first for each step. */
static void
prefetch_first_leaves(OwnPromises *own)
{
    const Pass *pass = own->all->pass;
    Piece piece = {0};

    for (uint64 steps = pass->steps.bits; steps != 0;)
        if (next_promise(&own->recording, pass->steps.first + pop_lowest_bit(&steps), &(uint64){0},
                         &piece))
            prefetch_candidate(piece.promise);
}

/* Gives the evidence each trajectory's promises, once the pass has made them all. */
void
promises_hand_in(Promises *promises)
{
    Keyed *end = promises->leaves + promises->count;

    keyed_sort(promises->leaves, promises->count);
    for (Keyed *next = promises->leaves; next < end;)
    {
        OwnPromises own = {{next_promise, keep_promise}, promises, next->key, next};

        CHECK_FOR_INTERRUPTS();
        for (; next < end && next->key == own.id; next++)
            own.count++;
        if (!evidence_wants(promises->evidence, own.id))
            continue;
        if (is_cold(promises->pass))
            prefetch_first_leaves(&own);
        evidence_add_recording(promises->evidence, own.id, promises->pass->steps,
                               memcpy(palloc(sizeof(own)), &own, sizeof(own)));
    }
}

/* Tells the trace of the promises that nobody came to need. */
void
promises_end(Promises *promises)
{
    Pass *pass = promises->pass;

    spool_free(&promises->own_runs);
    for (int i = 0; i < pass->frontier.count && pass->trace != NULL; i++)
    {
        Candidate *leaf = &pass->frontier.candidates[i];

        for (uint64 steps = leaf->steps & ~leaf->used_steps; steps != 0;)
            drop_step(pass, leaf, pop_lowest_bit(&steps), PRUNED_BY_TIME);
    }
}
