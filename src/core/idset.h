/*
 * Id sets (thesis 5.2): supersets of the trajectory ids in a subtree, as sorted intervals.
 *
 * A Bloom filter (7.8) is held the same way, as the intervals of its set bits. Union and
 * intersection are then the same operations for both; only adding an id, testing for one and
 * trimming depend on the scheme.
 *
 * A few intervals say nothing about many ids that are scattered over all 64 bits, as hashes are.
 * Such a set is stored with a sieve, which a search for single ids asks as well. A union of sets
 * has only their intervals.
 */
#ifndef IRWI_CORE_IDSET_H
#define IRWI_CORE_IDSET_H

#include "core/varint.h"

/* No stored set is larger, whatever lambda allows. */
#define IDSET_MAX_SIZE 4096

#define BLOOM_HASHES 5

/* Zero as a varint of two bytes, with which no interval begins. */
#define SIEVE_MARK "\2\0"
#define SIEVE_HEADER_SIZE 4

typedef struct IdScheme
{
    int lambda;
    int bloom_slice; /* bits for each hash function; 0 for plain intervals */
} IdScheme;

typedef struct IdRange
{
    int64 first;
    int64 last;
} IdRange;

/* Where in a set's intervals to look for a value, by the high bits of its distance from `least`. */
typedef struct IdGuide
{
    int64 least;
    int shift;
    int last_bucket;
    int starts[FLEXIBLE_ARRAY_MEMBER];
} IdGuide;

/* All zeros is the empty set. After adding to one, call idset_normalize. */
typedef struct IdSet
{
    IdRange *ranges;
    int count;
    int capacity;
    IdGuide *guide; /* may be NULL; a set that has one can only be asked, intersected or freed */
} IdSet;

/*
 * A stored set: for each interval two varints, its distance from the end of the one before
 * (for the first, its start in zigzag) and its length less one. A sieve comes before them:
 * SIEVE_MARK, the number of its words in two little-endian bytes, and the words.
 */
typedef struct PackedIds
{
    const uint8 *bytes;
    int size;
} PackedIds;

typedef struct PackedIdsImage
{
    uint8 bytes[IDSET_MAX_SIZE + 3 * VARINT_MAX_SIZE];
} PackedIdsImage;

typedef struct IdCursor
{
    Bytes bytes;
    IdRange range;
    bool started;
} IdCursor;

/* 0 if the set has no sieve. */
static inline int
sieve_words(PackedIds packed)
{
    if (likely(packed.size < SIEVE_HEADER_SIZE || memcmp(packed.bytes, SIEVE_MARK, 2) != 0))
        return 0;

    int words = packed.bytes[2] | packed.bytes[3] << 8;

    return Min(words, (packed.size - SIEVE_HEADER_SIZE) / (int) sizeof(uint64));
}

static inline IdCursor
id_cursor(PackedIds packed)
{
    int words = sieve_words(packed);
    size_t skipped = words > 0 ? SIEVE_HEADER_SIZE + words * sizeof(uint64) : 0;

    return (IdCursor){.bytes = bytes_of(packed.bytes + skipped, packed.size - skipped)};
}

/* Moves `cursor->range` to the next interval. */
static pg_attribute_always_inline bool
id_cursor_next(IdCursor *cursor)
{
    if (bytes_left(&cursor->bytes) == 0)
        return false;

    uint64 gap = varint_get_varied(&cursor->bytes);
    uint64 first = cursor->started ? (uint64) cursor->range.last + gap : (uint64) unzigzag(gap);

    cursor->range = (IdRange){(int64) first, (int64) (first + varint_get(&cursor->bytes))};
    cursor->started = true;
    return true;
}

static inline void
idset_add_range(IdSet *set, IdRange range)
{
    set->ranges = array_reserve(set->ranges, &set->capacity, set->count + 1, sizeof(IdRange));
    set->ranges[set->count++] = range;
}

/* The least interval that holds a normalized set. */
static inline IdRange
idset_hull(const IdSet *set)
{
    if (set->count == 0)
        return (IdRange){PG_INT64_MAX, PG_INT64_MIN};
    return (IdRange){set->ranges[0].first, set->ranges[set->count - 1].last};
}

extern int bloom_slice_for(int lambda);
extern void idset_add(IdSet *set, const IdScheme *scheme, int64 id);
extern void idset_add_packed(IdSet *set, PackedIds packed);
extern void idset_normalize(IdSet *set);
extern void idset_intersect(IdSet *set, const IdSet *other);
extern void idset_trim(IdSet *set, int lambda);
extern void idset_make_guide(IdSet *set);
extern double idset_cardinality(const IdSet *set);
extern bool idset_contains(const IdSet *set, const IdScheme *scheme, int64 id);
extern bool idset_meets(const IdSet *set, const IdScheme *scheme, PackedIds packed);
extern PackedIds idset_pack(IdSet *set, const IdScheme *scheme, PackedIdsImage *image);
extern PackedIds idset_pack_all(PackedIdsImage *image);
extern bool packed_ids_contain(PackedIds packed, const IdScheme *scheme, int64 id);
extern PackedIds packed_ids_copy(PackedIds packed);
extern void idset_free(IdSet *set);

#endif
