/* Bytes that are appended and later read at any offset: in memory while few, then in a file. */
#ifndef IRWI_UTIL_SPOOL_H
#define IRWI_UTIL_SPOOL_H

#include "compat.h"

#include "storage/buffile.h"

typedef struct Spool
{
    MemoryContext context;
    size_t limit;
    uint64 size;
    char *memory; /* the first `limit` bytes */
    size_t capacity;
    BufFile *file; /* the rest */
    uint64 file_position;
} Spool;

extern void spool_init(Spool *spool, size_t limit);
extern void spool_append(Spool *spool, const void *data, size_t size);
extern void spool_read(Spool *spool, uint64 offset, void *data, size_t size);
extern void spool_truncate(Spool *spool, uint64 size);
extern void spool_free(Spool *spool);

#endif
