/*
 * Turning a frontier of leaves into evidence.
 *
 * A leaf that holds only a few trajectories is not read here. Each of them gets the promise of it,
 * which is kept only if the order test comes to need it. Any other leaf is read once, and gives its
 * runs. The step with the fewest leaves goes first, and its trajectories spare the others some.
 */
#ifndef IRWI_SEARCH_COLLECT_H
#define IRWI_SEARCH_COLLECT_H

#include "search/leaves.h"

extern void collect_leaves(Pass *pass, Evidence *evidence, RecentLeaves *recent);
extern void drop_unread_leaves(Pass *pass);

#endif
