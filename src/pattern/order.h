/*
 * The order test for one trajectory: given when it satisfies each step, finds for each step the
 * times that are part of a complete match. Long lists of times spill to disk.
 */
#ifndef IRWI_SEARCH_ORDER_H
#define IRWI_SEARCH_ORDER_H

#include "types/step.h"
#include "util/spool.h"

/* Sorted, disjoint spans. The last is kept apart while it may still grow. */
typedef struct Times
{
    Spool spool;
    bool has_open;
    Span open;
} Times;

typedef struct OrderTest
{
    Steps steps;
    Times *times; /* by step */
    Times scratch;
} OrderTest;

extern void order_begin(OrderTest *test, Steps steps, size_t memory);
extern void order_add(OrderTest *test, int step, Span span);
extern bool order_solve(OrderTest *test);
extern Moment order_earliest(OrderTest *test, int step);
extern bool order_includes(OrderTest *test, int step, Span span);
extern void order_reset(OrderTest *test);
extern void order_end(OrderTest *test);

#endif
