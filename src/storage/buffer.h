/*
 * The insert buffer: runs that are not in the tree yet. New ones go to the filling chain. A flush
 * makes that the flushing chain, and works it off from its oldest page on. Each step shortens the
 * chain in the same record that links those pages' units into the tree. So a reader that reads the
 * buffer first, newest page first, and the tree second misses nothing, though it may see a unit in
 * both. One that reads the chains last misses nothing unless it finds them `flushed`.
 */
#ifndef IRWI_STORAGE_BUFFER_H
#define IRWI_STORAGE_BUFFER_H

#include "storage/leaf.h"
#include "storage/meta.h"

/* Reads the pages of up to two chains. */
typedef struct BufferCursor
{
    Tree *tree;
    BufferChain chain;
    BufferChain next_chain;
    bool is_flushing; /* that chain may go on beyond its count, to pages that are gone */
    bool flushed;     /* some pages were gone: their units are in the tree */
} BufferCursor;

#define NO_BUFFER_LIMIT PG_UINT32_MAX
#define WRONG_BUFFER_LENGTH "the insert buffer is not as long as the metapage says"

extern bool buffer_append(Tree *tree, const Run *run, uint32 limit);
extern BufferChain buffer_start_flush(Tree *tree);
extern BufferChain buffer_oldest(Tree *tree, BufferChain flushing, uint32 pages);
extern void buffer_close(Tree *tree, BufferChain part);
extern void buffer_drop_oldest(Change *change, uint32 pages);
extern BufferCursor buffer_part_cursor(Tree *tree, BufferChain part);
extern BufferCursor buffer_cursor(Tree *tree, const Meta *meta);
extern bool buffer_next(BufferCursor *cursor, PageCopy *page);

#endif
