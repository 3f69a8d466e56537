/*
 * The inner levels of a pass. At each level the steps take turns, the one with the fewest
 * candidates first. A node is read for all its steps at once; when a step's nodes are done, its ids
 * narrow the shared ones and spare the later steps some of theirs.
 */
#ifndef IRWI_SEARCH_LEVELS_H
#define IRWI_SEARCH_LEVELS_H

#include "search/frontier.h"

extern void search_levels(Pass *pass, bool to_leaves);

#endif
