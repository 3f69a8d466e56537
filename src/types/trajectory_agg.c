/* irwi_trajectory_agg, over fixes and over units. */
#include "types/trajectory.h"

#include "miscadmin.h"
#include "utils/timestamp.h"

#include "types/segment.h"

typedef struct LabelledFix
{
    Fix fix;
    Label label;
    int position; /* in the input */
} LabelledFix;

typedef struct Aggregation
{
    TrajectoryBuilder *builder;
    LabelledFix *fixes;
    int count;
    int capacity;
} Aggregation;

static Aggregation *
aggregation_of(FunctionCallInfo fcinfo)
{
    MemoryContext context;

    if (!AggCheckCallContext(fcinfo, &context))
        elog(ERROR, "irwi_trajectory_agg's functions must be called by the aggregate");
    if (!PG_ARGISNULL(0))
        return (Aggregation *) PG_GETARG_POINTER(0);

    MemoryContext caller = MemoryContextSwitchTo(context);
    Aggregation *state = palloc(sizeof(Aggregation));

    *state = (Aggregation){builder_create(), palloc(sizeof(LabelledFix)), 0, 1};
    MemoryContextSwitchTo(caller);
    return state;
}

static Text
label_argument(FunctionCallInfo fcinfo, int n)
{
    return PG_ARGISNULL(n) ? TEXT_NULL : text_of_datum(PG_GETARG_DATUM(n));
}

SQL_FUNCTION(irwi_trajectory_add_unit)
{
    Aggregation *state = aggregation_of(fcinfo);

    if (!PG_ARGISNULL(1))
        builder_add(state->builder, PG_GETARG_SEGMENT(1), label_argument(fcinfo, 2));
    PG_RETURN_POINTER(state);
}

SQL_FUNCTION(irwi_trajectory_add_fix)
{
    Aggregation *state = aggregation_of(fcinfo);

    if (PG_ARGISNULL(1) || PG_ARGISNULL(2))
        PG_RETURN_POINTER(state);

    LabelledFix fix = {{vertex_of_point(PG_GETARG_DATUM(1)), PG_GETARG_TIMESTAMPTZ(2)},
                       builder_label(state->builder, label_argument(fcinfo, 3)),
                       state->count};

    fix_validate(&fix.fix);
    state->fixes =
        array_reserve(state->fixes, &state->capacity, state->count + 1, sizeof(LabelledFix));
    state->fixes[state->count++] = fix;
    PG_RETURN_POINTER(state);
}

static int
compare_by_time(const void *left, const void *right, void *unused)
{
    const LabelledFix *a = left, *b = right;

    return a->fix.t != b->fix.t ? COMPARE(a->fix.t, b->fix.t) : COMPARE(a->position, b->position);
}

static int
compare_contents(const LabelledFix *a, const LabelledFix *b)
{
    if (a->fix.t != b->fix.t)
        return COMPARE(a->fix.t, b->fix.t);
    if (a->fix.at.x != b->fix.at.x)
        return COMPARE(a->fix.at.x, b->fix.at.x);
    return a->fix.at.y != b->fix.at.y ? COMPARE(a->fix.at.y, b->fix.at.y)
                                      : COMPARE(a->label, b->label);
}

static int
compare_by_contents(const void *left, const void *right, void *unused)
{
    int order = compare_contents(left, right);

    return order != 0 ? order : compare_by_time(left, right, unused);
}

/* Keeps the first of each set of equal fixes, wherever the others came. Returns how many stay. */
static int
drop_repeats(LabelledFix *fixes, int count)
{
    int kept = Min(count, 1);

    qsort_interruptible(fixes, count, sizeof(LabelledFix), compare_by_contents, NULL);
    for (int i = 1; i < count; i++)
        if (compare_contents(&fixes[kept - 1], &fixes[i]) != 0)
            fixes[kept++] = fixes[i];
    return kept;
}

/* Serves both aggregates. The state stays valid, as window functions need it to. */
SQL_FUNCTION(irwi_trajectory_finish)
{
    Aggregation *state = aggregation_of(fcinfo);
    TrajectoryBuilder *builder = state->builder;

    if (state->count > 0)
    {
        size_t size = state->count * sizeof(LabelledFix);
        LabelledFix *fixes = memcpy(palloc_extended(size, MCXT_ALLOC_HUGE), state->fixes, size);
        int count = drop_repeats(fixes, state->count);

        qsort_interruptible(fixes, count, sizeof(LabelledFix), compare_by_time, NULL);
        builder->units.count = 0;
        for (int i = 0; i < Max(count - 1, 1); i++)
        {
            Segment segment = {fixes[i].fix, fixes[Min(i + 1, count - 1)].fix};

            builder_add(builder, &segment, builder->labels[fixes[i].label]);
        }
        pfree(fixes);
    }
    if (builder->units.count == 0)
        PG_RETURN_NULL();
    return builder_finish(builder);
}
