/*
 * Turning a frontier of leaves into evidence.
 *
 * A leaf is promised to its trajectories, or else read once, and gives its runs. The step with the
 * fewest leaves goes first, and its trajectories spare the others some.
 */
#ifndef IRWI_SEARCH_COLLECT_H
#define IRWI_SEARCH_COLLECT_H

#include "search/promises.h"

extern Promises *collect_leaves(Pass *pass, Evidence *evidence);

#endif
