/*
 * The insert buffer: runs that are not in the tree yet. New ones go to the filling chain. A
 * flush makes that the flushing chain, loads it into the tree, and drops it in the same record
 * that links the result. So a reader that reads the buffer first and the tree second misses
 * nothing, though it may see a unit in both.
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
    bool flushed; /* some pages were gone: their units are in the tree */
} BufferCursor;

extern uint32 buffer_append(Tree *tree, const Run *run);
extern BufferChain buffer_start_flush(Tree *tree, bool *resumed);
extern void buffer_free(Tree *tree, BufferChain chain);
extern BufferCursor buffer_cursor(Tree *tree, const Meta *meta);
extern bool buffer_next(BufferCursor *cursor, PageCopy *page);

#endif
