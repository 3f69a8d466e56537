/*
 * A sieve: a Bloom filter that has all the bits of an id in one word, so that it is asked with one
 * load, just as it is stored. Its words are little-endian, and not aligned.
 */
#ifndef IRWI_CORE_SIEVE_H
#define IRWI_CORE_SIEVE_H

#include "core/varint.h"

#define SIEVE_HASHES 4

typedef struct SievePlace
{
    size_t offset;
    uint64 bits;
} SievePlace;

static inline SievePlace
sieve_place(int words, int64 id)
{
    uint64 hash = scramble(id);
    SievePlace place = {((hash >> 32) * words >> 32) * sizeof(uint64), 0};

    for (int i = 0; i < SIEVE_HASHES; i++)
        place.bits |= UINT64CONST(1) << (hash >> (6 * i) & 63);
    return place;
}

static inline void
sieve_add(uint8 *sieve, int words, int64 id)
{
    SievePlace place = sieve_place(words, id);

    store_word(sieve + place.offset, load_word(sieve + place.offset) | place.bits);
}

static inline bool
sieve_passes(const uint8 *sieve, int words, int64 id)
{
    SievePlace place = sieve_place(words, id);

    return (load_word(sieve + place.offset) & place.bits) == place.bits;
}

#endif
