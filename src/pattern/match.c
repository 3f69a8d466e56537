/* `trajectory @@ steps` and `trajectory && window`, without an index. */
#include "pattern/order.h"

#include "miscadmin.h"

#include "core/labelset.h"
#include "types/trajectory.h"

/* Beyond this many comparisons, a trajectory's labels are put in a hash table. */
#define FEW_COMPARISONS 1000

/* A step's labels as a trajectory numbers them, or NULL for any. */
static LabelSet *
labels_in(const Trajectory *trajectory, const Step *step)
{
    if (!(step->parts & STEP_LABELS))
        return NULL;

    LabelSet *set = palloc0(sizeof(LabelSet));
    Interner *named = NULL;

    if ((int64) trajectory->label_count * step->label_count > FEW_COMPARISONS)
        named = interner_create();
    for (int i = 0; named != NULL && i < step->label_count; i++)
        interner_add(named, step->labels[i], true);
    for (int label = LABEL_FIRST; label < trajectory->label_count; label++)
    {
        bool is_named = named != NULL && interner_find(named, trajectory->labels[label]);

        for (int i = 0; named == NULL && i < step->label_count; i++)
            is_named |= text_equal(trajectory->labels[label], step->labels[i]);
        if (is_named)
            labelset_add(set, label);
    }
    return set;
}

/* When the trajectory satisfies a step. With `any_will_do`, stops at the first such time. */
static void
satisfying_times(const Trajectory *trajectory, const Step *step, bool any_will_do, SpanList *all)
{
    const LabelSet *labels = labels_in(trajectory, step);
    Window window = step_window(step);
    Bytes runs = trajectory->runs;
    SpanList times = {0};

    all->count = 0;
    for (Run run; !(any_will_do && all->count > 0) && trajectory_next_run(trajectory, &runs, &run);)
    {
        Selection selection = window_select(&window, &run, labelset_filter(labels, &run, run.live));

        for (uint64 units = selection.maybe; units != 0;)
        {
            window_clip_unit(&window, &run, &selection, pop_lowest_bit(&units), &times);
            for (int i = 0; i < times.count; i++)
                if (all->count == 0 || !span_absorb(&all->spans[all->count - 1], times.spans[i]))
                    spans_add(all, times.spans[i]);
        }
    }
    spans_normalize(all);
}

static bool
trajectory_matches(Datum datum, Steps steps)
{
    Trajectory trajectory = trajectory_of_datum(datum);
    SpanList times = {0};
    OrderTest test;

    for (int step = 0; step < steps.count; step++)
    {
        Window window = step_window(&steps.steps[step]);

        if (!window_may_meet(&window, &trajectory.mbb))
            return false;
    }
    order_begin(&test, steps, (size_t) work_mem * 1024);
    for (int step = 0; step < steps.count && (step == 0 || times.count > 0); step++)
    {
        satisfying_times(&trajectory, &steps.steps[step], steps.count == 1, &times);
        for (int i = 0; i < times.count; i++)
            order_add(&test, step, times.spans[i]);
    }

    bool matches = order_solve(&test);

    order_end(&test);
    return matches;
}

/* Serves `&& irwi_window` too. */
SQL_FUNCTION(irwi_trajectory_matches_step)
{
    PG_RETURN_BOOL(trajectory_matches(PG_GETARG_DATUM(0), steps_of_step(PG_GETARG_DATUM(1))));
}

SQL_FUNCTION(irwi_window_overlaps_trajectory)
{
    PG_RETURN_BOOL(trajectory_matches(PG_GETARG_DATUM(1), steps_of_step(PG_GETARG_DATUM(0))));
}

SQL_FUNCTION(irwi_trajectory_matches_steps)
{
    PG_RETURN_BOOL(trajectory_matches(PG_GETARG_DATUM(0), steps_of_array(PG_GETARG_DATUM(1))));
}
