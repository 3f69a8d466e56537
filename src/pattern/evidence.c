#include "pattern/evidence.h"

#include "utils/memutils.h"

#include "util/sorter.h"
#include "util/spool.h"

/* Pieces sort by id and time. */
#define SORT_KEYS 2
#define MIN_INTERVALS 1024

static const IdScheme exact_ids = {0};

/* There is a pass for the steps, and one for every 64 other conditions. */
#define MAX_PASSES (1 + (MAX_STEPS + 1 + 63) / 64)

/* The record of a piece, whose run follows, or of a pass's promises. */
typedef struct Entry
{
    Piece piece;
    Recording *promises;
    ConditionSet conditions;
} Entry;

struct Evidence
{
    const Pattern *pattern;
    MemoryContext context;
    size_t memory;
    Sorter *sorter;
    int max_intervals;
    IdSet *found; /* by step: a superset of the ids that have a piece for it */
    int64 run_count;
    int64 promise_count;
    bool is_narrowed;
    IdSet running; /* if so, of those that have one for all closed steps */
};

/* The Recording of the trajectory at hand. */
typedef struct Dossier
{
    Recording recording;
    int64 id;
    Spool entries;
    Spool runs;
    Entry promised[MAX_PASSES];
    int promised_count;
    RunImage image;
} Dossier;

Evidence *
evidence_begin(const Pattern *pattern, size_t memory)
{
    Evidence *evidence = palloc(sizeof(Evidence));
    size_t intervals = memory / 16 / pattern->order.count / sizeof(IdRange);

    *evidence = (Evidence){.pattern = pattern,
                           .context = CurrentMemoryContext,
                           .memory = memory,
                           .sorter = sorter_begin(SORT_KEYS, memory / 2, NULL),
                           .max_intervals = (int) Max(Min(intervals, 1 << 20), MIN_INTERVALS),
                           .found = palloc0(pattern->order.count * sizeof(IdSet))};
    return evidence;
}

static void
note_id(Evidence *evidence, IdSet *ids, int64 id)
{
    if (ids->count > 0 && ids->ranges[ids->count - 1].last == id)
        return;

    MemoryContext caller = MemoryContextSwitchTo(evidence->context);

    idset_add(ids, &exact_ids, id);
    if (ids->count >= 2 * evidence->max_intervals)
    {
        idset_normalize(ids);
        idset_trim(ids, evidence->max_intervals);
    }
    MemoryContextSwitchTo(caller);
}

static void
sort_entry(Sorter *sorter, int64 id, const Entry *entry, const void *runs)
{
    char record[sizeof(Entry) + RUN_MAX_SIZE];

    memcpy(record, entry, sizeof(Entry));
    if (entry->piece.size > 0)
        memcpy(record + sizeof(Entry), runs, entry->piece.size);
    sorter_add(sorter, (int64[]){id, entry->piece.tmin}, record, sizeof(Entry) + entry->piece.size);
}

static void
note_steps(Evidence *evidence, int64 id, ConditionSet conditions)
{
    for (uint64 bits = conditions.bits; bits != 0;)
    {
        int condition = conditions.first + pop_lowest_bit(&bits);

        if (condition < evidence->pattern->order.count)
            note_id(evidence, &evidence->found[condition], id);
    }
}

/* The piece is one run, of `piece->size` bytes. */
void
evidence_add(Evidence *evidence, int64 id, ConditionSet conditions, const Piece *piece,
             const void *runs)
{
    sort_entry(evidence->sorter, id, &(Entry){*piece, NULL, conditions}, runs);
    note_steps(evidence, id, conditions);
    evidence->run_count++;
}

/* Announces a piece that is not read yet. */
void
evidence_add_promise(Evidence *evidence, int64 id, ConditionSet conditions)
{
    note_steps(evidence, id, conditions);
    evidence->promise_count++;
}

/* All that a pass has announced for a trajectory. Its positions must count its pieces. */
void
evidence_add_recording(Evidence *evidence, int64 id, ConditionSet conditions, Recording *promises)
{
    sort_entry(evidence->sorter, id, &(Entry){.promises = promises, .conditions = conditions},
               NULL);
}

/* Says that all pieces for a step are in. Returns a superset of the trajectories still running. */
const IdSet *
evidence_close_step(Evidence *evidence, int step)
{
    IdSet *found = &evidence->found[step];

    idset_normalize(found);
    if (evidence->is_narrowed)
    {
        idset_intersect(&evidence->running, found);
        idset_trim(&evidence->running, 2 * evidence->max_intervals);
        idset_free(found);
    }
    else
        evidence->running = *found;
    *found = (IdSet){0};
    evidence->is_narrowed = true;
    idset_make_guide(&evidence->running);
    return &evidence->running;
}

/* False only for a trajectory that cannot match. */
bool
evidence_wants(const Evidence *evidence, int64 id)
{
    return !evidence->is_narrowed || idset_contains(&evidence->running, &exact_ids, id);
}

static bool
serves(const Entry *entry, int condition)
{
    unsigned bit = condition - entry->conditions.first;

    return bit < 64 && (entry->conditions.bits >> bit & 1);
}

static Recording *
promises_for(const Dossier *dossier, int condition)
{
    for (int i = 0; i < dossier->promised_count; i++)
        if (serves(&dossier->promised[i], condition))
            return dossier->promised[i].promises;
    return NULL;
}

/* Moves `number` on to the next entry for a condition, and not past it. */
static bool
find_entry(Dossier *dossier, int condition, uint64 *number, Entry *entry)
{
    for (; *number * sizeof(Entry) < dossier->entries.size; ++*number)
    {
        CHECK_FOR_INTERRUPTS();
        spool_read(&dossier->entries, *number * sizeof(Entry), entry, sizeof(Entry));
        if (serves(entry, condition))
            return true;
    }
    return false;
}

