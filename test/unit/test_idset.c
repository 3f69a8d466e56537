/* Id sets, against bit masks over 64 neighbouring ids. */
#include "harness.h"

#include "core/idset.h"

static const IdScheme intervals = {.lambda = PG_INT32_MAX};

static int64
any_origin(void)
{
    static const int64 origins[] = {PG_INT64_MIN, -32, 0, PG_INT64_MAX - 63};

    return ANY_OF(origins);
}

static uint64
any_mask(void)
{
    uint64 mask = random_word();

    for (int halvings = random_between(0, 5); halvings > 0; halvings--)
        mask &= random_word();
    return mask;
}

static IdSet
set_of_mask(uint64 mask, int64 origin, const IdScheme *scheme)
{
    IdSet set = {0};

    /* 37 is odd, so this passes each id twice, out of order. */
    for (int i = 0; i < 128; i++)
        if (mask >> (i * 37 % 64) & 1)
            idset_add(&set, scheme, origin + i * 37 % 64);
    idset_normalize(&set);
    return set;
}

/* Also checks that the intervals are sorted and apart. */
static uint64
mask_of_set(const IdSet *set, int64 origin)
{
    uint64 mask = 0;

    for (int i = 0; i < set->count; i++)
    {
        IdRange range = set->ranges[i];

        CHECK(range.first <= range.last && (i == 0 || set->ranges[i - 1].last < range.first - 1));
        mask |= low_bits(range.last - origin + 1) & ~low_bits(range.first - origin);
    }
    return mask;
}

/* Large sets are sorted another way, by only those bytes in which their ids differ. */
TEST(idset_sorts_many_ids, 300)
{
    uint64 varying = any_mask(), fixed = random_word() & ~varying;
    int count = random_between(50, 500);
    int64 ids[500];
    double distinct = 0;
    IdSet set = {0};

    for (int i = 0; i < count; i++)
    {
        int first_seen = 0;

        ids[i] = (int64) (fixed | (random_word() & varying));
        idset_add(&set, &intervals, ids[i]);
        while (ids[first_seen] != ids[i])
            first_seen++;
        distinct += first_seen == i;
    }
    idset_normalize(&set);
    CHECK(idset_cardinality(&set) == distinct);
    for (int i = 0; i < count; i++)
        CHECK(idset_contains(&set, &intervals, ids[i]));
    idset_free(&set);
}

/* The ids cluster in some bits and spread in others, up to the ends of the numbers. */
TEST(a_guide_changes_no_answer, 300)
{
    uint64 varying = any_mask(), fixed = random_word() & ~varying;
    IdSet set = {0};
    PackedIdsImage image;

    for (int i = random_between(1, 300); i > 0; i--)
        idset_add(&set, &intervals, (int64) (fixed | (random_word() & varying)));
    idset_normalize(&set);
    idset_make_guide(&set);
    for (int i = 0; i < 200; i++)
    {
        uint64 near = (uint64) set.ranges[random_between(0, set.count - 1)].last;
        int64 a = (int64) (near + random_between(-2, 2)), b = (int64) (near ^ any_mask());
        IdRange asked = {Min(a, b), Max(a, b)};
        IdSet other = {.ranges = &asked, .count = 1};
        bool contains = false, meets = false;

        for (const IdRange *range = set.ranges; range < set.ranges + set.count; range++)
        {
            contains |= range->first <= a && a <= range->last;
            meets |= range->first <= asked.last && asked.first <= range->last;
        }
        CHECK(idset_contains(&set, &intervals, a) == contains);
        CHECK(idset_meets(&set, &intervals, idset_pack(&other, &intervals, &image)) == meets);
    }
    idset_free(&set);
}

