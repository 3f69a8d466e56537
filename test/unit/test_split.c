#include "harness.h"

#include "core/split.h"

#define MAX_ENTRIES 129

static Profile
entry_of(Mbb mbb, Label label, double load)
{
    Profile entry = {.mbb = mbb, .total = 1, .load = (float) load};

    profile_count(&entry, label, 1);
    return entry;
}

/* Boxes of a scene, one box many times over, and the empty and infinite ones of a real tree. */
static int
any_entries(Profile *entries)
{
    int count = random_between(2, one_in(10) ? MAX_ENTRIES : 12);
    bool equal_boxes = one_in(8), equal_loads = one_in(2);

    new_scene();
    for (int i = 0; i < count; i++)
    {
        Segment segment = scene_segment();
        Mbb mbb = one_in(10) ? MBB_EMPTY : one_in(30) ? MBB_ALL : segment_mbb(&segment);
        double load = equal_loads ? 1.0 / count : 0.001 + pow(random_share(), 4) / 3;

        entries[i] = entry_of(equal_boxes && i > 0 ? entries[0].mbb : mbb, 2 + one_in(3), load);
    }
    return count;
}

/* Two thirds, or as near to a half as the largest entry allows. */
TEST(split_is_balanced, 3000)
{
    Profile entries[MAX_ENTRIES];
    bool moves[MAX_ENTRIES];
    int count = any_entries(entries);
    SplitMethod method = random_between(SPLIT_QUADRATIC, SPLIT_RSTAR);
    double loads[2] = {0, 0}, largest = 0;

    split_entries(entries, count, method, 1 - random_share(), moves);
    for (int i = 0; i < count; i++)
    {
        loads[moves[i]] += entries[i].load;
        largest = Max(largest, entries[i].load);
    }

    double total = loads[0] + loads[1];

    CHECK(loads[0] > 0 && loads[1] > 0);
    CHECK(Max(loads[0], loads[1]) <= Max(total * 2 / 3, (total + largest) / 2) + 1e-4);
}

/* Even and odd entries lie in two places; the pairs of entries have two labels in turn. */
static void
split_clusters(SplitMethod method, double beta, bool moves[16])
{
    Profile entries[16];

    for (int i = 0; i < 16; i++)
    {
        Mbb mbb = grid_mbb(3);

        mbb_extend(&mbb, &(Mbb){{1, 1, 2, 2}, 1, 2});
        mbb.rect.xmin += i % 2 * 1000;
        mbb.rect.xmax += i % 2 * 1000;
        entries[i] = entry_of(mbb, 2 + i / 2 % 2, 1.0 / 16);
    }
    split_entries(entries, 16, method, beta, moves);
}

TEST(split_separates_places, 300)
{
    bool moves[16];

    split_clusters(random_between(SPLIT_QUADRATIC, SPLIT_RSTAR), 1, moves);
    for (int i = 0; i < 16; i++)
        CHECK((moves[i] != moves[0]) == i % 2);
}

TEST(split_separates_labels_when_beta_is_small, 100)
{
    bool moves[16];

    split_clusters(SPLIT_QUADRATIC, 0.01, moves);
    for (int i = 0; i < 16; i++)
        CHECK((moves[i] != moves[0]) == i / 2 % 2);
}

TEST(reinsertion_takes_the_outermost, 1)
{
    static const int places[] = {50, 0, 45, 55, 100, 40, 60, 97, 52, 48};
    Profile entries[lengthof(places)];
    bool moves[lengthof(places)];

    for (size_t i = 0; i < lengthof(places); i++)
        entries[i] = entry_of((Mbb){{places[i], 0, places[i], 1}, 0, 1}, 2, 0.1);
    choose_reinsertions(entries, lengthof(places), moves);
    for (size_t i = 0; i < lengthof(places); i++)
        CHECK(moves[i] == (abs(places[i] - 50) > 40));
}
