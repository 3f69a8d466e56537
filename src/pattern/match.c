/* Asking one trajectory value: `@@`, `&&`, irwi_occurrences and irwi_visits. */
#include "pattern/occurrence_rows.h"

#include "access/detoast.h"

#include "pattern/judge.h"
#include "pattern/value.h"
#include "util/result.h"

/* From this size on, it pays to fetch the box of a value before the rest. */
#define LARGE_VALUE BLCKSZ

static bool
may_match(const Pattern *pattern, const Mbb *mbb)
{
    for (int step = 0; step < pattern->order.count; step++)
        if (!condition_may_meet(&pattern->conditions[step], mbb))
            return false;
    return true;
}

static bool
answer_value(Datum trajectory, Steps steps, const Answer *answer, size_t memory)
{
    const Pattern *pattern = pattern_create(steps);

    if ((pattern->parts & WINDOW_PARTS) && toast_raw_datum_size(trajectory) >= LARGE_VALUE)
    {
        Trajectory header = trajectory_header(trajectory);

        if (!may_match(pattern, &header.mbb))
            return false;
    }

    ValueRecording *value = value_recording(pattern, trajectory);
    Judge judge = judge_begin(pattern, answer, memory);

    return may_match(pattern, &value->trajectory.mbb) &&
           judge_recording(&judge, 0, &value->recording);
}

/*
 * The operators may run on rows that a policy hides, of which a temporary file would tell. So they
 * have no limit of memory, and need little more than the value does.
 */
static Datum
trajectory_matches(Datum trajectory, Steps steps)
{
    return BoolGetDatum(answer_value(trajectory, steps, &(Answer){0}, SIZE_MAX / 2));
}

/* Serves `&& irwi_window` too. */
SQL_FUNCTION(irwi_trajectory_matches_step)
{
    return trajectory_matches(PG_GETARG_DATUM(0), steps_of_step(PG_GETARG_DATUM(1)));
}

SQL_FUNCTION(irwi_window_overlaps_trajectory)
{
    return trajectory_matches(PG_GETARG_DATUM(1), steps_of_step(PG_GETARG_DATUM(0)));
}

SQL_FUNCTION(irwi_trajectory_matches_steps)
{
    return trajectory_matches(PG_GETARG_DATUM(0), steps_of_array(PG_GETARG_DATUM(1)));
}

SQL_FUNCTION(irwi_occurrences)
{
    Steps steps = steps_of_array(PG_GETARG_DATUM(1));
    Answer answer = occurrence_rows(fcinfo, steps.count, false);

    result_begin(fcinfo);
    answer_value(PG_GETARG_DATUM(0), steps, &answer, (size_t) work_mem * 1024);
    return 0;
}

static void
return_visit(void *fcinfo, int64 id, int number, Datum *visits)
{
    result_add(fcinfo, visits, 0);
}

/* The occurrences of a lone step are its visits. */
SQL_FUNCTION(irwi_visits)
{
    result_begin(fcinfo);
    answer_value(PG_GETARG_DATUM(0), steps_of_step(PG_GETARG_DATUM(1)),
                 &(Answer){.occurrence = return_visit, .context = fcinfo},
                 (size_t) work_mem * 1024);
    return 0;
}
