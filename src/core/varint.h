/*
 * Integers of one to nine bytes. The trailing zeros of the first byte count the bytes that
 * follow, so a value is read with one load instead of a loop.
 */
#ifndef IRWI_CORE_VARINT_H
#define IRWI_CORE_VARINT_H

#include "core/base.h"

#define VARINT_MAX_SIZE 9

/* Untrusted bytes. Reading past the end yields zeros and sets `overrun`. */
typedef struct Bytes
{
    const uint8 *at;
    const uint8 *end;
    bool overrun;
} Bytes;

static inline Bytes
bytes_of(const void *start, size_t size)
{
    return (Bytes){start, (const uint8 *) start + size, false};
}

static inline size_t
bytes_left(const Bytes *bytes)
{
    return bytes->end - bytes->at;
}

static inline uint64
little_endian(uint64 word)
{
#ifdef WORDS_BIGENDIAN
    return __builtin_bswap64(word);
#else
    return word;
#endif
}

static inline uint64
load_word(const uint8 *from)
{
    uint64 word;

    memcpy(&word, from, sizeof(word));
    return little_endian(word);
}

static inline void
store_word(uint8 *to, uint64 word)
{
    word = little_endian(word);
    memcpy(to, &word, sizeof(word));
}

/* Returns the end of the value. All VARINT_MAX_SIZE bytes at `to` may be overwritten. */
static inline uint8 *
varint_put(uint8 *to, uint64 value)
{
    if (value >> 56)
    {
        *to = 0;
        store_word(to + 1, value);
        return to + VARINT_MAX_SIZE;
    }

    int size = (63 - __builtin_clzll(value | 1)) / 7 + 1;

    store_word(to, (value << 1 | 1) << (size - 1));
    return to + size;
}

/* Steps over `size` bytes and returns their start, or NULL if fewer are left. */
static inline const uint8 *
bytes_take(Bytes *bytes, uint64 size)
{
    const uint8 *start = bytes->at;

    if (unlikely(size > bytes_left(bytes)))
    {
        bytes->at = bytes->end;
        bytes->overrun = true;
        return NULL;
    }
    bytes->at += size;
    return start;
}

static inline uint64
varint_get(Bytes *bytes)
{
    size_t left = bytes_left(bytes);

    if (left > 0 && (*bytes->at & 1))
        return *bytes->at++ >> 1;

    int size = left > 0 ? __builtin_ctz(*bytes->at | 0x100) + 1 : 1;
    const uint8 *start = bytes_take(bytes, size);
    uint64 word = 0;

    if (start == NULL)
        return 0;
    if (size == VARINT_MAX_SIZE)
        return load_word(start + 1);
    if (likely(left >= sizeof(word)))
        word = load_word(start);
    else
        for (int i = 0; i < size; i++)
            word |= (uint64) start[i] << (8 * i);
    return word >> size & low_bits(7 * size);
}

/* The bytes of a word that a varint takes up, by how many follow its first. */
static const uint64 varint_masks[] = {PG_UINT64_MAX >> 56, PG_UINT64_MAX >> 48, PG_UINT64_MAX >> 40,
                                      PG_UINT64_MAX >> 32, PG_UINT64_MAX >> 24, PG_UINT64_MAX >> 16,
                                      PG_UINT64_MAX >> 8,  PG_UINT64_MAX};

/* A quicker varint_get, for bytes whose end is followed by a word that may be read. */
static pg_attribute_always_inline uint64
varint_get_padded(Bytes *bytes)
{
    const uint8 *start = bytes->at;
    uint64 word = load_word(start);

    if (likely(start < bytes->end) && (word & 1))
    {
        bytes->at++;
        return (uint8) word >> 1;
    }

    size_t more = __builtin_ctzll(word | 0x100);

    if (unlikely(more >= bytes_left(bytes)))
    {
        bytes->overrun = true;
        bytes->at = bytes->end;
        return 0;
    }
    bytes->at += more + 1;
    if (more == sizeof(word))
        return load_word(start + 1);
    return (word & varint_masks[more]) >> more >> 1;
}

/* A varint_get for values whose sizes vary too much for a branch on them. */
static pg_attribute_always_inline uint64
varint_get_varied(Bytes *bytes)
{
    if (unlikely(bytes_left(bytes) < sizeof(uint64) || *bytes->at == 0))
        return varint_get(bytes);

    uint64 word = load_word(bytes->at);
    size_t more = __builtin_ctzll(word);

    bytes->at += more + 1;
    return (word & varint_masks[more]) >> more >> 1;
}

/* Folds the sign into the lowest bit, so that small negative numbers stay short. */
static inline uint64
zigzag(int64 value)
{
    return ((uint64) value << 1) ^ (value < 0 ? PG_UINT64_MAX : 0);
}

static inline int64
unzigzag(uint64 value)
{
    return (int64) ((value >> 1) ^ (0 - (value & 1)));
}

#endif
