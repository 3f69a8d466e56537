#include "storage/meta.h"

#define META_MAGIC 0x49525749 /* "IRWI" */

void
meta_init(char *page, const Tree *tree)
{
    page_init(page, PAGE_META, 0);
    page_set_used(page, sizeof(Meta));
    *(Meta *) page_body(page) = (Meta){.magic = META_MAGIC,
                                       .format = PAGE_FORMAT,
                                       .bloom_slice = tree->ids.bloom_slice,
                                       .next_label = LABEL_FIRST};
}

Buffer
meta_lock(Tree *tree, int mode)
{
    Buffer buffer = page_lock_block(tree, META_BLOCK, mode);
    const char *page = BufferGetPage(buffer);
    const Meta *meta = page_body(page);

    if (meta->magic != META_MAGIC)
        page_damaged(tree, META_BLOCK, "it is not a metapage");
    if (meta->format < OLDEST_PAGE_FORMAT || meta->format > PAGE_FORMAT)
        ereport(
            ERROR, errcode(ERRCODE_FEATURE_NOT_SUPPORTED),
            errmsg(
                "index \"%s\" has page format %u, but this version of irwi reads formats %d to %d",
                RelationGetRelationName(tree->index), meta->format, OLDEST_PAGE_FORMAT,
                PAGE_FORMAT),
            errhint("REINDEX it, or install the version of irwi that built it."));
    if (!page_is_well_formed(page) || page_used(page) != sizeof(Meta) ||
        page_tail(page)->kind != PAGE_META || meta->next_label < LABEL_FIRST ||
        meta->bloom_slice > (uint32) bloom_slice_for(PG_INT32_MAX))
        page_damaged(tree, META_BLOCK, "the metapage is malformed");
    return buffer;
}

Meta
meta_read(Tree *tree)
{
    Buffer buffer = meta_lock(tree, BUFFER_LOCK_SHARE);
    Meta meta = *(const Meta *) page_body(BufferGetPage(buffer));

    UnlockReleaseBuffer(buffer);
    return meta;
}

/*
 * Must come before anything is written that an older library would misread, such as a new run.
 * The caller holds no buffer lock. It reads no page unless the index was old when it was opened.
 */
void
meta_upgrade(Tree *tree)
{
    if (tree->has_newest_format || tree->building)
        return;

    Change change = change_begin(tree);
    Meta *meta = page_body(change_page(&change, meta_lock(tree, BUFFER_LOCK_EXCLUSIVE)));

    meta->format = PAGE_FORMAT;
    change_commit(&change);
    tree->has_newest_format = true;
}

void
meta_count_vacuum(Tree *tree)
{
    Change change = change_begin(tree);
    Meta *meta = page_body(change_page(&change, meta_lock(tree, BUFFER_LOCK_EXCLUSIVE)));

    meta->vacuums++;
    change_commit(&change);
}

/* Opens a built index. The metapage is copied to `meta` unless that is NULL. */
Tree *
tree_open(Relation index, Meta *meta)
{
    Tree *tree = tree_create(index);
    Meta found = meta_read(tree);

    tree->ids.bloom_slice = (int) found.bloom_slice;
    tree->has_newest_format = found.format == PAGE_FORMAT;
    if (meta != NULL)
        *meta = found;
    return tree;
}
