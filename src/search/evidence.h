/*
 * When which trajectory satisfies which step, collected in any order and any amount, then sorted
 * and put to the order test one trajectory at a time.
 */
#ifndef IRWI_SEARCH_EVIDENCE_H
#define IRWI_SEARCH_EVIDENCE_H

#include "compat.h"

#include "lib/stringinfo.h"

#include "pattern/order.h"
#include "util/sorter.h"

/* A unit that satisfies a step. */
typedef struct MatchedUnit
{
    int64 id;
    int step;
    int64 origin; /* with the row, tells it from every other unit */
    int64 row;
    Segment segment;
    Text label;
} MatchedUnit;

/* Receives the answer in the order of ids. Either callback may be NULL. */
typedef struct Answer
{
    void (*trajectory)(void *context, int64 id, const int64 *matched_at);
    void (*unit)(void *context, const MatchedUnit *unit);
    void *context;
} Answer;

typedef struct Evidence
{
    Steps steps;
    size_t memory;
    Sorter *sorter;
    StringInfoData record;

    /* The latest span, which the next may prolong. */
    bool has_open;
    int64 open_id;
    int open_step;
    Span open;
} Evidence;

extern Evidence *evidence_begin(Steps steps, size_t memory);
extern void evidence_add_span(Evidence *evidence, int64 id, int step, Span span);
extern void evidence_add_unit(Evidence *evidence, const MatchedUnit *unit, const SpanList *times);
extern void evidence_conclude(Evidence *evidence, const Answer *answer);

#endif
