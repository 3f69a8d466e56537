#include "util/spool.h"

#include "utils/memutils.h"

#define FIRST_CAPACITY 512

/* The spool allocates in the current memory context, at most `limit` bytes. */
void
spool_init(Spool *spool, size_t limit)
{
    *spool = (Spool){.context = CurrentMemoryContext, .limit = Min(limit, MaxAllocSize)};
}

static void
seek(Spool *spool, uint64 position, size_t size)
{
    off_t distance = (off_t) position - (off_t) spool->file_position;

    if (distance != 0 && BufFileSeek(spool->file, 0, distance, SEEK_CUR) != 0)
        ereport(ERROR, errcode_for_file_access(), errmsg("could not seek in a temporary file"));
    spool->file_position = position + size;
}

/* How many of `size` bytes from `offset` on belong in memory. */
static size_t
memory_part(const Spool *spool, uint64 offset, size_t size)
{
    return offset >= spool->limit ? 0 : Min(size, spool->limit - offset);
}

static void
grow(Spool *spool, size_t needed)
{
    spool->capacity = Min(Max(Max(2 * spool->capacity, needed), FIRST_CAPACITY), spool->limit);
    spool->memory = spool->memory == NULL ? MemoryContextAlloc(spool->context, spool->capacity)
                                          : repalloc(spool->memory, spool->capacity);
}

void
spool_append(Spool *spool, const void *data, size_t size)
{
    size_t part = memory_part(spool, spool->size, size);

    if (part > 0)
    {
        if (spool->size + part > spool->capacity)
            grow(spool, spool->size + part);
        memcpy(spool->memory + spool->size, data, part);
    }
    if (part < size)
    {
        MemoryContext caller = MemoryContextSwitchTo(spool->context);

        if (spool->file == NULL)
            spool->file = BufFileCreateTemp(false);
        seek(spool, spool->size + part - spool->limit, size - part);
        BufFileWrite(spool->file, unconstify(char *, (const char *) data) + part, size - part);
        MemoryContextSwitchTo(caller);
    }
    spool->size += size;
}

void
spool_read(Spool *spool, uint64 offset, void *data, size_t size)
{
    size_t part = memory_part(spool, offset, size);

    Assert(offset + size <= spool->size);
    if (part > 0)
        memcpy(data, spool->memory + offset, part);
    if (part < size)
    {
        seek(spool, offset + part - spool->limit, size - part);
        if (BufFileRead(spool->file, (char *) data + part, size - part) != size - part)
            ereport(ERROR, errcode_for_file_access(), errmsg("could not read a temporary file"));
    }
}

/* Forgets all but the first bytes, and keeps the room. */
void
spool_truncate(Spool *spool, uint64 size)
{
    Assert(size <= spool->size);
    spool->size = size;
}

void
spool_free(Spool *spool)
{
    if (spool->memory != NULL)
        pfree(spool->memory);
    if (spool->file != NULL)
        BufFileClose(spool->file);
    *spool = (Spool){.context = spool->context, .limit = spool->limit};
}
