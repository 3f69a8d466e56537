#include "build/build.h"

#include "access/xloginsert.h"
#include "miscadmin.h"
#include "utils/memutils.h"

#include "build/heap_scan.h"
#include "build/loader.h"
#include "storage/dictionary.h"

static Tree *
tree_for_build(Relation index)
{
    Tree *tree = tree_create(index);

    tree->building = true;
    if (tree->options.id_sets == ID_SETS_BLOOM)
        tree->ids.bloom_slice = bloom_slice_for(tree->options.lambda);
    return tree;
}

/* Writes the pages that have fixed places. */
static void
write_empty_tree(const Tree *tree, ForkNumber fork)
{
    for (BlockNumber block = META_BLOCK; block <= DICTIONARY_BLOCK; block++)
    {
        Buffer buffer = ReadBufferExtended(tree->index, fork, P_NEW, RBM_NORMAL, NULL);
        char *page = BufferGetPage(buffer);

        if (BufferGetBlockNumber(buffer) != block)
            elog(ERROR, "index \"%s\" already contains data", RelationGetRelationName(tree->index));
        LockBuffer(buffer, BUFFER_LOCK_EXCLUSIVE);
        if (block == META_BLOCK)
            meta_init(page, tree);
        else if (block == ROOT_BLOCK)
            node_init(page, 1);
        else
            dictionary_init(page);
        MarkBufferDirty(buffer);
        UnlockReleaseBuffer(buffer);
    }
}

static void
load_in_bulk(HeapScan *scan)
{
    Tree *tree = scan->tree;
    size_t memory = (size_t) maintenance_work_mem * 1024;
    Gatherer *gatherer = parallel_gather(scan, memory);
    Forest forest;

    if (gatherer == NULL)
        gatherer = heap_scan_gather(scan, memory, NULL, NULL);

    Loader *loader = loader_begin(tree, gatherer, memory);

    parallel_end(scan);
    loader_make_leaves(loader, true);
    loader_make_nodes_until(loader, tree->max_children);
    loader_finish(loader, &forest);
    page_write(tree, root_of_forest(tree, &forest));
}

IndexBuildResult *
build_index(Relation heap, Relation index, IndexInfo *info)
{
    IndexBuildResult *result = palloc(sizeof(IndexBuildResult));
    MemoryContext caller = MemoryContextSwitchTo(
        AllocSetContextCreate(CurrentMemoryContext, "irwi build", ALLOCSET_DEFAULT_SIZES));
    Tree *tree = tree_for_build(index);
    HeapScan scan = {.heap = heap, .tree = tree, .info = info};

    write_empty_tree(tree, MAIN_FORKNUM);
    report_phase(tree, PHASE_SCAN);
    if (tree->options.build == BUILD_OBO)
        heap_scan_insert(&scan);
    else
        load_in_bulk(&scan);
    report_phase(tree, PHASE_LOG);
    if (RelationNeedsWAL(index))
        log_newpage_range(index, MAIN_FORKNUM, 0, RelationGetNumberOfBlocks(index), true);
    *result = (IndexBuildResult){scan.heap_rows, scan.index_rows};
    MemoryContextDelete(MemoryContextSwitchTo(caller));
    return result;
}

/* What an unlogged index is reset to after a crash. This is always logged. */
void
build_empty_index(Relation index)
{
    write_empty_tree(tree_for_build(index), INIT_FORKNUM);
    log_newpage_range(index, INIT_FORKNUM, 0, DICTIONARY_BLOCK + 1, true);
}

char *
build_phase_name(int64 phase)
{
    static char *const names[] = {
        [PHASE_INITIALIZE] = "initializing",   [PHASE_SCAN] = "scanning table",
        [PHASE_SORT] = "forming runs",         [PHASE_LEAVES] = "writing leaves",
        [PHASE_NODES] = "writing inner nodes", [PHASE_LOG] = "writing WAL"};

    return phase >= PHASE_INITIALIZE && phase <= PHASE_LOG ? names[phase] : NULL;
}