TEST(idset_unites_and_intersects, 4000)
{
    int64 origin = any_origin();
    uint64 a = any_mask(), b = any_mask();
    IdSet left = set_of_mask(a, origin, &intervals), right = set_of_mask(b, origin, &intervals);
    IdSet either = set_of_mask(a, origin, &intervals);
    PackedIdsImage image;
    PackedIds packed = idset_pack(&right, &intervals, &image);

    CHECK(mask_of_set(&left, origin) == a && idset_cardinality(&left) == __builtin_popcountll(a));
    for (int i = 0; i < 64; i++)
    {
        CHECK(idset_contains(&left, &intervals, origin + i) == (a >> i & 1));
        CHECK(packed_ids_contain(packed, &intervals, origin + i) == (b >> i & 1));
    }
    CHECK(idset_meets(&left, &intervals, packed) == ((a & b) != 0));
    idset_add_packed(&either, packed);
    idset_normalize(&either);
    CHECK(mask_of_set(&either, origin) == (a | b));
    idset_intersect(&left, &right);
    CHECK(mask_of_set(&left, origin) == (a & b));
}

/* Tries every choice of gaps to close. */
static double
least_cardinality(const IdSet *set, int lambda)
{
    double least = INFINITY;

    for (uint32 closed = 0; closed < 1u << (set->count - 1); closed++)
    {
        double size = idset_cardinality(set);

        if (set->count - __builtin_popcount(closed) > lambda)
            continue;
        for (int i = 1; i < set->count; i++)
            if (closed >> (i - 1) & 1)
                size += set->ranges[i].first - set->ranges[i - 1].last - 1;
        least = Min(least, size);
    }
    return least;
}

TEST(idset_trim_adds_the_fewest_ids, 2000)
{
    int64 origin = any_origin();
    uint64 mask = any_mask() | 1;
    IdSet set = set_of_mask(mask, origin, &intervals);
    int lambda = random_between(1, 8);

    set.count = Min(set.count, 10);
    mask = mask_of_set(&set, origin);

    double least = least_cardinality(&set, lambda);

    idset_trim(&set, lambda);

    uint64 trimmed = mask_of_set(&set, origin);

    CHECK(set.count <= lambda && (mask & ~trimmed) == 0 && __builtin_popcountll(trimmed) == least);
}

TEST(idset_packs_any_ids_within_its_size_limit, 200)
{
    static const int lambdas[] = {1, 2, 40, 1000, PG_INT32_MAX};
    IdScheme scheme = {ANY_OF(lambdas), 0};
    int64 ids[1500];
    int count = random_between(1, one_in(4) ? lengthof(ids) : 50);
    IdSet set = {0}, unpacked = {0};
    PackedIdsImage image;

    scheme.bloom_slice = one_in(2) ? bloom_slice_for(scheme.lambda) : 0;
    for (int i = 0; i < count; i++)
        idset_add(&set, &scheme, ids[i] = (int64) (one_in(2) ? random_word() : ~any_integer()));

    PackedIds packed = packed_ids_copy(idset_pack(&set, &scheme, &image));

    idset_add_packed(&unpacked, packed);
    CHECK(packed.size <= IDSET_MAX_SIZE);
    CHECK(scheme.bloom_slice > 0 || unpacked.count <= scheme.lambda);
    for (int i = 0; i < count; i++)
    {
        CHECK(idset_contains(&unpacked, &scheme, ids[i]));
        CHECK(i % 16 != 0 || packed_ids_contain(packed, &scheme, ids[i]));
    }
}

static PackedIds
pack_scattered(int64 *ids, int count, const IdScheme *scheme, PackedIdsImage *image)
{
    IdSet set = {0};

    for (int i = 0; i < count; i++)
        idset_add(&set, scheme, ids[i] = (int64) random_word());
    return idset_pack(&set, scheme, image);
}

static bool
meets_range(IdRange range, const IdScheme *scheme, PackedIds packed)
{
    return idset_meets(&(IdSet){.ranges = &range, .count = 1}, scheme, packed);
}

