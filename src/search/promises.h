/*
 * A leaf that holds only a few trajectories need not be read in its pass. Each of them gets the
 * promise of it, which is kept only if the order test comes to need it.
 */
#ifndef IRWI_SEARCH_PROMISES_H
#define IRWI_SEARCH_PROMISES_H

#include "search/leaves.h"

typedef struct Promises Promises;

extern Promises *promises_begin(Pass *pass, Evidence *evidence);
extern bool promise_leaf(Promises *promises, Candidate *leaf);
extern void promises_hand_in(Promises *promises);
extern void promises_end(Promises *promises);

#endif
