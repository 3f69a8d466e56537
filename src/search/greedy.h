/*
 * Without `within`, taking each step as early as possible is never wrong. So it is enough to keep
 * one time for each trajectory, to check one row for each step, and to read only the leaves that
 * could improve on that time.
 */
#ifndef IRWI_SEARCH_GREEDY_H
#define IRWI_SEARCH_GREEDY_H

#include "search/search.h"

/* A trajectory that satisfies the first step. */
typedef struct Progress
{
    int64 id;
    Span open; /* when the current step would still be an improvement */
    int number;
    int8 steps_met;
    char status;
} Progress;

typedef struct Greedy
{
    Search *search;
    struct progress_hash *table;
    int limit;
    bool is_full;  /* the trajectories that are not in the table need other treatment */
    Moment *times; /* by number and step */
    int times_capacity;
    IdSet remaining; /* those that have met all steps before the current one */
    SpanList scratch;
} Greedy;

extern Greedy *greedy_begin(Search *search, bool is_usable);
extern Progress *greedy_find(Greedy *greedy, int64 id);
extern Verdict greedy_judge_leaf(Greedy *greedy, const Candidate *leaf, int step);
extern Verdict greedy_judge_times(const Progress *progress, int step, int64 tmin, int64 tmax);
extern void greedy_take_run(Greedy *greedy, Progress *progress, Source *source, const Run *run,
                            const Selection *selection, int step);
extern void greedy_end_step(Greedy *greedy, int step);
extern void greedy_answer(Greedy *greedy, const Answer *answer);
extern void greedy_testify(Greedy *greedy, Evidence *evidence);

#endif
