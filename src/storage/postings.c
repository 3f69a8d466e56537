/* Reading a node's inverted index. */
#include "storage/postings.h"

static void
note_label(PostingCursor *cursor, const Note *note)
{
    NotedLabel *noted = cursor->noted;
    int at = 0;

    while (at < cursor->noted_count && noted[at].label < note->label)
        at++;
    if (at == cursor->noted_count || noted[at].label != note->label)
    {
        memmove(&noted[at + 1], &noted[at], (cursor->noted_count++ - at) * sizeof(NotedLabel));
        noted[at] = (NotedLabel){note->label, 0};
    }
    noted[at].children |= CHILD(note->slot);
}

static void
begin(PostingCursor *cursor, Tree *tree, const PageCopy *node, const LabelSet *wanted, Label first,
      Label last)
{
    const Note *notes = node_notes(node->image.data);
    int note_count = node_note_count(node->image.data);

    memset(cursor, 0, offsetof(PostingCursor, noted));
    cursor->tree = tree;
    cursor->node = node;
    cursor->child_count = node_posted_count(node);
    cursor->wanted = wanted;
    for (const Note *note = notes; note < notes + note_count; note++)
    {
        if (note->has_id)
            cursor->noted_ids |= CHILD(note->slot);
        if (note->label != LABEL_TOTAL && note->label >= first && note->label <= last &&
            (wanted == NULL || labelset_contains(wanted, note->label)))
            note_label(cursor, note);
    }
}

/* For the wanted labels, which may include LABEL_TOTAL; NULL stands for all. */
void
postings_begin(PostingCursor *cursor, Tree *tree, const PageCopy *node, const LabelSet *wanted)
{
    begin(cursor, tree, node, wanted, LABEL_TOTAL, PG_UINT32_MAX);
    cursor->outdated = !directory_read(tree, node, wanted, &cursor->extents, NULL);
}

/* Likewise, but skips the pages that end before a label. Some earlier postings may still come. */
void
postings_begin_at(PostingCursor *cursor, Tree *tree, const PageCopy *node, const LabelSet *wanted,
                  Label first)
{
    postings_begin(cursor, tree, node, wanted);
    while (cursor->next_extent < cursor->extents.count &&
           cursor->extents.extents[cursor->next_extent].last < first)
        cursor->next_extent++;
}

/* For some of the node's pages, and the notes on the labels from `first` to `last`. */
void
postings_begin_part(PostingCursor *cursor, Tree *tree, const PageCopy *node,
                    const ExtentList *extents, Label first, Label last)
{
    begin(cursor, tree, node, NULL, first, last);
    for (int i = 0; i < extents->count; i++)
        extents_add(&cursor->extents, &extents->extents[i]);
}

static bool
next_page(PostingCursor *cursor)
{
    const char *image = cursor->page.image.data;

    if (cursor->outdated || cursor->next_extent == cursor->extents.count)
        return false;
    cursor->outdated =
        !page_try_read(cursor->tree, cursor->extents.extents[cursor->next_extent++].page,
                       PAGE_POSTINGS, &cursor->page);
    if (cursor->outdated)
        return false;
    cursor->lists = bytes_of(page_body(image), page_used(image));
    cursor->label = 0;
    return true;
}

static bool
next_list(PostingCursor *cursor)
{
    const LabelSet *wanted = cursor->wanted;

    for (;;)
    {
        while (bytes_left(&cursor->lists) == 0)
            if (!next_page(cursor))
                return false;

        const Extent *extent = &cursor->extents.extents[cursor->next_extent - 1];
        uint64 label = cursor->label + varint_get(&cursor->lists);
        const uint8 *size = bytes_take(&cursor->lists, 2);
        const uint8 *list =
            size != NULL ? bytes_take(&cursor->lists, size[0] | size[1] << 8) : NULL;

        if (list == NULL || list == cursor->lists.at || label < Max(extent->first, cursor->label) ||
            label > extent->last)
            page_damaged(cursor->tree, extent->page.block, "a list of postings is malformed");
        cursor->label = (Label) label;
        if (wanted == NULL || labelset_contains(wanted, cursor->label))
        {
            cursor->list = bytes_of(list, cursor->lists.at - list);
            return true;
        }
        if (cursor->label > wanted->labels[wanted->count - 1])
            cursor->lists.at = cursor->lists.end;
    }
}

