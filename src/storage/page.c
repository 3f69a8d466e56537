#include "storage/page.h"

#include "access/transam.h"
#include "access/xact.h"
#include "access/xloginsert.h"
#include "miscadmin.h"
#include "utils/snapmgr.h"

#include "storage/fault.h"

#define PAGE_MAGIC 0xFF97
#define MAX_PATCHES 3

StaticAssertDecl(sizeof(PageTail) == 32, "the tail is part of the page format");

void
page_damaged(const Tree *tree, BlockNumber block, const char *rule)
{
    ereport(ERROR, errcode(ERRCODE_INDEX_CORRUPTED),
            errmsg("index \"%s\" is damaged at page %u: %s", RelationGetRelationName(tree->index),
                   block, rule),
            errhint("Please REINDEX it."));
}

/*
 * A link led to a page that has been reused. A primary keeps pages until no snapshot can need
 * them, but it knows of a standby's snapshots only with hot_standby_feedback.
 */
void
page_lost(const Tree *tree, BlockNumber block)
{
    if (TransactionStartedDuringRecovery())
        ereport(ERROR, errcode(ERRCODE_T_R_SERIALIZATION_FAILURE),
                errmsg("canceling statement due to conflict with recovery"),
                errdetail("Page %u of index \"%s\" was reused on the primary.", block,
                          RelationGetRelationName(tree->index)),
                errhint("Run the query again, or turn on hot_standby_feedback."));
    page_damaged(tree, block, "a link leads to a page that was freed or reused");
}

void
page_init(char *page, PageKind kind, int level)
{
    PageInit(page, BLCKSZ, sizeof(PageTail));
    *page_tail(page) = (PageTail){
        .generation = FIRST_GENERATION, .kind = kind, .level = level, .magic = PAGE_MAGIC};
}

bool
page_is_well_formed(const char *page)
{
    const PageHeaderData *header = (const PageHeaderData *) page;

    return header->pd_special == PAGE_END && header->pd_lower >= PAGE_START &&
           header->pd_lower <= header->pd_upper && header->pd_upper <= PAGE_END &&
           page_tail(page)->magic == PAGE_MAGIC;
}

/* A file does not shrink while it is open, so the size that this session saw last may do. */
static BlockNumber
size_to_hold(Relation index, BlockNumber block)
{
    BlockNumber seen = RelationGetSmgr(index)->smgr_cached_nblocks[MAIN_FORKNUM];

    return seen != InvalidBlockNumber && block < seen ? seen : RelationGetNumberOfBlocks(index);
}

/* Locks a page whatever it holds. */
Buffer
page_lock_block(Tree *tree, BlockNumber block, int mode)
{
    if (block >= tree->known_blocks)
        tree->known_blocks = size_to_hold(tree->index, block);
    if (block >= tree->known_blocks)
        page_damaged(tree, block, "a link leads past the end of the index");

    Buffer buffer =
        ReadBufferExtended(tree->index, MAIN_FORKNUM, block, RBM_NORMAL, tree->strategy);

    LockBuffer(buffer, mode);
    tree->pages_read++;
    return buffer;
}

/* Returns InvalidBuffer if the page has been freed or reused since `ref` was read. */
Buffer
page_try_lock(Tree *tree, PageRef ref, PageKind kind, int mode)
{
    if (!ref_is_set(ref))
        page_damaged(tree, META_BLOCK, "a link leads to the metapage");

    Buffer buffer = page_lock_block(tree, ref.block, mode);
    const char *page = BufferGetPage(buffer);

    if (!page_is_well_formed(page))
        page_damaged(tree, ref.block, "its header or tail is malformed");
    if (tree->is_searched)
        check_snapshot_age(tree->index, BufferGetPage(buffer));
    if (page_tail(page)->generation != ref.generation || page_tail(page)->kind == PAGE_FREE)
    {
        UnlockReleaseBuffer(buffer);
        return InvalidBuffer;
    }
    if (page_tail(page)->kind != kind)
        page_damaged(tree, ref.block, "it is not of the kind that its link expects");
    return buffer;
}

Buffer
page_lock(Tree *tree, PageRef ref, PageKind kind, int mode)
{
    Buffer buffer = page_try_lock(tree, ref, kind, mode);

    if (!BufferIsValid(buffer))
        page_lost(tree, ref.block);
    return buffer;
}