TEST(sieve_never_loses_an_id, 30)
{
    static int64 ids[14000];
    IdScheme scheme = {random_between(1, one_in(4) ? 1000 : 60), 0};
    int count = random_between(1, one_in(4) ? lengthof(ids) : 1000);
    PackedIdsImage image;
    PackedIds packed = packed_ids_copy(pack_scattered(ids, count, &scheme, &image));
    IdSet unpacked = {0};

    idset_add_packed(&unpacked, packed);
    CHECK(packed.size <= IDSET_MAX_SIZE && unpacked.count <= scheme.lambda);
    for (int i = 0; i < count; i++)
    {
        IdSet some = {0};

        idset_add(&some, &scheme, ids[i]);
        idset_add(&some, &scheme, (int64) random_word());
        idset_normalize(&some);
        CHECK(idset_meets(&some, &scheme, packed) && packed_ids_contain(packed, &scheme, ids[i]));
        CHECK(meets_range((IdRange){ids[i] & ~3, ids[i] | 3}, &scheme, packed));
        CHECK(idset_contains(&unpacked, &scheme, ids[i]));
        idset_free(&some);
    }
}

TEST(sieve_rules_out_most_other_ids, 1)
{
    int64 ids[2000];
    IdScheme scheme = {40, 0};
    PackedIdsImage image;
    PackedIds packed = pack_scattered(ids, lengthof(ids), &scheme, &image);
    int errors = 0;

    for (int i = 0; i < 10000; i++)
    {
        int64 other = (int64) random_word();

        errors += meets_range((IdRange){other, other}, &scheme, packed);
    }
    CHECK(errors < 500);
}

TEST(sieve_stays_within_a_truncated_set, 20)
{
    int64 ids[400];
    IdScheme scheme = {40, 0};
    PackedIdsImage image;
    PackedIds packed = pack_scattered(ids, lengthof(ids), &scheme, &image);

    packed.size = random_between(0, one_in(2) ? 12 : packed.size);
    packed = packed_ids_copy(packed);
    CHECK(sieve_words(packed) * 8 <= packed.size);
    for (size_t i = 0; i < lengthof(ids); i++)
        CHECK(!packed_ids_contain(packed, &scheme, ids[i]) ||
              meets_range((IdRange){ids[i], ids[i]}, &scheme, packed));
}

TEST(bloom_never_loses_a_shared_id, 1000)
{
    int lambda = random_between(1, 70);
    IdScheme bloom = {lambda, bloom_slice_for(lambda)};
    int64 origin = any_origin();
    uint64 a = any_mask(), b = any_mask();
    IdSet left = set_of_mask(a, origin, &bloom), right = set_of_mask(b, origin, &bloom);
    PackedIdsImage image;

    CHECK((a & b) == 0 || idset_meets(&left, &bloom, idset_pack(&right, &bloom, &image)));
    idset_intersect(&left, &right);
    for (uint64 shared = a & b; shared != 0;)
        CHECK(idset_contains(&left, &bloom, origin + pop_lowest_bit(&shared)));
}

TEST(bloom_errs_as_often_as_theory_says, 1)
{
    const int members = 300, probes = 50000;
    IdScheme bloom = {40, bloom_slice_for(40)};
    IdSet set = {0}, lone = {0}, other = {0};
    PackedIdsImage image;
    int errors = 0;

    for (int id = 0; id < members; id++)
        idset_add(&set, &bloom, id);
    idset_normalize(&set);
    for (int id = members; id < members + probes; id++)
        errors += idset_contains(&set, &bloom, id);

    double expected = probes * pow(1 - exp(-(double) members / bloom.bloom_slice), BLOOM_HASHES);

    CHECK(errors > 0.7 * expected && errors < 1.3 * expected);
    idset_add(&lone, &bloom, 1);
    idset_add(&other, &bloom, 2);
    CHECK(!idset_meets(&lone, &bloom, idset_pack(&other, &bloom, &image)));
}
