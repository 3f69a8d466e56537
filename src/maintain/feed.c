#include "maintain/feed.h"

#include "miscadmin.h"
#include "utils/memutils.h"

#include "build/batch.h"
#include "maintain/merge.h"
#include "maintain/tiers.h"
#include "storage/buffer.h"
#include "tree/seal.h"

/* No step of a flush takes more pages, however long the buffer has grown. */
#define STEP_PAGES 64

/* At these lengths of the buffer, writers wait for the one that flushes, and for a seal to end. */
#define FLUSH_BACKLOG 1024
#define SEAL_BACKLOG 8192

/* Every query reads the whole buffer, so it is short: 16 pages unless `fanout` is set, or one. */
static uint32
buffer_limit(const Tree *tree)
{
    return spares_merges(tree) ? Max(tree->max_children / 8, 2) : 1;
}

/* Lists the part's pages in `refs`. */
static Batch *
read_part(Tree *tree, BufferChain part, PageRef *refs)
{
    BufferCursor cursor = buffer_part_cursor(tree, part);
    Batch *batch = batch_begin(tree);
    int count = 0;

    buffer_close(tree, part);
    for (PageCopy page; buffer_next(&cursor, &page);)
    {
        refs[count++] = page.ref;
        batch_add(batch, &page);
    }
    if (cursor.flushed)
        page_lost(tree, cursor.chain.newest.block);
    if (batch_units(batch) == 0)
        page_damaged(tree, part.newest.block, "a page of the insert buffer is empty");
    return batch;
}

static bool
move_part(Spine *spine, BufferChain part, int64 *units)
{
    Tree *tree = spine->tree;
    PageRef refs[STEP_PAGES];
    Batch *batch = read_part(tree, part, refs);
    int count = batch_arrange(batch);

    if (!spine_can_take(spine, count))
        return false;

    Brood leaves = write_leaves(tree, batch, count);

    meta_upgrade(tree);
    spine_graft(spine, &leaves, part.pages);
    for (uint32 i = 0; i < part.pages; i++)
        page_free(tree, refs[i]);
    *units += batch_units(batch);
    tree_report(tree, "flushed %d units", batch_units(batch));
    return true;
}

/*
 * Moves the oldest pages of the flushing chain into the tree, and adds their units to `units`.
 * Returns false if a seal leaves no room for them. The caller holds TREE_LOCK.
 *
 * A cancel waits for the step, which is short. Otherwise a statement_timeout below its length would
 * undo it each time.
 */
static bool
flush_step(Tree *tree, BufferChain flushing, int64 *units)
{
    MemoryContext context =
        AllocSetContextCreate(CurrentMemoryContext, "irwi flush", ALLOCSET_DEFAULT_SIZES);
    MemoryContext caller = MemoryContextSwitchTo(context);

    HOLD_CANCEL_INTERRUPTS();

    Spine *spine = spine_read(tree);
    bool has_moved = spine_can_take(spine, Min(flushing.pages, STEP_PAGES)) &&
                     move_part(spine, buffer_oldest(tree, flushing, STEP_PAGES), units);

    RESUME_CANCEL_INTERRUPTS();
    MemoryContextSwitchTo(caller);
    MemoryContextDelete(context);
    return has_moved;
}

/* Works off the flushing chain, and then what was the filling chain. */
static bool
flush_chains(Tree *tree, int64 *units)
{
    int chains = meta_read(tree).flushing.pages > 0 ? 2 : 1;

    while (chains > 0)
    {
        CHECK_FOR_INTERRUPTS();

        BufferChain flushing = buffer_start_flush(tree);

        if (flushing.pages > 0 && !flush_step(tree, flushing, units))
            return false;
        chains -= flushing.pages <= STEP_PAGES;
    }
    return true;
}

/* Moves all that was in the buffer at the call into the tree. Returns the number of units. */
int64
flush_buffer(Tree *tree)
{
    int64 units = 0;

    for (;;)
    {
        tree_lock(tree, TREE_LOCK, ExclusiveLock);

        bool is_done = flush_chains(tree, &units);

        tree_unlock(tree, TREE_LOCK, ExclusiveLock);
        if (is_done)
            return units;
        seal_await_end(tree);
    }
}

/* One writer takes a step while the others go on filling. */
static void
make_room(Tree *tree)
{
    Meta meta = meta_read(tree);
    uint32 backlog = meta.filling.pages + meta.flushing.pages;
    int64 units = 0;

    if (backlog >= FLUSH_BACKLOG)
        tree_lock(tree, TREE_LOCK, ExclusiveLock);
    else if (!tree_try_lock(tree, TREE_LOCK, ExclusiveLock))
        return;

    BufferChain flushing = buffer_start_flush(tree);
    bool has_room = flushing.pages == 0 || flush_step(tree, flushing, &units);

    if (has_room)
        merge_what_is_due(tree);
    tree_unlock(tree, TREE_LOCK, ExclusiveLock);
    if (!has_room && backlog >= SEAL_BACKLOG)
        seal_await_end(tree);
}

static void
feed_run(Tree *tree, const Run *run)
{
    tree->respite -= run->count;
    if (buffer_append(tree, run, buffer_limit(tree)))
        return;
    make_room(tree);
    if (!buffer_append(tree, run, NO_BUFFER_LIMIT))
        page_damaged(tree, META_BLOCK, WRONG_BUFFER_LENGTH);
}

void
feed_row(Tree *tree, const Row *row)
{
    row_runs(tree, row, feed_run);
}
