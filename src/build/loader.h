/*
 * The bulk loading pipeline, from sorted fragments to pages, one level at a time. CREATE INDEX
 * and rebuilding a subtree differ in when they stop.
 */
#ifndef IRWI_BUILD_LOADER_H
#define IRWI_BUILD_LOADER_H

#include "build/gather.h"
#include "build/method.h"

/* Leaves or nodes of one level that nothing leads to yet. */
typedef struct Forest
{
    int level;
    int count;
    PageRef tops[MAX_CHILDREN];
} Forest;

/* As pg_stat_progress_create_index shows them. */
typedef enum BuildPhase
{
    PHASE_INITIALIZE = 1,
    PHASE_SCAN,
    PHASE_SORT,
    PHASE_LEAVES,
    PHASE_NODES,
    PHASE_LOG
} BuildPhase;

typedef struct Loader
{
    const Method *method;
    int64 units;
    Level level; /* its input are the pages of the level made last */
} Loader;

extern void report_phase(const Tree *tree, BuildPhase phase);
extern Loader *loader_begin(Tree *tree, Gatherer *gatherer, size_t memory);
extern void loader_make_leaves(Loader *loader, bool settles);
extern void loader_make_nodes(Loader *loader);
extern void loader_make_nodes_until(Loader *loader, int most);
extern bool loader_finish(Loader *loader, Forest *forest);
extern PageCopy *root_of_forest(Tree *tree, const Forest *forest);

#endif
