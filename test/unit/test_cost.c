/* Costs, against the definitions in section 5.3.1 of the thesis. */
#include "harness.h"

#include "core/cost.h"

#define LABELS 6
#define OFFERS 8

/* Returns a profile, and in `counts` the same as a plain table. */
static Profile
any_profile(int counts[LABELS])
{
    Profile profile;

    profile_init(&profile);
    memset(counts, 0, LABELS * sizeof(int));
    for (int i = random_between(1, 5); i > 0; i--)
    {
        int label = random_between(0, LABELS - 1), count = random_between(1, 100);

        counts[label] += count;
        profile.total += count;
        profile_count(&profile, LABEL_FIRST + label, count);
    }
    return profile;
}

TEST(label_cost_of_a_unit_is_definition_9, 3000)
{
    int counts[LABELS], label = random_between(0, LABELS - 1);
    Profile child = any_profile(counts), unit;

    profile_init(&unit);
    profile_count(&unit, LABEL_FIRST + label, unit.total = 1);
    CHECK_CLOSE(label_cost_of_units(&unit, &child), 1 - counts[label] / child.total);
}

TEST(label_cost_of_subtrees_is_definition_11, 3000)
{
    int left[LABELS], right[LABELS];
    Profile a = any_profile(left), b = any_profile(right);
    double expected = 1;

    for (int label = 0; label < LABELS; label++)
        if (left[label] > 0 && right[label] > 0)
            expected = fmin(expected, 1 - (left[label] + right[label]) / (a.total + b.total));
    CHECK_CLOSE(label_cost_of_subtrees(&a, &b), expected);

    profile_merge(&a, &b);
    for (int label = 0, at = 0; label < LABELS; label++)
        if (left[label] + right[label] > 0)
            CHECK(at < a.label_count && a.labels[at++].count == left[label] + right[label]);
}

TEST(profile_keeps_the_most_frequent_labels, 100)
{
    int start = random_between(0, 100);
    Profile profile;

    profile_init(&profile);
    for (int i = 0; i < 101; i++)
        profile_count(&profile, 1 + (start + 37 * i) % 101, 1 + (start + 37 * i) % 101);
    CHECK(profile.label_count == PROFILE_LABELS);
    for (int i = 0; i < PROFILE_LABELS; i++)
        CHECK(profile.labels[i].label == (Label) (102 - PROFILE_LABELS + i));
}

static double
volume_of(const Mbb *mbb)
{
    return (mbb->rect.xmax - mbb->rect.xmin) * (mbb->rect.ymax - mbb->rect.ymin) *
           (double) (mbb->tmax - mbb->tmin);
}

/* Not flat, so that padding hardly counts, and with axes in very different units. */
static Mbb
solid_mbb(void)
{
    Mbb mbb = grid_mbb(8);

    return (Mbb){{116 + mbb.rect.xmin / 1000, mbb.rect.ymin * 1e6, 116 + (mbb.rect.xmax + 1) / 1000,
                  (mbb.rect.ymax + 1) * 1e6},
                 mbb.tmin * 86400000000,
                 (mbb.tmax + 1) * 86400000000};
}

TEST(cheapest_offer_minimises_definition_10, 5000)
{
    int count = random_between(1, OFFERS);
    double beta = one_in(4) ? 1 : random_share(), most = 0, growth[OFFERS], cost[OFFERS];
    Mbb entry = solid_mbb();
    Offer offers[OFFERS];

    for (int i = 0; i < count; i++)
    {
        Mbb grown = solid_mbb();

        offers[i] = (Offer){grown, random_share(), 1};
        mbb_extend(&grown, &entry);
        growth[i] = volume_of(&grown) - volume_of(&offers[i].mbb);
        most = Max(most, growth[i]);
    }
    for (int i = 0; i < count; i++)
        cost[i] = (most > 0 ? beta * growth[i] / most : 0) + (1 - beta) * offers[i].label_cost;

    int best = cheapest_offer(offers, count, &entry, beta);

    for (int i = 0; i < count; i++)
        CHECK(cost[best] <= cost[i] + 100 * CELL_PADDING);
}

TEST(cheapest_offer_tells_flat_boxes_apart, 1)
{
    Offer offers[] = {{{{0, 0, 1, 0}, 0, 0}, 0, 1}, {{{8, 0, 9, 0}, 0, 0}, 0, 1}};

    CHECK(cheapest_offer(offers, 2, &(Mbb){{7, 0, 7, 0}, 0, 0}, 1) == 1);
    CHECK(cheapest_offer(offers, 2, &(Mbb){{2, 0, 2, 0}, 0, 0}, 1) == 0);
}

TEST(cells_stay_in_the_unit_cube_at_any_scale, 10000)
{
    new_scene();

    Segment a = scene_segment(), b = scene_segment();
    Mbb inner = segment_mbb(&a), around = one_in(5) ? MBB_ALL : segment_mbb(&b);

    mbb_extend(&around, &inner);

    Frame frame = frame_around(&around);
    Cell cell = frame_cell(&frame, &inner);

    for (int axis = 0; axis < AXES; axis++)
        CHECK(0 <= cell.low[axis] && cell.low[axis] <= cell.high[axis] && cell.high[axis] < 1.001);
}

TEST(beta_follows_its_strategy, 1)
{
    CHECK(beta_at_level(0.25, BETA_CONSTANT, 3) == 0.25);
    CHECK(beta_at_level(0.25, BETA_INCREASING, 1) == 0.25);
    CHECK_CLOSE(beta_at_level(0.25, BETA_INCREASING, 2), 0.5);
    CHECK_CLOSE(beta_at_level(0.25, BETA_DECREASING, 2), 0.0625);
}
