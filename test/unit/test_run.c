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

/* Near `middle`, at up to `places` places, or rarely the double next to such a decimal. */
static double
decimal_near(int64 middle, int width, int places)
{
    int64 digits = middle + (int64) random_bits(width) - (int64) random_bits(width);
    double value = (double) digits / pow(10, places);

    return one_in(200) ? nextafter(value, -INFINITY) : value;
}

/* Of all lengths, to either side of what a single and a scale can hold. */
static void
make_decimal(Unit *units, int count)
{
    int64 middle = (int64) random_bits(random_between(0, 51)) * (one_in(2) ? 1 : -1);
    int width = random_between(0, 33), x_places = random_between(0, 15);
    int y_places = one_in(2) ? x_places : random_between(0, 15);

    for (int i = 0; i <= count; i++)
    {
        double x = decimal_near(middle, width, x_places);
        Vertex at = {x, decimal_near(-middle, width, y_places)};

        if (i < count)
            units[i].segment.from.at = at;
        if (i > 0)
            units[i - 1].segment.to.at = at;
    }
}

static int
any_units(Unit *units, RunImage *image, Run *run)
{
    new_scene();

    int count = scene_units(units);

    if (one_in(3))
        count = 1;
    if (one_in(2))
        make_extreme(units, count);
    if (one_in(2))
        make_decimal(units, count);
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
    int headers = 3 + 8 + VARINT_MAX_SIZE + 1 + RUN_COLUMNS * 3 * VARINT_MAX_SIZE;

    CHECK(headers + COLUMN_MAX_VALUES * 3 * 8 + RUN_MAX_UNITS * (4 + 4 + 2) <= RUN_MAX_SIZE);
}

static double
coordinate_of(const Unit *units, int count, RunColumn axis, int fix)
{
    Vertex at = fix < count ? units[fix].segment.from.at : units[fix - 1].segment.to.at;

    return axis == RUN_X ? at.x : at.y;
}

/* Mostly on a fix, or missing it by the last bit. */
static double
any_edge(const Unit *units, int count, RunColumn axis)
{
    double edge = coordinate_of(units, count, axis, random_between(0, count));

    if (one_in(8))
        return one_in(2) ? any_double() : copysign(INFINITY, any_double());
    return one_in(2) ? edge : nextafter(edge, one_in(2) ? INFINITY : -INFINITY);
}

TEST(run_finds_outliers_like_a_loop, 10000)
{
    Unit units[RUN_MAX_UNITS];
    RunImage image;
    Run run;
    int count = any_units(units, &image, &run);
    RunColumn axis = one_in(2) ? RUN_X : RUN_Y;
    double low = any_edge(units, count, axis), high = any_edge(units, count, axis);
    Outliers expected = {0, 0};

    for (int i = 0; i <= count; i++)
    {
        expected.below |= (uint64) (coordinate_of(units, count, axis, i) < low) << i;
        expected.above |= (uint64) (coordinate_of(units, count, axis, i) > high) << i;
    }
    column_use_vectors = one_in(2);

    Outliers found = run_coordinate_outliers(&run, axis, low, high);

    CHECK(found.below == expected.below && found.above == expected.above);
}

TEST(run_moves_to_a_copy, 2000)
{
    Unit units[RUN_MAX_UNITS];
    RunImage image, copy;
    Run run;
    int count = any_units(units, &image, &run);

    copy = image;
    run_move(&run, copy.bytes);
    memset(&image, 0, sizeof(image));
    CHECK(run.start == copy.bytes);
    for (int i = 0; i < count; i++)
    {
        Segment segment = run.is_single ? run_single_segment(&run) : run_segment(&run, i);

        CHECK(memcmp(&segment, &units[i].segment, sizeof(Segment)) == 0);
        CHECK(run_label(&run, i) == units[i].label);
    }
}

TEST(run_is_skipped_only_as_a_single_that_misses, 10000)
{
    Unit units[RUN_MAX_UNITS];
    RunImage image;
    Run run;
    int count = any_units(units, &image, &run);
    Vertex corner = {any_edge(units, count, RUN_X), any_edge(units, count, RUN_Y)};
    Vertex other = {any_edge(units, count, RUN_X), any_edge(units, count, RUN_Y)};
    int64 start = units[0].segment.from.t;
    Mbb box = {rect_between(corner, other), PG_INT64_MIN, start - (one_in(4) && start > 0)};
    Bytes runs = bytes_of(image.bytes, image.size);
    bool misses = !rect_meets(&run.mbb.rect, &box.rect) || start > box.tmax;

    runs_skip_singles(&runs, &box);
    CHECK((int) bytes_left(&runs) == (count == 1 && misses ? 0 : image.size));
}

/* On a run's first or last time, or just beside it. */
static int64
time_near(const Mbb *mbb)
{
    return (int64) ((uint64) (one_in(2) ? mbb->tmin : mbb->tmax) + random_between(-1, 1));
}

TEST(run_opens_within_the_bounds_that_it_meets, 10000)
{
    Unit units[RUN_MAX_UNITS];
    RunImage image;
    Run run, again;
    int count = any_units(units, &image, &run);
    Vertex corner = {any_edge(units, count, RUN_X), any_edge(units, count, RUN_Y)};
    Vertex other = {any_edge(units, count, RUN_X), any_edge(units, count, RUN_Y)};
    Mbb box = {rect_between(corner, other), time_near(&run.mbb), time_near(&run.mbb)};
    Bytes runs = bytes_of(image.bytes, image.size);
    bool meets = rect_meets(&run.mbb.rect, &box.rect) && run.mbb.tmin <= box.tmax &&
                 box.tmin <= run.mbb.tmax;

    CHECK(run_next(&runs, &again));
    CHECK(run_open_within(&again, &box) == (meets ? RUN_OPENED : RUN_MISSES));
    if (meets)
    {
        Segment last = run_segment(&again, count - 1);

        CHECK(memcmp(&last, &units[count - 1].segment, sizeof(Segment)) == 0);
    }
}

TEST(run_keeps_its_stored_forms, 1)
{
    const Fix fixes[] = {{{-1.5, 2}, 0}, {{0.1, 2}, 3}, {{0.9, 2}, 6}};
    const Unit units[] = {{{fixes[0], fixes[1]}, 1, 2, 3, 4, 0},
                          {{fixes[1], fixes[2]}, 1, 2, 3, 5, 0}};
    const char single[] = "\x9f\x92"
                          "\xf1\xff\xff\xff\x14\0\0\0\x01\0\0\0\x14\0\0\0"
                          "\0\0\0\0\0\0\0\0"
                          "\x05\x07\x05\x07\x09";
    const char scaled[] = "\x20\x40\x02\x03\x05\x12"
                          "\0\0\0\0\0\0\0\0\x80\x05\x07"
                          "\x3b\x07\x11\x09\x01\x05\x01\x07\x01\x09\x03\x03"
                          "\x24\x38\x02";
    RunImage image;

    run_encode(&image, units, 1);
    CHECK(image.size == sizeof(single) - 1 && memcmp(image.bytes, single, image.size) == 0);
    run_encode(&image, units, 2);
    CHECK(image.size == sizeof(scaled) - 1 && memcmp(image.bytes, scaled, image.size) == 0);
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
    CHECK(run_open_within(&run, &MBB_ALL) == RUN_MISSES);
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
