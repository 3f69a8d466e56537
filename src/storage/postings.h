/*
 * A node's inverted index: for each label a list of postings, with Total first.
 *
 * A page holds lists in label order, each a varint (its label less that of the list before it
 * on the page), two bytes of size, and postings. A list may go on over any number of pages. A
 * posting is the child's slot, a varint (twice the count, plus one if it shares the id set of
 * the child's Total) and otherwise a varint size and the packed id set.
 */
#ifndef IRWI_STORAGE_POSTINGS_H
#define IRWI_STORAGE_POSTINGS_H

#include "storage/directory.h"

#define POSTING_MAX_SIZE (1 + 2 * VARINT_MAX_SIZE + IDSET_MAX_SIZE)

typedef struct Posting
{
    Label label;
    int slot;
    uint64 count;
    bool shares_total;
    PackedIds ids; /* for Total, see posting_ids */
} Posting;

/* The children of which notes say that they may hold a label. */
typedef struct NotedLabel
{
    Label label;
    ChildSet children;
} NotedLabel;

/* Reads postings in label order, with the node's notes worked in. */
typedef struct PostingCursor
{
    Tree *tree;
    const PageCopy *node;
    int child_count;
    const LabelSet *wanted;
    bool outdated; /* the node has been rewritten, so the postings ended early */

    ExtentList extents;
    int next_extent;
    Bytes lists;
    Bytes list;
    Label label;

    bool has_stored; /* a stored posting waits behind some notes */
    Posting stored;
    ChildSet noted_ids;
    int noted_count;
    int next_noted;
    NotedLabel noted[MAX_NOTES];

    PageCopy page;
} PostingCursor;

typedef struct PostingWriter
{
    Tree *tree;
    ExtentList extents;
    Extent extent; /* of the page being filled */
    uint8 *list;   /* the size bytes of its last list; NULL while it is empty */
    PageCopy page;
} PostingWriter;

static inline uint8 *
posting_encode(uint8 *to, const Posting *posting)
{
    *to++ = (uint8) posting->slot;
    to = varint_put(to, posting->count << 1 | posting->shares_total);
    if (posting->shares_total)
        return to;
    to = varint_put(to, posting->ids.size);
    memcpy(to, posting->ids.bytes, posting->ids.size);
    return to + posting->ids.size;
}

/* Reads all but the label from bytes that are not at their end. */
static inline bool
posting_decode(Bytes *bytes, Posting *posting)
{
    posting->slot = *bytes->at++;

    uint64 count = varint_get(bytes);
    uint64 size = count & 1 ? 0 : varint_get(bytes);

    posting->count = count >> 1;
    posting->shares_total = count & 1;
    posting->ids = (PackedIds){bytes_take(bytes, size), (int) size};
    return !bytes->overrun && size <= IDSET_MAX_SIZE;
}

extern void postings_begin(PostingCursor *cursor, Tree *tree, const PageCopy *node,
                           const LabelSet *wanted);
extern void postings_begin_at(PostingCursor *cursor, Tree *tree, const PageCopy *node,
                              const LabelSet *wanted, Label first);
extern void postings_begin_part(PostingCursor *cursor, Tree *tree, const PageCopy *node,
                                const ExtentList *extents, Label first, Label last);
extern bool postings_next(PostingCursor *cursor, Posting *posting);
extern PackedIds posting_ids(const PostingCursor *cursor, const Posting *posting,
                             PackedIdsImage *image);
extern bool posting_has_id(const PostingCursor *cursor, const Posting *posting, int64 id);
extern void postings_end(PostingCursor *cursor);
extern bool postings_end_or_reread(PostingCursor *cursor, PageCopy *node);

extern void writer_begin(PostingWriter *writer, Tree *tree);
extern void writer_add(PostingWriter *writer, const Posting *posting);
extern void writer_end_page(PostingWriter *writer);
extern void writer_finish(PostingWriter *writer, char *node);

#endif
