#include "core/idset.h"

#include "core/keyed.h"
#include "core/sieve.h"

/* Set and clear bits in turn cost a byte each; this keeps that under IDSET_MAX_SIZE. */
#define MAX_BLOOM_SLICE 800

/* Over this many times lambda scattered ids, intervals cover two thirds of all. */
#define SIEVE_ALONE_FROM 8

#define GUIDED_FROM 8
#define MAX_BUCKETS 262144

StaticAssertDecl(sizeof(IdRange) == sizeof(Keyed), "intervals are sorted by their first ids");

/* As in the thesis, a filter has the bits that lambda intervals of 32-bit ids would take. */
int
bloom_slice_for(int lambda)
{
    return (int) Min((int64) lambda * 64 / BLOOM_HASHES, MAX_BLOOM_SLICE);
}

static int
position_count(const IdScheme *scheme)
{
    return scheme->bloom_slice > 0 ? BLOOM_HASHES : 1;
}

/* The i-th number, ascending, that stands for an id in a set. */
static int64
position_of(const IdScheme *scheme, int64 id, int i)
{
    if (scheme->bloom_slice == 0)
        return id;
    return (int64) i * scheme->bloom_slice +
           (int64) (scramble(scramble(id) + i) % scheme->bloom_slice);
}

void
idset_add(IdSet *set, const IdScheme *scheme, int64 id)
{
    for (int i = 0; i < position_count(scheme); i++)
    {
        int64 position = position_of(scheme, id, i);

        idset_add_range(set, (IdRange){position, position});
    }
}

void
idset_add_packed(IdSet *set, PackedIds packed)
{
    for (IdCursor cursor = id_cursor(packed); id_cursor_next(&cursor);)
        idset_add_range(set, cursor.range);
}

/* Completes a union: sorts the intervals and joins those that overlap or touch. */
void
idset_normalize(IdSet *set)
{
    IdRange *last = set->ranges;

    if (set->count < 2)
        return;
    keyed_sort((Keyed *) set->ranges, set->count);
    for (int i = 1; i < set->count; i++)
    {
        IdRange next = set->ranges[i];

        if (next.first <= last->last || next.first - 1 == last->last)
            last->last = Max(last->last, next.last);
        else
            *++last = next;
    }
    set->count = (int) (last - set->ranges) + 1;
}

void
idset_intersect(IdSet *set, const IdSet *other)
{
    IdSet both = {0};

    for (int i = 0, j = 0; i < set->count && j < other->count;)
    {
        IdRange a = set->ranges[i], b = other->ranges[j];
        IdRange shared = {Max(a.first, b.first), Min(a.last, b.last)};

        if (shared.first <= shared.last)
            idset_add_range(&both, shared);
        if (a.last < b.last)
            i++;
        else
            j++;
    }
    idset_free(set);
    *set = both;
}

static uint64
gap_before(const IdSet *set, int i)
{
    return (uint64) set->ranges[i].first - (uint64) set->ranges[i - 1].last;
}

#define ST_SORT sort_gaps
#define ST_ELEMENT_TYPE uint64
#define ST_COMPARE(a, b) COMPARE(*(a), *(b))
#define ST_SCOPE static
#define ST_DEFINE
#include "lib/sort_template.h"

/* Leaves at most lambda intervals by closing the narrowest gaps, which adds the fewest ids. */
void
idset_trim(IdSet *set, int lambda)
{
    int excess = set->count - lambda;

    if (excess <= 0)
        return;

    uint64 *gaps = palloc_extended((set->count - 1) * sizeof(uint64), MCXT_ALLOC_HUGE);

    for (int i = 1; i < set->count; i++)
        gaps[i - 1] = gap_before(set, i);
    sort_gaps(gaps, set->count - 1);

    /* All gaps narrower than `widest` close, and the first `ties` that equal it. */
    uint64 widest = gaps[excess - 1];
    int ties = 0, last = 0;

    for (int i = 0; i < excess; i++)
        ties += gaps[i] == widest;
    pfree(gaps);

    for (int i = 1; i < set->count; i++)
    {
        uint64 gap = (uint64) set->ranges[i].first - (uint64) set->ranges[last].last;

        if (gap < widest || (gap == widest && ties-- > 0))
            set->ranges[last].last = set->ranges[i].last;
        else
            set->ranges[++last] = set->ranges[i];
    }
    set->count = last + 1;
}

double
idset_cardinality(const IdSet *set)
{
    double sum = 0;

    for (int i = 0; i < set->count; i++)
        sum += (double) ((uint64) set->ranges[i].last - (uint64) set->ranges[i].first) + 1;
    return sum;
}

static inline int
bucket_of(const IdGuide *guide, int64 value)
{
    uint64 distance = value > guide->least ? (uint64) value - (uint64) guide->least : 0;

    return (int) Min(distance >> guide->shift, (uint64) guide->last_bucket);
}

/* For a normalized set that will be asked more often than it has intervals. */
void
idset_make_guide(IdSet *set)
{
    if (set->count < GUIDED_FROM)
        return;

    int64 least = set->ranges[0].last;
    uint64 extent = (uint64) set->ranges[set->count - 1].last - (uint64) least;
    int shift = 0;

    while (extent >> shift >= (uint64) Min(set->count, MAX_BUCKETS / 4) * 4)
        shift++;

    int last_bucket = (int) (extent >> shift);
    IdGuide *guide = palloc0(offsetof(IdGuide, starts) + (last_bucket + 2) * sizeof(int));

    *guide = (IdGuide){least, shift, last_bucket};
    for (int i = 0; i < set->count; i++)
        guide->starts[bucket_of(guide, set->ranges[i].last) + 1] = i + 1;
    for (int bucket = 1, start = 0; bucket <= last_bucket + 1; bucket++)
    {
        start = Max(start, guide->starts[bucket]);
        guide->starts[bucket] = start;
    }
    set->guide = guide;
}

