#include "harness.h"

#include "core/labelset.h"

static Fix
any_fix(void)
{
    double x = any_double(), y = any_double();

    return (Fix){{x, y}, key_time(any_integer())};
}

/* Every column as wide as it gets, in no order. */
static void
make_extreme(Unit *units, int count)
{
    Fix at = any_fix();
    int64 id = (int64) any_integer();
    uint8 flags = one_in(2) ? UNIT_NO_ID : 0;

    for (int i = 0; i < count; i++)
    {
        uint32 label = one_in(9) ? PG_UINT32_MAX : random_bits(32);
        uint32 block = one_in(9) ? PG_UINT32_MAX : random_bits(32);

        units[i] =
            (Unit){{at, any_fix()}, id, Max(label, 1), Min(block, PG_UINT32_MAX - 1), 0, flags};
        units[i].offset = random_bits(16);
        at = units[i].segment.to;
    }
}

static int
any_units(Unit *units, RunImage *image, Run *run)
{
    new_scene();

    int count = scene_units(units);

    if (one_in(2))
        make_extreme(units, count);
    run_encode(image, units, count);
    run_of_image(run, image);
    return count;
}

static bool
same_unit(const Unit *a, const Unit *b)
{
    return memcmp(&a->segment, &b->segment, sizeof(Segment)) == 0 && a->id == b->id &&
           a->label == b->label && a->block == b->block && a->offset == b->offset &&
           a->flags == b->flags;
}

TEST(run_round_trips_within_its_size_limit, 4000)
{
    Unit units[RUN_MAX_UNITS];
    UnitList list = {0};
    Mbb around = MBB_EMPTY;
    RunImage image;
    Run run;
    int count = any_units(units, &image, &run);

    CHECK(image.size <= RUN_MAX_SIZE && run.size == image.size);
    run_decode(&run, &list);
    CHECK(list.count == count && run_live_count(&run) == count);
    for (int i = 0; i < count; i++)
    {
        CHECK(same_unit(&list.units[i], &units[i]));
        CHECK(run_row(&run, i) == (int64) units[i].block * 65536 + units[i].offset);
    }
    for (int i = 0; i <= count; i++)
    {
        Fix fix = i < count ? units[i].segment.from : units[i - 1].segment.to;

        mbb_extend(&around, &(Mbb){rect_between(fix.at, fix.at), fix.t, fix.t});
    }
    CHECK(mbb_covers(&run.mbb, &around) && mbb_covers(&around, &run.mbb));
    pfree(list.units);
}

TEST(run_size_limit_holds_the_widest_columns, 1)
{
    int headers = 3 + 8 + VARINT_MAX_SIZE + RUN_COLUMNS * 3 * VARINT_MAX_SIZE;

    CHECK(headers + COLUMN_MAX_VALUES * 3 * 8 + RUN_MAX_UNITS * (4 + 4 + 2) <= RUN_MAX_SIZE);
}

TEST(run_forgets_dead_units_only, 2000)
{
    Unit units[RUN_MAX_UNITS];
    UnitList list = {0};
    RunImage image;
    Run run;
    int count = any_units(units, &image, &run), kept = 0;
    uint64 live = random_bits(count);

    run_set_live(image.bytes, &run, live);
    run_of_image(&run, &image);
    run_decode(&run, &list);
    CHECK(run.live == live && list.count == __builtin_popcountll(live));
    for (int i = 0; i < count; i++)
        if (live >> i & 1)
            CHECK(same_unit(&list.units[kept++], &units[i]));
    pfree(list.units);
}

TEST(run_cut_short_is_refused, 2000)
{
    Unit units[RUN_MAX_UNITS];
    RunImage image;
    Run run;

    any_units(units, &image, &run);

    Bytes bytes = bytes_of(image.bytes, random_between(1, image.size - 1));

    CHECK(!run_next(&bytes, &run) && bytes.overrun);
}

TEST(run_without_segments_has_no_box, 1)
{
    Unit unit = {.id = -1, .label = LABEL_NULL, .offset = 1, .flags = UNIT_NO_SEGMENT};
    RunImage image;
    Run run;

    run_encode(&image, &unit, 1);
    run_of_image(&run, &image);
    CHECK(mbb_is_empty(&run.mbb) && run.flags == UNIT_NO_SEGMENT && run.id == -1);
}

TEST(run_ends_at_any_break, 2000)
{
    Unit units[RUN_MAX_UNITS];
    int count = scene_units(units), at = random_between(1, count), limit = random_between(1, 70);

    if (at < count && one_in(3))
        units[at].id++;
    else if (at < count && one_in(2))
        units[at].segment.from.t++;
    else if (at < count)
        units[at].segment.from.at.y *= -1; /* even of zero */
    CHECK(run_length(units, count, limit) == Min(at, limit));
}

TEST(units_sort_restores_a_run, 1000)
{
    Unit units[RUN_MAX_UNITS], shuffled[RUN_MAX_UNITS];
    int count = scene_units(units);

    for (int i = 0; i < count; i++)
    {
        int other = random_between(0, i);

        shuffled[i] = other < i ? shuffled[other] : units[i];
        shuffled[other] = units[i];
    }
    units_sort(&(UnitList){shuffled, count, count});
    for (int i = 0; i < count; i++)
        CHECK(same_unit(&shuffled[i], &units[i]));
}

TEST(labelset_filters_like_a_loop, 4000)
{
    Unit units[RUN_MAX_UNITS];
    Label wanted[4];
    LabelSet set = {0};
    RunImage image;
    Run run;
    int count = any_units(units, &image, &run), wanted_count = random_between(0, 4);
    uint64 asked = random_bits(count), expected = 0;

    for (int w = 0; w < wanted_count; w++)
    {
        wanted[w] = units[random_between(0, count - 1)].label;
        wanted[w] -= one_in(4);
        labelset_add(&set, wanted[w]);
        for (int i = 0; i < count; i++)
            expected |= (uint64) (units[i].label == wanted[w]) << i;
    }
    labelset_normalize(&set);
    for (int i = 1; i < set.count; i++)
        CHECK(set.labels[i - 1] < set.labels[i]);
    CHECK(labelset_filter(&set, &run, asked) == (expected & asked));
    CHECK(labelset_filter(NULL, &run, asked) == asked);
}
