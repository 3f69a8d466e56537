#include "storage/buffer.h"

#include "storage/allocate.h"
#include "storage/fault.h"

typedef enum Appending
{
    APPENDED,
    NEEDS_PAGE,
    IS_FULL
} Appending;

static void
append_in_place(Tree *tree, Buffer buffer, const Run *run)
{
    char *page = BufferGetPage(buffer);
    PageHeader header = (PageHeader) page;
    Patch patches[] = {{&header->pd_lower, sizeof(header->pd_lower)},
                       {page_body(page), sizeof(LeafHead)},
                       {page + header->pd_lower, run->size}};

    START_CRIT_SECTION();
    leaf_append(page, run->start, run->size, run->count);
    page_log_patches(tree, buffer, patches, lengthof(patches));
    END_CRIT_SECTION();
}

/* The caller's lock on the metapage keeps the chain from being flushed meanwhile. */
static Appending
append_to_newest(Tree *tree, const Meta *meta, const Run *run, uint32 limit)
{
    const BufferChain *chain = &meta->filling;
    Appending result = chain->pages + meta->flushing.pages < limit ? NEEDS_PAGE : IS_FULL;

    if (chain->pages == 0)
        return result;

    Buffer buffer = page_lock(tree, chain->newest, PAGE_BUFFER, BUFFER_LOCK_EXCLUSIVE);
    const char *page = BufferGetPage(buffer);
    LeafCursor contents = leaf_cursor(tree, chain->newest.block, page);

    if (leaf_units(page) / tree->max_leaf_units >= limit)
        result = IS_FULL;
    else if (bytes_left(&contents.runs) + run->size <= LEAF_CAPACITY)
    {
        append_in_place(tree, buffer, run);
        result = APPENDED;
    }
    UnlockReleaseBuffer(buffer);
    return result;
}

static void
append_page(Tree *tree, Buffer meta_buffer, BufferChain chain, const Run *run)
{
    PageCopy page = {0};

    leaf_init(page.image.data, PAGE_BUFFER);
    leaf_append(page.image.data, run->start, run->size, run->count);
    page_tail(page.image.data)->right = chain.newest;
    page_create(tree, &page);

    Change change = change_begin(tree);
    Meta *meta = page_body(change_page(&change, meta_buffer));

    meta->filling = (BufferChain){page.ref, chain.pages + 1};
    change_commit(&change);
}

/* Returns false, and leaves the run out, if the buffer holds as much as `limit` leaves do. */
bool
buffer_append(Tree *tree, const Run *run, uint32 limit)
{
    meta_upgrade(tree);
    for (int mode = BUFFER_LOCK_SHARE;; mode = BUFFER_LOCK_EXCLUSIVE)
    {
        Buffer meta_buffer = meta_lock(tree, mode);
        const Meta *meta = page_body(BufferGetPage(meta_buffer));
        Appending result = append_to_newest(tree, meta, run, limit);

        if (result == NEEDS_PAGE && mode == BUFFER_LOCK_EXCLUSIVE)
        {
            append_page(tree, meta_buffer, meta->filling, run);
            return true;
        }
        UnlockReleaseBuffer(meta_buffer);
        if (result == APPENDED)
            fault_point();
        if (result != NEEDS_PAGE)
            return result == APPENDED;
    }
}

/*
 * Returns the flushing chain, which may be empty: what is left of the last one, or else what was
 * the filling chain. The caller holds TREE_LOCK.
 */
BufferChain
buffer_start_flush(Tree *tree)
{
    Buffer buffer = meta_lock(tree, BUFFER_LOCK_EXCLUSIVE);
    Meta before = *(const Meta *) page_body(BufferGetPage(buffer));

    if (before.flushing.pages > 0 || before.filling.pages == 0)
    {
        UnlockReleaseBuffer(buffer);
        return before.flushing;
    }

    Change change = change_begin(tree);
    Meta *meta = page_body(change_page(&change, buffer));

    meta->flushing = before.filling;
    meta->filling = (BufferChain){0};
    change_commit(&change);
    return before.filling;
}

/* The end of the flushing chain, of at most that many pages. The caller holds TREE_LOCK. */
BufferChain
buffer_oldest(Tree *tree, BufferChain flushing, uint32 pages)
{
    if (flushing.pages > RelationGetNumberOfBlocks(tree->index))
        page_damaged(tree, META_BLOCK, WRONG_BUFFER_LENGTH);
    for (; flushing.pages > pages; flushing.pages--)
    {
        CHECK_FOR_INTERRUPTS();

        Buffer buffer = page_lock(tree, flushing.newest, PAGE_BUFFER, BUFFER_LOCK_SHARE);

        flushing.newest = page_tail(BufferGetPage(buffer))->right;
        UnlockReleaseBuffer(buffer);
    }
    return flushing;
}

/* Makes it part of a change, and its first, that the flushing chain loses its oldest pages. */
void
buffer_drop_oldest(Change *change, uint32 pages)
{
    Meta *meta = page_body(change_page(change, meta_lock(change->tree, BUFFER_LOCK_EXCLUSIVE)));

    meta->flushing.pages -= pages;
    if (meta->flushing.pages == 0)
        meta->flushing = (BufferChain){0};
}

/* For a part of the flushing chain. */
BufferCursor
buffer_part_cursor(Tree *tree, BufferChain part)
{
    return (BufferCursor){.tree = tree, .chain = part, .is_flushing = true};
}

BufferCursor
buffer_cursor(Tree *tree, const Meta *meta)
{
    return (BufferCursor){.tree = tree, .chain = meta->filling, .next_chain = meta->flushing};
}

static bool
next_in_chain(BufferCursor *cursor, PageCopy *page)
{
    BufferChain *chain = &cursor->chain;
    Tree *tree = cursor->tree;

    if (chain->pages == 0 && cursor->is_flushing)
        return false;
    if (ref_is_set(chain->newest) != (chain->pages > 0))
        page_damaged(tree, META_BLOCK, WRONG_BUFFER_LENGTH);
    if (chain->pages == 0)
        return false;
    if (!page_try_read(tree, chain->newest, PAGE_BUFFER, page))
    {
        cursor->flushed = true;
        return false;
    }
    if (chain->pages > tree->known_blocks && chain->pages > RelationGetNumberOfBlocks(tree->index))
        page_damaged(tree, META_BLOCK, WRONG_BUFFER_LENGTH);
    *chain = (BufferChain){page_tail(page->image.data)->right, chain->pages - 1};
    return true;
}

bool
buffer_next(BufferCursor *cursor, PageCopy *page)
{
    if (next_in_chain(cursor, page))
        return true;
    cursor->chain = cursor->next_chain;
    cursor->next_chain = (BufferChain){0};
    cursor->is_flushing = true;
    return next_in_chain(cursor, page);
}