/* The first interval that ends at or after a value, or the number of intervals. */
static inline int
idset_search(const IdSet *set, int64 value)
{
    int low = 0, count = set->count;

    if (set->guide != NULL)
    {
        const int *starts = &set->guide->starts[bucket_of(set->guide, value)];

        low = starts[0];
        count = starts[1] - low;
    }

    /* Written so that it compiles without branches, which here would be coin tosses. */
    for (; count > 1; count -= count / 2)
        low += set->ranges[low + count / 2 - 1].last < value ? count / 2 : 0;
    return low + (count == 1 && set->ranges[low].last < value);
}

static inline bool
meets_range(const IdSet *set, IdRange range)
{
    int i = idset_search(set, range.first);

    return i < set->count && set->ranges[i].first <= range.last;
}

bool
idset_contains(const IdSet *set, const IdScheme *scheme, int64 id)
{
    for (int i = 0; i < position_count(scheme); i++)
    {
        int64 position = position_of(scheme, id, i);

        if (!meets_range(set, (IdRange){position, position}))
            return false;
    }
    return true;
}

/* Bloom filters must share a bit in every slice. */
static bool
filters_meet(const IdSet *set, int64 size, PackedIds packed)
{
    uint64 slices = 0;

    for (IdCursor cursor = id_cursor(packed); id_cursor_next(&cursor);)
        for (int i = 0; i < BLOOM_HASHES; i++)
        {
            IdRange part = {Max(cursor.range.first, i * size),
                            Min(cursor.range.last, (i + 1) * size - 1)};

            if (part.first <= part.last && meets_range(set, part))
                slices |= UINT64CONST(1) << i;
        }
    return slices == low_bits(BLOOM_HASHES);
}

/* Whether some id may be in both sets. */
bool
idset_meets(const IdSet *set, const IdScheme *scheme, PackedIds packed)
{
    if (scheme->bloom_slice > 0)
        return filters_meet(set, scheme->bloom_slice, packed);
    if (sieve_words(packed) > 0 && !sieve_passes_any(packed, set))
        return false;

    int64 next = PG_INT64_MIN; /* the set has nothing from the cursor up to here */

    for (IdCursor cursor = id_cursor(packed); id_cursor_next(&cursor);)
    {
        if (cursor.range.last < next)
            continue;

        int i = idset_search(set, cursor.range.first);

        if (i == set->count)
            return false;
        next = set->ranges[i].first;
        if (next <= cursor.range.last)
            return true;
    }
    return false;
}

/* Writes from an offset on. Returns the end, which is past IDSET_MAX_SIZE if they do not fit. */
static int
encode(const IdSet *set, PackedIdsImage *image, int offset)
{
    uint8 *to = image->bytes + offset;

    for (int i = 0; i < set->count && to - image->bytes <= IDSET_MAX_SIZE; i++)
    {
        to = varint_put(to, i == 0 ? zigzag(set->ranges[0].first) : gap_before(set, i));
        to = varint_put(to, (uint64) set->ranges[i].last - (uint64) set->ranges[i].first);
    }
    return (int) (to - image->bytes);
}

/* Normalizes and trims a set, then stores it in `image`. */
PackedIds
idset_pack(IdSet *set, const IdScheme *scheme, PackedIdsImage *image)
{
    idset_normalize(set);

    int sieve_size = sieve_encode(set, scheme->lambda, image);

    if (sieve_size > 0 && set->count / SIEVE_ALONE_FROM > scheme->lambda)
        idset_trim(set, 1);
    else if (scheme->bloom_slice == 0)
        idset_trim(set, scheme->lambda);

    int size = encode(set, image, sieve_size);

    while (size > IDSET_MAX_SIZE)
    {
        idset_trim(set, set->count * 3 / 4);
        size = encode(set, image, sieve_size);
    }
    return (PackedIds){image->bytes, size};
}

/* The set of all ids, in any scheme. */
PackedIds
idset_pack_all(PackedIdsImage *image)
{
    IdSet all = {.ranges = &(IdRange){PG_INT64_MIN, PG_INT64_MAX}, .count = 1};

    return (PackedIds){image->bytes, encode(&all, image, 0)};
}

bool
packed_ids_contain(PackedIds packed, const IdScheme *scheme, int64 id)
{
    IdCursor cursor = id_cursor(packed);

    for (int i = 0; i < position_count(scheme); i++)
    {
        int64 position = position_of(scheme, id, i);

        while (!cursor.started || cursor.range.last < position)
            if (!id_cursor_next(&cursor))
                return false;
        if (cursor.range.first > position)
            return false;
    }
    return sieve_passes(packed, id);
}

void
idset_free(IdSet *set)
{
    if (set->ranges != NULL)
        pfree(set->ranges);
    if (set->guide != NULL)
        pfree(set->guide);
    *set = (IdSet){0};
}

/* Allocates even for the empty set, so the copy's `bytes` are never NULL. */
PackedIds
packed_ids_copy(PackedIds packed)
{
    uint8 *copy = palloc(packed.size);

    if (packed.size > 0)
        memcpy(copy, packed.bytes, packed.size);
    return (PackedIds){copy, packed.size};
}
