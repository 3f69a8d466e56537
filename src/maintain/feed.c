#include "maintain/feed.h"

#include "miscadmin.h"
#include "utils/memutils.h"

#include "build/loader.h"
#include "storage/buffer.h"
#include "tree/insert.h"

/* Writers wait once the buffer is this many times as long as a flush takes it to be. */
#define FLUSH_BACKLOG 2
#define REBUILD_BACKLOG 32

#define FLUSH_MEMORY ((size_t) 32 * 1024 * 1024)

/* About what makes one node of leaves: 2 MB, unless `fanout` is set. */
static uint32
full_buffer_pages(const Tree *tree)
{
    return 2 * tree->max_children;
}

static int64
flush_chain(Tree *tree, BufferChain chain)
{
    MemoryContext caller = MemoryContextSwitchTo(
        AllocSetContextCreate(CurrentMemoryContext, "irwi flush", ALLOCSET_DEFAULT_SIZES));
    size_t memory = Min((size_t) maintenance_work_mem * 1024, FLUSH_MEMORY);
    Gatherer *gatherer = gatherer_begin(memory, NULL);
    BufferCursor cursor = {.tree = tree, .chain = chain};
    Forest forest;

    for (PageCopy page; buffer_next(&cursor, &page);)
        gather_leaf(gatherer, tree, page.ref.block, page.image.data);
    if (cursor.flushed)
        page_lost(tree, chain.newest.block);
    gatherer_sort(gatherer);

    Loader *loader = loader_begin(tree, gatherer, memory);
    int64 units = loader->units;

    loader_make_leaves(loader, false);
    loader_make_nodes_until(loader, graft_limit(tree));
    loader_finish(loader, &forest);
    graft_buffer(tree, &forest);
    buffer_free(tree, chain);
    MemoryContextDelete(MemoryContextSwitchTo(caller));
    return units;
}

/* The caller holds the gate and FLUSH_LOCK. */
static int64
flush_locked(Tree *tree)
{
    int64 units = 0;

    for (bool resumed = true; resumed;)
    {
        BufferChain chain = buffer_start_flush(tree, &resumed);

        if (chain.pages > 0)
            units += flush_chain(tree, chain);
    }
    return units;
}

/* Moves all that was in the buffer at the call into the tree. Returns the number of units. */
int64
flush_buffer(Tree *tree)
{
    tree_lock(tree, GATE_LOCK, ShareLock);
    tree_lock(tree, FLUSH_LOCK, ExclusiveLock);

    int64 units = flush_locked(tree);

    tree_unlock(tree, FLUSH_LOCK, ExclusiveLock);
    tree_unlock(tree, GATE_LOCK, ShareLock);
    return units;
}

static bool
lock_or_give_way(Tree *tree, BlockNumber name, LOCKMODE mode, bool must)
{
    if (must)
        tree_lock(tree, name, mode);
    return must || tree_try_lock(tree, name, mode);
}

/* One writer flushes while the others go on filling. */
static void
flush_if_full(Tree *tree, uint32 pages)
{
    uint32 full = full_buffer_pages(tree);

    if (pages <= full ||
        !lock_or_give_way(tree, GATE_LOCK, ShareLock, pages > REBUILD_BACKLOG * full))
        return;
    if (lock_or_give_way(tree, FLUSH_LOCK, ExclusiveLock, pages > FLUSH_BACKLOG * full))
    {
        if (meta_read(tree).filling.pages > full)
            flush_locked(tree);
        tree_unlock(tree, FLUSH_LOCK, ExclusiveLock);
    }
    tree_unlock(tree, GATE_LOCK, ShareLock);
}

/* While irwi_reorganize holds the gate, even an unbuffered index uses its buffer. */
static void
feed_run(Tree *tree, const Run *run)
{
    if (!tree->options.buffered && tree_try_lock(tree, GATE_LOCK, ShareLock))
    {
        tree_insert(tree, run);
        tree_unlock(tree, GATE_LOCK, ShareLock);
    }
    else
        flush_if_full(tree, buffer_append(tree, run));
}

void
feed_row(Tree *tree, const Row *row)
{
    row_runs(tree, row, feed_run);
}
