/* Fuzzes the decoder of a leaf's runs, and what searches do with a run that it accepts. */
#include "generate.h"

#include "core/cost.h"
#include "core/labelset.h"
#include "fuzzer.h"

#define EXAMPLES 200

static Window windows[8];
static LabelSet labels;

static void
require(bool claim, const char *cause)
{
    if (!claim)
        fuzzer_fail(cause);
}

static void
check_units(const Run *run)
{
    static UnitList list;

    list.count = 0;
    run_decode(run, &list);
    require(list.count == run_live_count(run), "not all live units were decoded");
    for (const Unit *unit = list.units; unit < list.units + list.count; unit++)
    {
        Mbb mbb = segment_mbb(&unit->segment);

        require(rect_covers(&(Rect){-DBL_MAX, -DBL_MAX, DBL_MAX, DBL_MAX}, &mbb.rect),
                "a coordinate is not finite");
        require((run->flags & UNIT_NO_SEGMENT) || rect_covers(&run->mbb.rect, &mbb.rect),
                "a unit is outside the box of its run");
        require(unit->label != LABEL_TOTAL, "a unit has no label");
    }
    if (list.count == 0)
        return;

    /* Repacking a leaf encodes what was decoded. */
    int length = run_length(list.units, list.count, RUN_MAX_UNITS);
    RunImage image;
    Run again;

    run_encode(&image, list.units, length);
    run_of_image(&again, &image);
    for (int i = 0; i < length; i++)
    {
        Segment segment = run_segment(&again, i);

        require(fix_identical(&segment.from, &list.units[i].segment.from) &&
                    fix_identical(&segment.to, &list.units[i].segment.to) &&
                    run_label(&again, i) == list.units[i].label,
                "a unit changed when it was encoded again");
    }
}

static void
search(const Run *run)
{
    const Window *window = &ANY_OF(windows);
    uint64 found[2];
    Profile profile;

    for (int vectors = 0; vectors <= 1; vectors++)
    {
        column_use_vectors = vectors;
        found[vectors] = window_select(window, run, labelset_filter(&labels, run, run->live)).maybe;
    }
    require(found[0] == found[1], "the vector path and the portable path differ");
    window_filter(window, run, run->live & UINT64CONST(1) << random_between(0, run->count - 1));
    profile_of_run(&profile, run);
}

/* Skipping must end at the start of a run, and pass none that the box meets. */
static void
check_skipping(Bytes runs)
{
    const Window *window = &ANY_OF(windows);
    Bytes skipped = runs;

    runs_skip_singles(&skipped, &window->bounds);
    for (Run run; runs.at < skipped.at;)
    {
        require(run_next(&runs, &run) && run.is_single, "what was skipped is no single");

        Segment segment = run_single_segment(&run);

        require(!run_open(&run) || segment.to.t < segment.from.t ||
                    !window_bounds_meet(window, &run.mbb),
                "a single in the box was skipped");
    }
    require(runs.at == skipped.at, "skipping ended within a run");
}

/* A page has at least the padding after its runs, and the decoder may rely on no more. */
static bool
read_leaf(const char *bytes, int size)
{
    char *padded = memcpy(palloc0(size + COLUMN_PADDING), bytes, size);
    Bytes runs = bytes_of(padded, size);
    bool valid = true;

    check_skipping(runs);
    for (Run run; run_next(&runs, &run) && (valid = run_open(&run));)
    {
        Run again = run;

        require(run_open_within(&again, &ANY_OF(windows).bounds) != RUN_MALFORMED,
                "a run is malformed only within bounds");
        check_units(&run);
        search(&run);
    }
    pfree(padded);
    return valid && !runs.overrun;
}

static void
add_example(void)
{
    Input leaf = {0};

    new_scene();
    for (int runs = random_between(1, 3); runs > 0; runs--)
    {
        Unit units[RUN_MAX_UNITS];
        RunImage image;
        int count = scene_units(units), few = one_in(3) ? 1 : 5;

        /* Short runs are mostly header, where damage matters most. */
        run_encode(&image, units, one_in(4) ? count : Min(count, few));
        memcpy(leaf.bytes + leaf.size, image.bytes, image.size);
        leaf.size += image.size;
    }
    fuzzer_add_example(leaf.bytes, leaf.size);
}

/* Takes the seed and a number of seconds. */
int
main(int argc, char **argv)
{
    require(argc == 3, "usage: leaf SEED SECONDS");
    random_seed(strtoull(argv[1], NULL, 10));
    for (size_t i = 0; i < lengthof(windows); i++)
    {
        const Region *region = scene_region(REGION_BOX + i % 3);

        windows[i] = window_make(region, i < 4 ? SPAN_ALL : scene_period());
    }
    labelset_add(&labels, 100);
    for (int i = 0; i < EXAMPLES; i++)
        add_example();
    fuzzer_run("leaf", read_leaf, false, strtod(argv[2], NULL));
    return 0;
}
