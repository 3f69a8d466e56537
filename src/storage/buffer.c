#include "storage/buffer.h"

#include "storage/allocate.h"

/* The caller's lock on the metapage keeps the chain from being flushed meanwhile. */
static bool
append_to_newest(Tree *tree, const BufferChain *chain, const Run *run)
{
    if (chain->pages == 0)
        return false;

    Buffer buffer = page_lock(tree, chain->newest, PAGE_BUFFER, BUFFER_LOCK_EXCLUSIVE);
    LeafCursor contents = leaf_cursor(tree, chain->newest.block, BufferGetPage(buffer));

    if (bytes_left(&contents.runs) + run->size > LEAF_CAPACITY)
    {
        UnlockReleaseBuffer(buffer);
        return false;
    }

    Change change = change_begin(tree);

    leaf_append(change_page(&change, buffer), run->start, run->size, run->count);
    change_commit(&change);
    return true;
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

/* Returns the number of pages in the filling chain. */
uint32
buffer_append(Tree *tree, const Run *run)
{
    for (int mode = BUFFER_LOCK_SHARE;; mode = BUFFER_LOCK_EXCLUSIVE)
    {
        Buffer meta_buffer = meta_lock(tree, mode);
        BufferChain chain = ((const Meta *) page_body(BufferGetPage(meta_buffer)))->filling;
        bool appended = append_to_newest(tree, &chain, run);

        if (!appended && mode == BUFFER_LOCK_EXCLUSIVE)
        {
            append_page(tree, meta_buffer, chain, run);
            return chain.pages + 1;
        }
        UnlockReleaseBuffer(meta_buffer);
        if (appended)
            return chain.pages;
    }
}

/*
 * Returns the flushing chain, which may be empty. That is the one an interrupted flush left,
 * if `*resumed`, and otherwise what was the filling chain. The caller holds FLUSH_LOCK.
 */
BufferChain
buffer_start_flush(Tree *tree, bool *resumed)
{
    Buffer buffer = meta_lock(tree, BUFFER_LOCK_EXCLUSIVE);
    Meta before = *(const Meta *) page_body(BufferGetPage(buffer));

    *resumed = before.flushing.pages > 0;
    if (*resumed || before.filling.pages == 0)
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

/* Frees a chain that the metapage no longer leads to. */
void
buffer_free(Tree *tree, BufferChain chain)
{
    BufferCursor cursor = {.tree = tree, .chain = chain};

    for (PageCopy page; buffer_next(&cursor, &page);)
        page_free(tree, page.ref);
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

    if (ref_is_set(chain->newest) != (chain->pages > 0))
        page_damaged(tree, META_BLOCK, "the insert buffer is not as long as the metapage says");
    if (chain->pages == 0)
        return false;
    if (!page_try_read(tree, chain->newest, PAGE_BUFFER, page))
    {
        cursor->flushed = true;
        return false;
    }
    if (chain->pages > tree->known_blocks && chain->pages > RelationGetNumberOfBlocks(tree->index))
        page_damaged(tree, META_BLOCK, "the insert buffer is not as long as the metapage says");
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
    return next_in_chain(cursor, page);
}
