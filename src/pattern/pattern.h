/* A query's steps, as conditions on units and an order among them. */
#ifndef IRWI_PATTERN_PATTERN_H
#define IRWI_PATTERN_PATTERN_H

#include "pattern/condition.h"
#include "pattern/order.h"
#include "types/step.h"

/* With these, and only with these, one more unit can undo a match. */
#define SPOILING_PARTS (STEP_AVOIDING | STEP_AT_START | STEP_AT_END)

/* The arrays go by the order's numbers of conditions. */
typedef struct Pattern
{
    Order order;
    const Step **steps; /* NULL for a condition that the order does not use */
    Condition *conditions;
    uint16 parts; /* of all steps together */
} Pattern;

extern Pattern *pattern_create(Steps steps);
extern const Pattern *pattern_relaxed(const Pattern *pattern);
extern int pattern_step_of(const Pattern *pattern, int condition);
extern void pattern_trim(const Pattern *pattern, Span *windows);

#endif
