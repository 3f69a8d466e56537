/* What a pattern finds in trajectories: which match and when, how often, and by which units. */
#ifndef IRWI_PATTERN_ANSWER_H
#define IRWI_PATTERN_ANSWER_H

#include "core/unit.h"
#include "util/interner.h"

/* A unit that takes part in a match. */
typedef struct MatchedUnit
{
    int64 id;
    int step;
    int64 row;
    Segment segment;
    Text label;
} MatchedUnit;

/* Receives the answer in the order of ids. Any callback may be NULL. */
typedef struct Answer
{
    void (*trajectory)(void *context, int64 id, const int64 *matched_at);
    void (*occurrence)(void *context, int64 id, int number, Datum *visits);
    void (*unit)(void *context, const MatchedUnit *unit);
    /* A trajectory that did not match, and that fewer units might have. */
    void (*spoilt)(void *context, int64 id);
    void *context;
} Answer;

#endif
