/* Trying a query on the sketch of one trajectory. */
#ifndef IRWI_PLAN_TRIAL_H
#define IRWI_PLAN_TRIAL_H

#include "plan/guess.h"
#include "plan/sketch.h"

/* What a part of a step lets through when nothing tells better. */
#define DEFAULT_PERIOD_SHARE 0.05
#define DEFAULT_LABEL_SHARE 0.2 /* of units */
#define DEFAULT_LABELLED_ROWS 0.5

/* What one step's conditions on units find, as shares of all. */
typedef struct StepShares
{
    double rows;
    double units;
} StepShares;

extern double share_of_both(double a, double b);
extern double chance_of_parts(uint16 parts);
extern uint64 labels_taken(const Sketch *sketch, const Guess *guess);
extern double try_sketch(const Sketch *sketch, Guesses guesses, const Mbb *extent,
                         StepShares *sums);

#endif
