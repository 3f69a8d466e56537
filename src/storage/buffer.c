#include "storage/buffer.h"

#include "storage/allocate.h"
#include "storage/fault.h"

/* A statement that has put this much on one page starts the next for itself. */
#define BULK_BYTES (LEAF_CAPACITY / 4)

typedef enum Appending
{
    HAS_ROOM,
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

static void
note_append(Tree *tree, PageRef page, const Run *run)
{
    if (!ref_equal(tree->buffer_page, page))
        tree->buffer_bytes = 0;
    tree->buffer_page = page;
    tree->buffer_bytes += run->size;
}

/* Where `fanout` is set, one page can hold as much as `limit` leaves do. */
static Appending
room_on_page(const Tree *tree, Buffer buffer, const Run *run, uint32 limit)
{
    const char *page = BufferGetPage(buffer);
    LeafCursor contents = leaf_cursor(tree, BufferGetBlockNumber(buffer), page);

    if (leaf_units(page) / tree->max_leaf_units >= limit)
        return IS_FULL;
    return bytes_left(&contents.runs) + run->size <= LEAF_CAPACITY ? HAS_ROOM : NEEDS_PAGE;
}

/*
 * A page that is not closed is in one of the chains, and no flush has read it. So a statement goes
 * on with its page without a look at the metapage, which all writers would contend for.
 */
static bool
append_to_own_page(Tree *tree, const Run *run, uint32 limit)
{
    if (!ref_is_set(tree->buffer_page))
        return false;

    Buffer buffer = page_try_lock(tree, tree->buffer_page, PAGE_BUFFER, BUFFER_LOCK_EXCLUSIVE);

    if (!BufferIsValid(buffer))
        return false;

    bool takes_it = !(page_tail(BufferGetPage(buffer))->flags & PAGE_CLOSED) &&
                    room_on_page(tree, buffer, run, limit) == HAS_ROOM;

    if (takes_it)
    {
        append_in_place(tree, buffer, run);
        note_append(tree, tree->buffer_page, run);
    }
    UnlockReleaseBuffer(buffer);
    return takes_it;
}

/*
 * Appends the run if it returns HAS_ROOM. The caller's lock on the metapage keeps the chain from
 * being flushed meanwhile.
 */
static Appending
append_to_newest(Tree *tree, const Meta *meta, const Run *run, uint32 limit)
{
    const BufferChain *chain = &meta->filling;
    bool may_grow = chain->pages + meta->flushing.pages < limit;

    if (chain->pages == 0)
        return may_grow ? NEEDS_PAGE : IS_FULL;

    Buffer buffer = page_lock(tree, chain->newest, PAGE_BUFFER, BUFFER_LOCK_EXCLUSIVE);
    Appending result = room_on_page(tree, buffer, run, limit);

    if (result == HAS_ROOM && may_grow && tree->buffer_bytes >= BULK_BYTES &&
        !ref_equal(chain->newest, tree->buffer_page))
        result = NEEDS_PAGE;
    if (result == HAS_ROOM)
    {
        append_in_place(tree, buffer, run);
        note_append(tree, chain->newest, run);
    }
    UnlockReleaseBuffer(buffer);
    return result == NEEDS_PAGE && !may_grow ? IS_FULL : result;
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
    note_append(tree, page.ref, run);
}

/* Returns false, and leaves the run out, if the buffer holds as much as `limit` leaves do. */
bool
buffer_append(Tree *tree, const Run *run, uint32 limit)
{
    meta_upgrade(tree);
    if (append_to_own_page(tree, run, limit))
    {
        fault_point();
        return true;
    }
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
        if (result == HAS_ROOM)
            fault_point();
        if (result != NEEDS_PAGE)
            return result == HAS_ROOM;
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

/* Ends all appending to a part of the flushing chain, which may then be read for the flush. */
void
buffer_close(Tree *tree, BufferChain part)
{
    for (; part.pages > 0; part.pages--)
    {
        if (!ref_is_set(part.newest))
            page_damaged(tree, META_BLOCK, WRONG_BUFFER_LENGTH);

        Buffer buffer = page_lock(tree, part.newest, PAGE_BUFFER, BUFFER_LOCK_EXCLUSIVE);
        PageTail *tail = page_tail(BufferGetPage(buffer));

        START_CRIT_SECTION();
        tail->flags |= PAGE_CLOSED;
        page_log_patches(tree, buffer, &(Patch){&tail->flags, sizeof(tail->flags)}, 1);
        END_CRIT_SECTION();
        part.newest = tail->right;
        UnlockReleaseBuffer(buffer);
    }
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
