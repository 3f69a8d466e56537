#include "core/keyed.h"

/* Fewer items are sorted faster by comparing them. */
#define RADIX_SORT_FROM 100

#define MAX_RADIX_PASSES 4
#define MAX_BUCKETS 65536
#define SMALL_BUCKET 16

#define ST_SORT sort_by_comparing
#define ST_ELEMENT_TYPE Keyed
#define ST_COMPARE(a, b) COMPARE((a)->key, (b)->key)
#define ST_SCOPE static
#define ST_DEFINE
#include "lib/sort_template.h"

/* A byte at a time, skipping the bytes in which all keys agree. */
static void
sort_by_radix(Keyed *items, Keyed *spare, int count, uint64 differing)
{
    Keyed *from = items, *to = spare;

    for (int shift = 0; shift < 64; shift += 8)
    {
        uint8 sign = shift == 56 ? 0x80 : 0;

        if ((uint8) (differing >> shift) == 0)
            continue;

        int starts[256 + 1] = {0};

        CHECK_FOR_INTERRUPTS();
        for (int i = 0; i < count; i++)
            starts[((uint8) (from[i].key >> shift) ^ sign) + 1]++;
        for (int byte = 1; byte < 256; byte++)
            starts[byte] += starts[byte - 1];
        for (int i = 0; i < count; i++)
            to[starts[(uint8) (from[i].key >> shift) ^ sign]++] = from[i];

        Keyed *sorted = to;

        to = from;
        from = sorted;
    }
    if (from != items)
        memcpy(items, from, count * sizeof(Keyed));
}

/* For items that are each near their place. */
static void
copy_in_order(Keyed *to, const Keyed *from, int count)
{
    for (int i = 0; i < count; i++)
    {
        int place = i;

        for (; place > 0 && to[place - 1].key > from[i].key; place--)
            to[place] = to[place - 1];
        to[place] = from[i];
    }
}

static uint64
differing_bits(const Keyed *items, int count)
{
    uint64 differing = 0;

    for (int i = 1; i < count; i++)
        differing |= (uint64) (items[i].key ^ items[0].key);
    return differing;
}

static inline int
bucket_of(int64 key, int shift, int buckets)
{
    return (int) (((uint64) key + ((uint64) 1 << 63)) >> shift & (buckets - 1));
}

/* By the highest bits that differ, into about as many buckets as there are items. */
static void
sort_by_buckets(Keyed *items, Keyed *spare, int count, uint64 differing)
{
    if (differing == 0)
        return;

    int bits = 32 - __builtin_clz(Min(count, MAX_BUCKETS - 1)), buckets = 1 << bits;
    int shift = Max(64 - __builtin_clzll(differing) - bits, 0);
    int *starts = palloc0((buckets + 1) * sizeof(int));

    CHECK_FOR_INTERRUPTS();
    for (int i = 0; i < count; i++)
        starts[bucket_of(items[i].key, shift, buckets) + 1]++;
    for (int bucket = 1; bucket < buckets; bucket++)
        starts[bucket] += starts[bucket - 1];
    for (int i = 0; i < count; i++)
        spare[starts[bucket_of(items[i].key, shift, buckets)]++] = items[i];

    /* Each start has become its bucket's end. */
    for (int bucket = 0, first = 0; bucket < buckets; first = starts[bucket++])
    {
        int size = starts[bucket] - first;

        if (size > SMALL_BUCKET)
            sort_by_buckets(spare + first, items, size, differing_bits(spare + first, size));
    }
    copy_in_order(items, spare, count);
    pfree(starts);
}

static int
nonzero_bytes(uint64 word)
{
    int count = 0;

    for (; word != 0; word >>= 8)
        count += (uint8) word != 0;
    return count;
}

void
keyed_sort(Keyed *items, int count)
{
    if (count < RADIX_SORT_FROM)
    {
        sort_by_comparing(items, count);
        return;
    }

    Keyed *spare = palloc_extended(count * sizeof(Keyed), MCXT_ALLOC_HUGE);
    uint64 differing = differing_bits(items, count);

    if (nonzero_bytes(differing) <= MAX_RADIX_PASSES)
        sort_by_radix(items, spare, count, differing);
    else
        sort_by_buckets(items, spare, count, differing);
    pfree(spare);
}
