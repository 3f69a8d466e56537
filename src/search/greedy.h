/*
 * The short way for steps that say nothing but which units satisfy them. Taking each as early as
 * possible is then never wrong. So it is enough to keep one time for each trajectory, to check one
 * row for each step, and to read only the leaves that could improve on that time.
 *
 * Steps take their leaves in turn and in time order. When a leaf is read, the runs that later steps
 * may want are put aside, so no page is read twice.
 */
#ifndef IRWI_SEARCH_GREEDY_H
#define IRWI_SEARCH_GREEDY_H

#include "search/frontier.h"

extern bool greedy_suffices(const Pattern *pattern, const Answer *answer);
extern bool greedy_search(Pass *pass, const Answer *answer);

#endif
