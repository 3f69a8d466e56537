/*
 * A pass takes up to 64 conditions down the trees together. Its frontier is the pages that they
 * have yet to read. The first pass is for the steps, and any later one for what they avoid and for
 * the anchors. Within a pass, a condition is called a step, and numbered from 0.
 */
#ifndef IRWI_SEARCH_FRONTIER_H
#define IRWI_SEARCH_FRONTIER_H

#include "pattern/evidence.h"
#include "search/source.h"
#include "search/trace.h"
#include "storage/node.h"
#include "util/spool.h"

/* A page that some steps have yet to read. */
typedef struct Candidate
{
    Source *source;
    Link link;
    int8 level;
    bool has_parent;
    bool is_collected;
    uint64 steps;
    int64 tmin;
    int64 tmax;
    PackedIds ids;       /* NULL bytes stand for any */
    PackedIds *step_ids; /* if not NULL, for each step */
    uint64 used_steps;   /* for which a promise of it has been kept */
    Spool *spool;        /* for a leaf that is read: where its runs are; else NULL */
    uint64 kept_from;
    uint64 kept_to;
} Candidate;

typedef struct Frontier
{
    Candidate *candidates;
    int count;
    int capacity;
} Frontier;

typedef struct Pass
{
    const Pattern *pattern;
    ConditionSet steps;
    int step_count;  /* up to the last of them */
    bool trims_time; /* what cannot be part of a match may be left unread */
    bool is_sliced;  /* see search/slices.h */
    size_t memory;
    Trace *trace;    /* may be NULL */
    IdScheme scheme; /* of the shared ids; a source with another has no usable id sets */
    IdSet *shared;   /* every matching trajectory is among these; NULL for any */
    Frontier frontier;
    Spool *kept; /* runs for steps whose turn has not come, page by page behind their size */
    int64 reads; /* the backend's count of them when the search began */
} Pass;

extern Candidate *frontier_add(Frontier *frontier, Source *source, Link link, int level);
extern int frontier_level(const Frontier *frontier);
extern int most_selective(const Pass *pass, uint64 steps);
extern void share_ids(Pass *pass, const IdSet *ids);
extern void share_exact_ids(Pass *pass, const IdSet *ids);
extern void tally_pages(Pass *pass, Source *source, int level, int step);
extern void peek_page(const Candidate *candidate, PageCopy *page);
extern void drop_step(Pass *pass, Candidate *candidate, int step, Verdict verdict);
extern void prune_by_ids(Pass *pass, Candidate *candidate);

#define STEP_BIT(step) (UINT64CONST(1) << (step))

/* The shared ids are trimmed to this many intervals. */
#define SHARED_INTERVALS 131072

/* Whether all its steps must hold, so that each can rule out trajectories for the others. */
static inline bool
is_first_pass(const Pass *pass)
{
    return pass->steps.first == 0;
}

/* A smaller frontier is not worth a slice. */
static inline int
fewest_to_slice(int level)
{
    return level == 0 ? 128 : 16;
}

static inline bool
is_read(const Candidate *leaf)
{
    return leaf->spool != NULL;
}

static inline const Condition *
step_condition(const Pass *pass, int step)
{
    return &pass->pattern->conditions[pass->steps.first + step];
}

static inline const LabelTest *
step_labels(const Pass *pass, const Source *source, int step)
{
    return &source->origin.labels[pass->steps.first + step];
}

/* Entries are counted only for the steps proper. */
static inline void
tally_entry(const Pass *pass, int level, int step, Verdict verdict)
{
    if (pass->trace != NULL && is_first_pass(pass))
        pass->trace->tallies[level][step].entries[verdict]++;
}

static inline PackedIds
candidate_ids(const Candidate *candidate, int step)
{
    return candidate->step_ids != NULL ? candidate->step_ids[step] : candidate->ids;
}

static inline bool
may_have_ids(const Pass *pass, const IdSet *ids, PackedIds packed)
{
    return ids == NULL || packed.bytes == NULL || idset_meets(ids, &pass->scheme, packed);
}

static inline bool
is_shared(const Pass *pass, int64 id)
{
    return pass->shared == NULL || idset_contains(pass->shared, &pass->scheme, id);
}

static inline bool
shares_scheme(const Pass *pass, const Source *source)
{
    return source->tree->ids.bloom_slice == pass->scheme.bloom_slice;
}

#endif
