/* Turning recordings into an answer. */
#ifndef IRWI_PATTERN_JUDGE_H
#define IRWI_PATTERN_JUDGE_H

#include "pattern/answer.h"
#include "pattern/pattern.h"
#include "pattern/recording.h"

/* Judges one trajectory after another. */
typedef struct Judge
{
    const Pattern *pattern;
    const Answer *answer;
    size_t memory;
    struct Sorter *units; /* if they are asked for */
    MemoryContext unit_context;
} Judge;

extern Judge judge_begin(const Pattern *pattern, const Answer *answer, size_t memory);
extern bool judge_recording(Judge *judge, int64 id, Recording *recording);
extern void judge_end(Judge *judge);

#endif
