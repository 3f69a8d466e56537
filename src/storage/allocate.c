#include "storage/allocate.h"

#include "access/transam.h"
#include "storage/freespace.h"
#include "storage/indexfsm.h"
#include "utils/snapmgr.h"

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
lock_free_page(Tree *tree)
{
    for (BlockNumber block; (block = GetFreeIndexPage(tree->index)) != InvalidBlockNumber;)
    {
        Buffer buffer = ReadBuffer(tree->index, block);

        if (ConditionalLockBuffer(buffer))
        {
            if (page_is_reusable(tree, BufferGetPage(buffer)))
                return buffer;
            LockBuffer(buffer, BUFFER_LOCK_UNLOCK);
        }
        ReleaseBuffer(buffer);
    }
    return InvalidBuffer;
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
    RecordFreeIndexPage(tree->index, ref.block);
    FreeSpaceMapVacuumRange(tree->index, ref.block, ref.block + 1);
}

/*
 * For unlinked pages that must stay as they are while any snapshot taken until now is in use.
 * The next VACUUM after that offers them for reuse.
 */
void
page_retire(Tree *tree, PageRef ref)
{
    FullTransactionId now = ReadNextFullTransactionId();
    Buffer buffer = lock_to_give_up(tree, ref);

    if (!BufferIsValid(buffer))
        return;

    Change change = change_begin(tree);
    PageTail *tail = page_tail(change_page(&change, buffer));

    tail->flags |= PAGE_RETIRED;
    tail->retired_at = now;
    change_commit(&change);
}
