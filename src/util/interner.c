#include "util/interner.h"

#include "common/hashfn.h"
#include "utils/memutils.h"

typedef struct Interned
{
    Text key;
    uint32 number;
    uint32 hash;
    char status;
} Interned;

#define SH_PREFIX interned
#define SH_ELEMENT_TYPE Interned
#define SH_KEY_TYPE Text
#define SH_KEY key
#define SH_HASH_KEY(table, key) hash_bytes((const unsigned char *) (key).bytes, (key).size)
#define SH_EQUAL(table, a, b) text_equal(a, b)
#define SH_STORE_HASH
#define SH_GET_HASH(table, entry) (entry)->hash
#define SH_SCOPE static inline
#define SH_DECLARE
#define SH_DEFINE
#include "lib/simplehash.h"

struct Interner
{
    MemoryContext context;
    interned_hash *table;
};

Interner *
interner_create(void)
{
    Interner *interner = palloc(sizeof(Interner));

    interner->context =
        AllocSetContextCreate(CurrentMemoryContext, "irwi labels", ALLOCSET_START_SMALL_SIZES);
    interner_clear(interner);
    return interner;
}

/* The number added for a key, or 0. */
uint32
interner_find(Interner *interner, Text key)
{
    const Interned *entry = interned_lookup(interner->table, key);

    return entry != NULL ? entry->number : 0;
}

/* Returns the interner's own copy of the key. */
Text
interner_add(Interner *interner, Text key, uint32 number)
{
    Text copy = {memcpy(MemoryContextAlloc(interner->context, key.size), key.bytes, key.size),
                 key.size};
    bool found;

    interned_insert(interner->table, copy, &found)->number = number;
    return copy;
}

size_t
interner_memory(const Interner *interner)
{
    return MemoryContextMemAllocated(interner->context, false);
}

void
interner_clear(Interner *interner)
{
    MemoryContextReset(interner->context);
    interner->table = interned_create(interner->context, 8, NULL);
}
