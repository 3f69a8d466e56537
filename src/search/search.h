/*
 * The sequential search (thesis algorithm 7), over one index or those of a table's partitions.
 *
 * levels.c takes all steps down the inner levels together. leaves.c then reads the leaves that
 * are left, each at most once, and gives their runs to greedy.c or, where that will not do, to
 * evidence.c.
 */
#ifndef IRWI_SEARCH_SEARCH_H
#define IRWI_SEARCH_SEARCH_H

#include "core/labelset.h"
#include "search/evidence.h"
#include "search/witness.h"
#include "storage/meta.h"
#include "storage/node.h"

/* What became of an entry for a step. In a leaf, the entries are runs. */
typedef enum Verdict
{
    KEPT,
    PRUNED_BY_BOX,
    PRUNED_BY_LABEL,
    PRUNED_BY_TIME,
    PRUNED_BY_ID,
    VERDICTS
} Verdict;

typedef struct Tally
{
    int64 pages; /* a page that serves several steps counts for the first */
    int64 entries[VERDICTS];
} Tally;

typedef struct Trace
{
    int top;
    Tally tallies[MAX_LEVEL + 1][MAX_STEPS];

    /* If not NULL, hears of each link followed or not. The last word on a page and step holds. */
    void (*verdict)(void *context, BlockNumber page, int step, Verdict verdict);
    void *context;
} Trace;

/* One index. */
typedef struct Source
{
    Tree *tree;
    Meta meta;
    Witness *witness;            /* NULL if the caller checks visibility */
    LabelSet *labels[MAX_STEPS]; /* NULL for any */
    LabelSet all_labels;
    LabelSet with_total; /* all of them and LABEL_TOTAL */
    int64 pages_tallied;
} Source;

/* A page that some steps have yet to read. */
typedef struct Candidate
{
    Source *source;
    Link link;
    int8 level;
    bool has_parent;
    bool is_read;
    uint64 steps;
    int64 tmin;
    int64 tmax;
    PackedIds ids;       /* NULL bytes stand for any */
    PackedIds *step_ids; /* if not NULL, for each step */
    uint64 kept_from;    /* for a leaf that is read: its runs in the search's `kept` */
    uint64 kept_to;
} Candidate;

typedef struct Frontier
{
    Candidate *candidates;
    int count;
    int capacity;
} Frontier;

typedef struct Search
{
    Steps steps;
    Window windows[MAX_STEPS];
    size_t memory;
    List *sources;
    Trace *trace; /* may be NULL */

    IdScheme scheme; /* of the shared ids; a source with another has no usable id sets */
    IdSet *shared;   /* every matching trajectory is among these; NULL for any */
    Frontier frontier;
    Spool kept; /* runs for steps whose turn has not come, page by page behind their size */
} Search;

extern Search *search_begin(Steps steps, Trace *trace);
extern void search_add_index(Search *search, Relation index, Witness *witness);
extern void search_run(Search *search, const Answer *answer);

/* Between the parts of the search. */
extern Candidate *frontier_add(Frontier *frontier, Source *source, Link link, int level);
extern void tally_pages(Search *search, Source *source, int level, int step);
extern void drop_step(Search *search, Candidate *candidate, int step, Verdict verdict);
extern void search_levels(Search *search);
extern void search_buffer(Search *search, Source *source);
extern void search_leaves(Search *search, const Answer *answer);

static inline PackedIds
candidate_ids(const Candidate *candidate, int step)
{
    return candidate->step_ids != NULL ? candidate->step_ids[step] : candidate->ids;
}

static inline bool
may_have_ids(const Search *search, const IdSet *ids, PackedIds packed)
{
    return ids == NULL || packed.bytes == NULL || idset_meets(ids, &search->scheme, packed);
}

static inline bool
is_shared(const Search *search, int64 id)
{
    return search->shared == NULL || idset_contains(search->shared, &search->scheme, id);
}

static inline bool
shares_scheme(const Search *search, const Source *source)
{
    return source->tree->ids.bloom_slice == search->scheme.bloom_slice;
}

#endif
