#include "storage/allocate.h"

#include "access/transam.h"
#include "storage/freespace.h"
#include "utils/snapmgr.h"

#include "storage/fault.h"

/* The free space map tells the two kinds of unused pages apart by the space that it has for them.
 */
#define FREE_SPACE (BLCKSZ / 2)
#define RETIRED_SPACE (BLCKSZ / 4)

#define MAX_EARLY_PAGES 64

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

/* The free space map is only a hint, and can hand one page to two backends. */
static Buffer
lock_if_reusable(Tree *tree, BlockNumber block, bool *is_early)
{
    Buffer buffer = ReadBuffer(tree->index, block);

    *is_early = false;
    if (ConditionalLockBuffer(buffer))
    {
        if (page_is_reusable(tree, BufferGetPage(buffer)))
            return buffer;
        *is_early = !page_is_in_use(BufferGetPage(buffer));
        LockBuffer(buffer, BUFFER_LOCK_UNLOCK);
    }
    ReleaseBuffer(buffer);
    return InvalidBuffer;
}

/* Takes a page that the map has with at least `space`. One whose time has not come stays there. */
static Buffer
lock_mapped_page(Tree *tree, Size space)
{
    for (BlockNumber block;
         (block = GetPageWithFreeSpace(tree->index, space)) != InvalidBlockNumber;)
    {
        bool is_early;
        Buffer buffer = lock_if_reusable(tree, block, &is_early);

        RecordPageWithFreeSpace(tree->index, block, is_early ? RETIRED_SPACE : 0);
        if (BufferIsValid(buffer))
            return buffer;
        if (is_early && ++tree->early_pages >= MAX_EARLY_PAGES)
            break;
    }
    return InvalidBuffer;
}

/*
 * A long statement keeps all that is retired during it from being reused, so it soon stops asking
 * for such pages.
 */
static Buffer
lock_free_page(Tree *tree)
{
    Buffer buffer = lock_mapped_page(tree, FREE_SPACE);

    if (!BufferIsValid(buffer) && tree->early_pages < MAX_EARLY_PAGES)
        buffer = lock_mapped_page(tree, RETIRED_SPACE);
    return buffer;
}

static void
map_page(Tree *tree, BlockNumber block, Size space)
{
    RecordPageWithFreeSpace(tree->index, block, space);
    FreeSpaceMapVacuumRange(tree->index, block, block + 1);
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
    fault_point();
}
