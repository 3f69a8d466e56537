#include "storage/roster_cache.h"

#include "utils/memutils.h"

/* For all indexes together. It takes 100,000 uuids, and starts over when it is full. */
#define CACHE_BYTES (4 * 1024 * 1024)
#define CHAIN_BITS 17

typedef struct Remembered
{
    int64 number;
    uint64 owner;
    uint32 earlier; /* in its chain */
    uint32 size;
    char name[FLEXIBLE_ARRAY_MEMBER];
} Remembered;

/* Entries are found by their offsets in it, of which 0 is none. */
typedef struct Cache
{
    uint32 chains[1 << CHAIN_BITS];
    char entries[CACHE_BYTES];
} Cache;

static Cache *cache;
static size_t cache_used;

/*
 * What stands for one build of an index. It is kept in rd_amcache, which the server drops with each
 * invalidation. Every build sends one, also that of a TRUNCATE which keeps the file.
 */
static uint64
owner_of(Relation index)
{
    static uint64 owners;

    if (index->rd_amcache == NULL)
    {
        index->rd_amcache = MemoryContextAlloc(index->rd_indexcxt, sizeof(uint64));
        *(uint64 *) index->rd_amcache = ++owners;
    }
    return *(const uint64 *) index->rd_amcache;
}

/* By the highest bits, so that ascending numbers go through the chains in order. */
static uint32 *
chain_of(uint64 owner, int64 number)
{
    return &cache->chains[(((uint64) number >> (64 - CHAIN_BITS)) + owner) % (1 << CHAIN_BITS)];
}

static Remembered *
entry_at(size_t offset)
{
    return (Remembered *) ((char *) cache + offset);
}

/* TEXT_NULL if the number is not in the cache. The name is valid until another is remembered. */
Text
roster_recall(const Tree *tree, int64 number)
{
    if (cache == NULL || tree->building)
        return TEXT_NULL;

    uint64 owner = owner_of(tree->index);

    for (uint32 offset = *chain_of(owner, number); offset != 0;)
    {
        const Remembered *entry = entry_at(offset);

        if (entry->number == number && entry->owner == owner)
            return (Text){entry->name, (int) entry->size};
        offset = entry->earlier;
    }
    return TEXT_NULL;
}

/* Has the processor wait for the entries of many numbers at once, before each is recalled. */
void
roster_prefetch(const Tree *tree, const int64 *numbers, int count)
{
    uint64 owner = owner_of(tree->index);

    for (int i = 0; i < count && cache != NULL; i++)
        __builtin_prefetch(entry_at(*chain_of(owner, numbers[i])));
}

static void
start_over(void)
{
    if (cache == NULL)
        cache = MemoryContextAlloc(TopMemoryContext, sizeof(Cache));
    memset(cache->chains, 0, sizeof(cache->chains));
    cache_used = offsetof(Cache, entries);
}

/* The roster must have the entry, and the cache must not. */
void
roster_remember(const Tree *tree, int64 number, Text name)
{
    size_t size = MAXALIGN(sizeof(Remembered) + name.size);

    if (tree->building)
        return;
    if (cache == NULL || cache_used + size > sizeof(Cache))
        start_over();

    uint64 owner = owner_of(tree->index);
    uint32 *chain = chain_of(owner, number);
    Remembered *entry = entry_at(cache_used);

    *entry = (Remembered){number, owner, *chain, name.size};
    memcpy(entry->name, name.bytes, name.size);
    *chain = cache_used;
    cache_used += size;
}
