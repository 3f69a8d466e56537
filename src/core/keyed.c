#include "core/keyed.h"

/* Fewer items are sorted faster by comparing them. */
#define RADIX_SORT_FROM 100

#define ST_SORT sort_by_comparing
#define ST_ELEMENT_TYPE Keyed
#define ST_COMPARE(a, b) COMPARE((a)->key, (b)->key)
#define ST_SCOPE static
#define ST_DEFINE
#include "lib/sort_template.h"

/* A byte at a time, skipping the bytes in which all keys agree: most of them, as a rule. */
static void
sort_by_radix(Keyed *items, int count)
{
    Keyed *spare = palloc_extended(count * sizeof(Keyed), MCXT_ALLOC_HUGE);
    Keyed *from = items, *to = spare;
    uint64 differing = 0;

    for (int i = 1; i < count; i++)
        differing |= (uint64) (items[i].key ^ items[0].key);
    for (int shift = 0; shift < 64; shift += 8)
    {
        uint8 sign = shift == 56 ? 0x80 : 0;

        if ((uint8) (differing >> shift) == 0)
            continue;

        int starts[256 + 1] = {0};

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
    pfree(spare);
}

void
keyed_sort(Keyed *items, int count)
{
    if (count < RADIX_SORT_FROM)
        sort_by_comparing(items, count);
    else
        sort_by_radix(items, count);
}