static inline bool
next_stored(PostingCursor *cursor, Posting *posting)
{
    if (bytes_left(&cursor->list) == 0 && !next_list(cursor))
        return false;
    posting->label = cursor->label;
    if (!posting_decode(&cursor->list, posting) || posting->slot >= cursor->child_count ||
        (posting->label == LABEL_TOTAL && posting->shares_total))
        page_damaged(cursor->tree, cursor->page.ref.block, "a posting is malformed");
    return true;
}

/* The posting's id set is valid until the next call. */
bool
postings_next(PostingCursor *cursor, Posting *posting)
{
    if (likely(cursor->noted_count == 0))
        return next_stored(cursor, posting);
    if (!cursor->has_stored)
        cursor->has_stored = next_stored(cursor, &cursor->stored);
    while (cursor->next_noted < cursor->noted_count &&
           cursor->noted[cursor->next_noted].children == 0)
        cursor->next_noted++;

    NotedLabel *noted =
        cursor->next_noted < cursor->noted_count ? &cursor->noted[cursor->next_noted] : NULL;

    if (noted != NULL && (!cursor->has_stored || noted->label < cursor->stored.label))
    {
        *posting = (Posting){noted->label, pop_child(&noted->children), 1, true, {NULL, 0}};
        return true;
    }
    if (!cursor->has_stored)
        return false;
    *posting = cursor->stored;
    cursor->has_stored = false;
    if (noted != NULL && noted->label == posting->label && (noted->children & CHILD(posting->slot)))
    {
        noted->children &= ~CHILD(posting->slot);
        posting->shares_total = true;
    }
    return true;
}

static bool
has_noted_ids(const PostingCursor *cursor, const Posting *posting)
{
    return posting->label == LABEL_TOTAL && (cursor->noted_ids & CHILD(posting->slot));
}

/* The ids of a posting that has its own. Those of Total may have to be packed anew in `image`. */
PackedIds
posting_ids(const PostingCursor *cursor, const Posting *posting, PackedIdsImage *image)
{
    if (!has_noted_ids(cursor, posting))
        return posting->ids;

    const Note *notes = node_notes(cursor->node->image.data);
    int count = node_note_count(cursor->node->image.data);
    IdSet set = {0};

    idset_add_packed(&set, posting->ids);
    for (int i = 0; i < count; i++)
        if (notes[i].slot == posting->slot && notes[i].has_id)
            idset_add(&set, &cursor->tree->ids, notes[i].id);

    PackedIds packed = idset_pack(&set, &cursor->tree->ids, image);

    idset_free(&set);
    return packed;
}

/* Whether a posting that has its own ids has this one, or a note adds it. */
bool
posting_has_id(const PostingCursor *cursor, const Posting *posting, int64 id)
{
    const Note *notes = node_notes(cursor->node->image.data);
    int count = has_noted_ids(cursor, posting) ? node_note_count(cursor->node->image.data) : 0;

    for (int i = 0; i < count; i++)
        if (notes[i].id == id && notes[i].slot == posting->slot && notes[i].has_id)
            return true;
    return packed_ids_contain(posting->ids, &cursor->tree->ids, id);
}

static void
release(PostingCursor *cursor)
{
    if (cursor->extents.extents != NULL)
        pfree(cursor->extents.extents);
}

/* For a node that nobody else can rewrite. */
void
postings_end(PostingCursor *cursor)
{
    release(cursor);
    if (cursor->outdated)
        page_lost(cursor->tree, cursor->node->ref.block);
}

/*
 * For readers without locks. Returns true if all postings came from one version of the node.
 * Otherwise reads the node anew, and the caller must start over with that.
 */
bool
postings_end_or_reread(PostingCursor *cursor, PageCopy *node)
{
    Extent before[NODE_EXTENTS];

    release(cursor);
    if (!cursor->outdated)
        return true;
    memcpy(before, node_of(node)->extents, sizeof(before));
    node_read(cursor->tree, node->ref, node->ref.block == ROOT_BLOCK ? ANY_LEVEL : node_level(node),
              node);
    if (memcmp(before, node_of(node)->extents, sizeof(before)) == 0)
        page_lost(cursor->tree, node->ref.block);
    return false;
}
