/*
 * The sequential search (thesis algorithm 7), over one index or those of a table's partitions.
 *
 * levels.c takes all steps down the inner levels together. The leaves that are left go to greedy.c
 * where that suffices, and otherwise through collect.c to the order test. What steps avoid, and a
 * trajectory's ends, are looked for afterwards and only for the trajectories still in the running.
 */
#ifndef IRWI_SEARCH_SEARCH_H
#define IRWI_SEARCH_SEARCH_H

#include "pattern/answer.h"
#include "search/trace.h"
#include "search/witness.h"

typedef struct Search Search;

extern Search *search_begin(Steps steps, Trace *trace);
extern void search_add_tree(Search *search, Tree *tree, const Meta *meta, Witness *witness);
extern bool search_may_split_names(const Search *search);
extern void search_run(Search *search, const Answer *answer);
extern bool search_run_some(Search *search, const Answer *answer);
extern void search_end(Search *search);
extern List *search_trees(const Search *search);

#endif
