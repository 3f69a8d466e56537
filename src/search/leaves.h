/* Reading the leaves of a frontier. A page of an insert buffer counts as a leaf already read. */
#ifndef IRWI_SEARCH_LEAVES_H
#define IRWI_SEARCH_LEAVES_H

#include "search/frontier.h"
#include "storage/leaf.h"

/* Receives the runs of one page, or what was kept of them. */
typedef void (*RunsSink)(void *context, Candidate *leaf, LeafCursor runs);

extern void add_buffer_to_frontier(Pass *pass, Source *source);
extern void read_leaf(Pass *pass, Candidate *leaf, int step, Spool *spool, RunsSink sink,
                      void *context);
extern void peek_leaf(Candidate *leaf, RunsSink sink, void *context);
extern uint64 steps_for_run(const Pass *pass, const Source *source, const Run *run, uint64 steps);
extern void keep_runs(Spool *spool, BlockNumber block, const char *runs, size_t size);
extern Verdict select_units(const Pass *pass, const Source *source, const Run *run, int step,
                            Selection *selection);
extern Verdict judge_run(const Pass *pass, const Source *source, const Run *run, int step);
extern int list_ids(const Pass *pass, PackedIds packed, int64 *ids, int most);

#endif
