/*
 * The pieces of many trajectories, collected in any order and any amount, then sorted and judged
 * one trajectory at a time.
 */
#ifndef IRWI_PATTERN_EVIDENCE_H
#define IRWI_PATTERN_EVIDENCE_H

#include "core/idset.h"
#include "pattern/judge.h"

/* Some of 64 consecutive conditions. */
typedef struct ConditionSet
{
    int first;
    uint64 bits;
} ConditionSet;

typedef struct Evidence Evidence;

extern Evidence *evidence_begin(const Pattern *pattern, size_t memory);
extern void evidence_add(Evidence *evidence, int64 id, ConditionSet conditions, const Piece *piece,
                         const void *runs);
extern void evidence_add_promise(Evidence *evidence, int64 id, ConditionSet conditions);
extern void evidence_add_recording(Evidence *evidence, int64 id, ConditionSet conditions,
                                   Recording *promises);
extern const IdSet *evidence_close_step(Evidence *evidence, int step);
extern const IdSet *evidence_sift(Evidence *evidence);
extern bool evidence_wants(const Evidence *evidence, int64 id);
extern void evidence_conclude(Evidence *evidence, const Answer *answer);

#endif