/* Merges runs and promises. The position has the number of an entry above that of a promise. */
static bool
next_piece(Recording *recording, int condition, uint64 *position, Piece *piece)
{
    Dossier *dossier = (Dossier *) recording;
    Recording *promises = promises_for(dossier, condition);
    uint64 number = *position >> 32, promise = (uint32) *position;
    Entry entry;
    bool has_run = find_entry(dossier, condition, &number, &entry);
    bool has_promise =
        promises != NULL && promises->next_piece(promises, condition, &promise, piece);

    if (has_run && (!has_promise || entry.piece.tmin < piece->tmin))
    {
        *piece = entry.piece;
        number++;
        promise -= has_promise;
    }
    *position = number << 32 | promise;
    return has_run || has_promise;
}

static void
read_piece(Recording *recording, int condition, const Piece *piece, RunReader *reader)
{
    Dossier *dossier = (Dossier *) recording;

    if (piece->promise != NULL)
    {
        Recording *promises = promises_for(dossier, condition);

        promises->read(promises, condition, piece, reader);
        return;
    }
    spool_read(&dossier->runs, piece->offset, dossier->image.bytes, piece->size);
    read_lone_run(bytes_of(dossier->image.bytes, piece->size), reader);
}

/* Takes the records with the id of the given one. Returns whether another follows. */
static bool
fill_dossier(Evidence *evidence, Dossier *dossier, SortRecord *record)
{
    bool more = true, is_wanted = evidence_wants(evidence, record->keys[0]);
    Entry entry;

    dossier->id = record->keys[0];
    dossier->promised_count = 0;
    spool_truncate(&dossier->entries, 0);
    spool_truncate(&dossier->runs, 0);
    for (; more && record->keys[0] == dossier->id; more = sorter_next(evidence->sorter, record))
    {
        CHECK_FOR_INTERRUPTS();
        if (!is_wanted)
            continue;
        memcpy(&entry, record->data, sizeof(entry));
        if (entry.promises != NULL)
        {
            dossier->promised[dossier->promised_count++] = entry;
            continue;
        }
        entry.piece.offset = dossier->runs.size;
        spool_append(&dossier->entries, &entry, sizeof(entry));
        spool_append(&dossier->runs, (const char *) record->data + sizeof(entry), entry.piece.size);
    }
    return more;
}

/* Passes the pieces of a trajectory that is still in the running on to another sort. */
static void
keep_dossier(Evidence *evidence, Dossier *dossier, Sorter *kept, IdSet *ids)
{
    Entry entry;

    note_id(evidence, ids, dossier->id);
    for (int i = 0; i < dossier->promised_count; i++)
        sort_entry(kept, dossier->id, &dossier->promised[i], NULL);
    for (uint64 at = 0; at < dossier->entries.size; at += sizeof(entry))
    {
        CHECK_FOR_INTERRUPTS();
        spool_read(&dossier->entries, at, &entry, sizeof(entry));
        spool_read(&dossier->runs, entry.piece.offset, dossier->image.bytes, entry.piece.size);
        sort_entry(kept, dossier->id, &entry, dossier->image.bytes);
    }
}

/* Uses up the sorter. Unless `kept` is NULL, the matches go there, and their ids to `ids`. */
static void
judge_all(Evidence *evidence, Judge *judge, Sorter *kept, IdSet *ids)
{
    Dossier *dossier = palloc0(sizeof(Dossier));
    MemoryContext own =
        AllocSetContextCreate(CurrentMemoryContext, "irwi trajectory", 32768, 32768, 262144);
    SortRecord record;

    dossier->recording = (Recording){next_piece, read_piece};
    spool_init(&dossier->entries, evidence->memory / 8);
    spool_init(&dossier->runs, evidence->memory / 8);
    sorter_sort(evidence->sorter);
    for (bool more = sorter_next(evidence->sorter, &record); more;)
    {
        more = fill_dossier(evidence, dossier, &record);
        if (dossier->entries.size == 0 && dossier->promised_count == 0)
            continue;

        MemoryContext caller = MemoryContextSwitchTo(own);

        if (judge_recording(judge, dossier->id, &dossier->recording) && kept != NULL)
            keep_dossier(evidence, dossier, kept, ids);
        MemoryContextSwitchTo(caller);
        MemoryContextReset(own);
    }
    MemoryContextDelete(own);
    spool_free(&dossier->entries);
    spool_free(&dossier->runs);
    sorter_end(evidence->sorter);
}

/*
 * Once all steps are closed, drops the trajectories that fail whatever the spoiling parts say, so
 * that nothing need be read of them for those. Returns a superset of the others. Where pieces are
 * mostly promises, those for the spoiling parts will be too, and cost less than judging twice.
 */
const IdSet *
evidence_sift(Evidence *evidence)
{
    static const Answer nothing;

    if (evidence->promise_count > evidence->run_count)
        return &evidence->running;

    Judge judge = judge_begin(pattern_relaxed(evidence->pattern), &nothing, evidence->memory / 4);
    Sorter *kept = sorter_begin(SORT_KEYS, evidence->memory / 2, NULL);
    IdSet ids = {0};

    judge_all(evidence, &judge, kept, &ids);
    idset_normalize(&ids);
    idset_free(&evidence->running);
    evidence->running = ids;
    evidence->sorter = kept;
    return &evidence->running;
}

/* Gives the answer, and ends the evidence. */
void
evidence_conclude(Evidence *evidence, const Answer *answer)
{
    Judge judge = judge_begin(evidence->pattern, answer, evidence->memory / 4);

    judge_all(evidence, &judge, NULL, NULL);
    judge_end(&judge);
}