/* Copies a well-formed page but for the hole in its middle. */
void
page_copy_image(char *to, const char *from)
{
    const PageHeaderData *header = (const PageHeaderData *) from;

    memcpy(to, from, Min(header->pd_lower + COLUMN_PADDING, BLCKSZ));
    memcpy(to + header->pd_upper, from + header->pd_upper, BLCKSZ - header->pd_upper);
}

PageCopy *
page_duplicate(const PageCopy *page)
{
    PageCopy *copy = palloc(sizeof(PageCopy));

    copy->ref = page->ref;
    page_copy_image(copy->image.data, page->image.data);
    return copy;
}

bool
pages_are_equal(const PageCopy *a, const PageCopy *b)
{
    const PageHeaderData *header = (const PageHeaderData *) a->image.data;

    return ref_equal(a->ref, b->ref) &&
           memcmp(a->image.data, b->image.data, header->pd_lower) == 0 &&
           memcmp(a->image.data + header->pd_upper, b->image.data + header->pd_upper,
                  BLCKSZ - header->pd_upper) == 0;
}

bool
page_try_read(Tree *tree, PageRef ref, PageKind kind, PageCopy *copy)
{
    CHECK_FOR_INTERRUPTS();

    Buffer buffer = page_try_lock(tree, ref, kind, BUFFER_LOCK_SHARE);

    if (!BufferIsValid(buffer))
        return false;
    copy->ref = ref;
    page_copy_image(copy->image.data, BufferGetPage(buffer));
    UnlockReleaseBuffer(buffer);
    return true;
}

void
page_read(Tree *tree, PageRef ref, PageKind kind, PageCopy *copy)
{
    if (!page_try_read(tree, ref, kind, copy))
        page_lost(tree, ref.block);
}

Change
change_begin(Tree *tree)
{
    return (Change){.tree = tree, .record = tree->building ? NULL : GenericXLogStart(tree->index)};
}

static char *
register_buffer(Change *change, Buffer buffer, int flags)
{
    change->buffers[change->count++] = buffer;
    if (change->record == NULL)
        return BufferGetPage(buffer);
    return GenericXLogRegisterBuffer(change->record, buffer, flags);
}

/* Takes over an exclusively locked buffer and returns the page to modify. */
char *
change_page(Change *change, Buffer buffer)
{
    return register_buffer(change, buffer, 0);
}

/* Likewise, for a page that gets new contents. */
void
change_replace(Change *change, Buffer buffer, const char *image)
{
    page_copy_image(register_buffer(change, buffer, GENERIC_XLOG_FULL_IMAGE), image);
}

/* Applies and logs the change, and releases its buffers. */
void
change_commit(Change *change)
{
    if (change->record != NULL)
        GenericXLogFinish(change->record);
    for (int i = 0; i < change->count; i++)
    {
        if (change->record == NULL)
            MarkBufferDirty(change->buffers[i]);
        UnlockReleaseBuffer(change->buffers[i]);
    }
    if (change->record != NULL)
        fault_point();
}

/*
 * Logs the given parts of a page that the caller has changed in a critical section. The record is
 * what GenericXLogFinish would write: for each part its offset, its size and its bytes. That
 * function finds the parts by comparing whole pages, which costs more than all the rest of an
 * insert.
 */
void
page_log_patches(Tree *tree, Buffer buffer, const Patch *patches, int count)
{
    char *page = BufferGetPage(buffer);
    OffsetNumber headers[MAX_PATCHES][2];

    Assert(count <= MAX_PATCHES && CritSectionCount > 0);
    MarkBufferDirty(buffer);
    if (!RelationNeedsWAL(tree->index))
        return;
    XLogBeginInsert();
    XLogRegisterBuffer(0, buffer, REGBUF_STANDARD);
    for (int i = 0; i < count; i++)
    {
        headers[i][0] = (OffsetNumber) ((const char *) patches[i].start - page);
        headers[i][1] = (OffsetNumber) patches[i].size;
        XLogRegisterBufData(0, (char *) headers[i], sizeof(headers[i]));
        XLogRegisterBufData(0, page + headers[i][0], headers[i][1]);
    }

    XLogRecPtr end = XLogInsert(RM_GENERIC_ID, 0);

    PageSetLSN(page, end);
}

/* Overwrites a page with a changed copy. TREE_LOCK or a seal must keep other writers off it. */
void
page_write(Tree *tree, const PageCopy *page)
{
    PageKind kind = page_tail(page->image.data)->kind;
    Change change = change_begin(tree);

    change_replace(&change, page_lock(tree, page->ref, kind, BUFFER_LOCK_EXCLUSIVE),
                   page->image.data);
    change_commit(&change);
}
