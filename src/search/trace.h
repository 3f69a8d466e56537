/* What a search read and what it pruned, for irwi_explain, irwi_trace and the inspector. */
#ifndef IRWI_SEARCH_TRACE_H
#define IRWI_SEARCH_TRACE_H

#include "compat.h"

#include "utils/hsearch.h"

#include "core/labelset.h"
#include "storage/tree.h"
#include "types/step.h"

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

#define NOT_REACHED (-1)

typedef struct Tally
{
    int64 pages; /* a page that serves several steps counts for the first */
    int64 entries[VERDICTS];
} Tally;

typedef struct JudgedPage
{
    BlockNumber page;
    int8 verdicts[MAX_STEPS]; /* or NOT_REACHED */
} JudgedPage;

typedef struct Trace
{
    int top;
    Tally tallies[MAX_LEVEL + 1][MAX_STEPS];
    HTAB *pages;     /* of JudgedPage */
    int64 max_pages; /* the search goes down level by level, so the lowest are left out */
    LabelSet labels; /* that the steps name, as the first index numbers them */
} Trace;

extern Trace *trace_create(int64 max_pages);
extern void trace_restart(Trace *trace);
extern void trace_link(Trace *trace, BlockNumber page, int step, Verdict verdict);
extern const JudgedPage *trace_page(const Trace *trace, BlockNumber page);
extern bool trace_is_full(const Trace *trace);

#endif
