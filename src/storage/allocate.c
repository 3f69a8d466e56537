#include "storage/allocate.h"

#include "access/transam.h"
#include "storage/freespace.h"
#include "storage/procarray.h"
#include "utils/snapmgr.h"

#include "storage/fault.h"

/* The free space map tells the two kinds of unused pages apart by their sizes. */
#define FREE_SPACE (BLCKSZ / 2)
#define RETIRED_SPACE (BLCKSZ / 4)

#define REVIEWED_PAGES 256

/* A page that is new was left by a crash or an error just after the file grew. */
bool
page_is_in_use(const char *page)
{
    return !PageIsNew((Page) page) && page_tail(page)->kind != PAGE_FREE &&
           !(page_tail(page)->flags & PAGE_RETIRED);
}

bool
block_is_in_use(Tree *tree, BlockNumber block)
{
    Buffer buffer = page_lock_block(tree, block, BUFFER_LOCK_SHARE);
    bool in_use = page_is_in_use(BufferGetPage(buffer));

    UnlockReleaseBuffer(buffer);
    return in_use;
}

bool
page_is_reusable(const Tree *tree, const char *page)
{
    if (PageIsNew((Page) page) || page_tail(page)->kind == PAGE_FREE)
        return true;
    return (page_tail(page)->flags & PAGE_RETIRED) &&
           GlobalVisTestIsRemovableFullXid(tree->readers, page_tail(page)->retired_at);
}

static void
map_page(Tree *tree, BlockNumber block, Size space)
{
    RecordPageWithFreeSpace(tree->index, block, space);
    FreeSpaceMapVacuumRange(tree->index, block, block + 1);
}

/*
 * Takes a page with at least `space` off the map, and locks it. The map is only a hint, and can
 * hand one page to two backends, so it skips those that are locked or in use.
 */
static Buffer
lock_mapped_page(Tree *tree, Size space)
{
    for (BlockNumber block;
         (block = GetPageWithFreeSpace(tree->index, space)) != InvalidBlockNumber;)
    {
        Buffer buffer = ReadBuffer(tree->index, block);

        RecordPageWithFreeSpace(tree->index, block, 0);
        if (ConditionalLockBuffer(buffer))
        {
            if (!page_is_in_use(BufferGetPage(buffer)))
                return buffer;
            LockBuffer(buffer, BUFFER_LOCK_UNLOCK);
        }
        ReleaseBuffer(buffer);
    }
    return InvalidBuffer;
}

/*
 * Looks at some retired pages, and maps those as free whose time has come. All go back on the map
 * only at the end, or it would offer the same ones again. Returns whether any is free.
 */
static bool
review_retired_pages(Tree *tree)
{
    BlockNumber blocks[REVIEWED_PAGES];
    bool is_free[REVIEWED_PAGES];
    int count = 0, waiting = 0;

    for (; count < REVIEWED_PAGES; count++)
    {
        Buffer buffer = lock_mapped_page(tree, RETIRED_SPACE);

        if (!BufferIsValid(buffer))
            break;
        blocks[count] = BufferGetBlockNumber(buffer);
        is_free[count] = page_is_reusable(tree, BufferGetPage(buffer));
        waiting += !is_free[count];
        UnlockReleaseBuffer(buffer);
    }
    for (int i = 0; i < count; i++)
        map_page(tree, blocks[i], is_free[i] ? FREE_SPACE : RETIRED_SPACE);
    tree->waiting_pages = Max(tree->waiting_pages, waiting);
    return waiting < count;
}

/*
 * For a page that the map calls free. Whoever said so may know of later commits than this backend,
 * which by itself looks at the others' snapshots only once for each of its own.
 */
static bool
confirm_reusable(const Tree *tree, const char *page)
{
    if (!page_is_reusable(tree, page))
        GetOldestNonRemovableTransactionId(NULL);
    return page_is_reusable(tree, page);
}

