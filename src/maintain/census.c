/*
 * VACUUM offers unused pages for reuse, and retires orphans.
 *
 * A page that is written but not yet linked looks like an orphan. So the pages in use are noted
 * first, and the tree is sealed afterwards, which waits for the writer that is under way. What was
 * in use before and is not reached then will never be linked.
 */
#include "maintain/vacuum.h"

#include "commands/vacuum.h"
#include "storage/indexfsm.h"

#include "storage/allocate.h"
#include "tree/walk.h"

struct Census
{
    BlockNumber count;
    uint32 *generations; /* 0 for a page that is not in use, or has been reached */
};

/* Whoever has extended the file holds the new page's lock before letting go of this one. */
static BlockNumber
settled_page_count(Relation index)
{
    LockRelationForExtension(index, ExclusiveLock);

    BlockNumber count = RelationGetNumberOfBlocks(index);

    UnlockRelationForExtension(index, ExclusiveLock);
    return count;
}

static void
note_page(Tree *tree, BlockNumber block, Census *census, IndexBulkDeleteResult *stats)
{
    Buffer buffer = page_lock_block(tree, block, BUFFER_LOCK_SHARE);
    const char *page = BufferGetPage(buffer);
    bool in_use = page_is_in_use(page), reusable = page_is_reusable(tree, page);

    census->generations[block] = in_use ? page_tail(page)->generation : 0;
    UnlockReleaseBuffer(buffer);
    if (reusable)
        RecordFreeIndexPage(tree->index, block);
    stats->pages_deleted += !in_use;
    stats->pages_free += reusable;
}

Census *
census_take(Tree *tree, IndexBulkDeleteResult *stats)
{
    Census *census = palloc(sizeof(Census));

    census->count = settled_page_count(tree->index);
    census->generations = palloc_extended(census->count * sizeof(uint32), MCXT_ALLOC_HUGE);
    stats->pages_deleted = stats->pages_free = 0;
    for (BlockNumber block = 0; block < census->count; block++)
    {
        vacuum_pause();
        note_page(tree, block, census, stats);
    }
    IndexFreeSpaceMapVacuum(tree->index);
    return census;
}

static void
mark_reached(void *context, PageRef ref, PageKind kind)
{
    Census *census = context;

    if (ref.block < census->count)
        census->generations[ref.block] = 0;
}

/* Ends the census. What has been given up since it was taken is left as it is. */
void
census_retire_orphans(Tree *tree, const PageCopy *sealed, Census *census)
{
    walk_index(tree, sealed, mark_reached, census);
    for (BlockNumber block = 0; block < census->count; block++)
        if (census->generations[block] != 0)
        {
            vacuum_pause();
            page_retire(tree, (PageRef){block, census->generations[block]});
        }
    pfree(census->generations);
    pfree(census);
}
