#include "core/sieve.h"

#define SIEVE_HASHES 4

/* Over this many times lambda scattered ids, intervals cover a sixth of all. */
#define SIEVED_FROM 2

/* With 8 ids in a word, one other id in 30 passes; with 24, two in five. */
#define SIEVE_LOAD 8
#define MAX_SIEVE_LOAD 24
#define MAX_SIEVE_WORDS 500

StaticAssertDecl(SIEVE_HEADER_SIZE + MAX_SIEVE_WORDS * sizeof(uint64) + 2 * VARINT_MAX_SIZE <=
                     IDSET_MAX_SIZE,
                 "an interval fits behind any sieve");

typedef struct Place
{
    size_t offset; /* in the stored set */
    uint64 bits;
} Place;

static Place
place_of(int words, int64 id)
{
    uint64 hash = scramble(id);
    Place place = {SIEVE_HEADER_SIZE + ((hash >> 32) * words >> 32) * sizeof(uint64), 0};

    for (int i = 0; i < SIEVE_HASHES; i++)
        place.bits |= UINT64CONST(1) << (hash >> (6 * i) & 63);
    return place;
}

/* Whether the set is single ids that leave no eighth of all numbers free. It is not empty. */
static bool
is_scattered(const IdSet *set)
{
    for (int i = 0; i < set->count; i++)
    {
        IdRange range = set->ranges[i], before = set->ranges[i > 0 ? i - 1 : set->count - 1];

        if (range.first != range.last ||
            (uint64) range.first - (uint64) before.last > PG_UINT64_MAX / 8)
            return false;
    }
    return true;
}

/* 0 if intervals serve as well. A sieve takes at most five times the room that they would. */
static int
words_for(const IdSet *set, int lambda)
{
    int words = (int) Min(Min(set->count / SIEVE_LOAD, (int64) lambda * 12), MAX_SIEVE_WORDS);

    if (set->count / SIEVED_FROM <= lambda || set->count > words * MAX_SIEVE_LOAD)
        return 0;
    return is_scattered(set) ? words : 0;
}

/* Begins the image of a normalized set. Returns the size, which is 0 if it gets no sieve. */
int
sieve_encode(const IdSet *set, int lambda, PackedIdsImage *image)
{
    int words = words_for(set, lambda);

    if (words == 0)
        return 0;
    memcpy(image->bytes, SIEVE_MARK, 2);
    image->bytes[2] = words & 0xff;
    image->bytes[3] = words >> 8;
    memset(image->bytes + SIEVE_HEADER_SIZE, 0, words * sizeof(uint64));
    for (int i = 0; i < set->count; i++)
    {
        Place place = place_of(words, set->ranges[i].first);
        uint8 *word = image->bytes + place.offset;

        store_word(word, load_word(word) | place.bits);
    }
    return SIEVE_HEADER_SIZE + words * sizeof(uint64);
}

/* A set without a sieve lets all pass. */
bool
sieve_passes(PackedIds packed, int64 id)
{
    int words = sieve_words(packed);

    if (words == 0)
        return true;

    Place place = place_of(words, id);

    return (load_word(packed.bytes + place.offset) & place.bits) == place.bits;
}

/* It ends soon however large the set is, as a sieve lets some other ids pass. */
bool
sieve_passes_any(PackedIds packed, const IdSet *set)
{
    for (const IdRange *range = set->ranges; range < set->ranges + set->count; range++)
        if (range->first != range->last || sieve_passes(packed, range->first))
            return true;
    return false;
}