/* After a review in vain, a statement makes no more: its own snapshot keeps what it retires. */
static Buffer
lock_free_page(Tree *tree)
{
    for (;;)
    {
        Buffer buffer = lock_mapped_page(tree, FREE_SPACE);

        if (!BufferIsValid(buffer))
        {
            tree->shuns_retired = tree->shuns_retired || !review_retired_pages(tree);
            if (tree->shuns_retired)
                return InvalidBuffer;
        }
        else if (confirm_reusable(tree, BufferGetPage(buffer)))
            return buffer;
        else
        {
            BlockNumber block = BufferGetBlockNumber(buffer);

            UnlockReleaseBuffer(buffer);
            map_page(tree, block, RETIRED_SPACE);
        }
    }
}

static Buffer
lock_new_page(Tree *tree)
{
    bool shared = !tree->building && !RELATION_IS_LOCAL(tree->index);

    if (shared)
        LockRelationForExtension(tree->index, ExclusiveLock);

    Buffer buffer = extend_and_lock(tree->index);

    if (shared)
        UnlockRelationForExtension(tree->index, ExclusiveLock);
    if (!PageIsNew(BufferGetPage(buffer)))
    {
        /* A map left over from before a crash led someone else here first. */
        UnlockReleaseBuffer(buffer);
        return InvalidBuffer;
    }
    tree->known_blocks = BufferGetBlockNumber(buffer) + 1;
    return buffer;
}

/* Writes an image to an unused page and sets its `ref`. Until linked, the page is an orphan. */
void
page_create(Tree *tree, PageCopy *page)
{
    Buffer buffer = lock_free_page(tree);

    while (!BufferIsValid(buffer))
        buffer = lock_new_page(tree);

    PageTail *tail = page_tail(page->image.data);
    Change change = change_begin(tree);

    tail->generation = page_tail(BufferGetPage(buffer))->generation + 1;
    page->ref = (PageRef){BufferGetBlockNumber(buffer), tail->generation};
    change_replace(&change, buffer, page->image.data);
    change_commit(&change);
}

/* Returns InvalidBuffer if someone else has already given the page up. */
static Buffer
lock_to_give_up(Tree *tree, PageRef ref)
{
    Buffer buffer = page_lock_block(tree, ref.block, BUFFER_LOCK_EXCLUSIVE);
    const char *page = BufferGetPage(buffer);

    if (page_is_in_use(page) && page_tail(page)->generation == ref.generation)
        return buffer;
    UnlockReleaseBuffer(buffer);
    return InvalidBuffer;
}

/* For unlinked pages whose readers know what to do if they find them gone. */
void
page_free(Tree *tree, PageRef ref)
{
    Buffer buffer = lock_to_give_up(tree, ref);
    PGAlignedBlock empty;

    if (!BufferIsValid(buffer))
        return;
    page_init(empty.data, PAGE_FREE, 0);
    page_tail(empty.data)->generation = ref.generation;

    Change change = change_begin(tree);

    change_replace(&change, buffer, empty.data);
    change_commit(&change);
    map_page(tree, ref.block, FREE_SPACE);
}

/* For unlinked pages that must stay as they are while any snapshot taken until now is in use. */
void
page_retire(Tree *tree, PageRef ref)
{
    FullTransactionId now = ReadNextFullTransactionId();
    Buffer buffer = lock_to_give_up(tree, ref);

    if (!BufferIsValid(buffer))
        return;

    PageTail *tail = page_tail(BufferGetPage(buffer));

    START_CRIT_SECTION();
    tail->flags |= PAGE_RETIRED;
    tail->retired_at = now;
    page_log_patches(tree, buffer, &(Patch){tail, sizeof(PageTail)}, 1);
    END_CRIT_SECTION();
    UnlockReleaseBuffer(buffer);
    map_page(tree, ref.block, RETIRED_SPACE);
    tree->waiting_pages++;
    fault_point();
}
