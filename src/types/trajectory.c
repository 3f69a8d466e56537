/* Reading an irwi_trajectory. */
#include "types/trajectory.h"

#include "miscadmin.h"

#include "types/syntax.h"
#include "types/trajectory_form.h"

static void damaged(void) __attribute__((noreturn));

static void
damaged(void)
{
    ereport(ERROR, errcode(ERRCODE_DATA_CORRUPTED), errmsg("an irwi_trajectory value is damaged"));
}

static Trajectory
read_header(const StoredTrajectory *stored)
{
    if (VARSIZE(stored) < sizeof(StoredTrajectory))
        damaged();
    if (stored->format != FORMAT_WITH_PLAIN_RUNS)
        check_format("irwi_trajectory", stored->format, TRAJECTORY_FORMAT);
    return (Trajectory){.unit_count = (int) stored->unit_count, .mbb = stored->mbb};
}

/* Only the unit count and the box, without fetching all of a toasted value. */
Trajectory
trajectory_header(Datum datum)
{
    return read_header((const StoredTrajectory *) PG_DETOAST_DATUM_SLICE(
        datum, 0, sizeof(StoredTrajectory) - VARHDRSZ));
}

Trajectory
trajectory_of_datum(Datum datum)
{
    const StoredTrajectory *stored = (const StoredTrajectory *) PG_DETOAST_DATUM(datum);
    Trajectory trajectory = read_header(stored);
    size_t size = VARSIZE(stored) - sizeof(StoredTrajectory);

    if (size < (size_t) COLUMN_PADDING + stored->label_count)
        damaged();
    trajectory.runs = bytes_of(stored + 1, size - COLUMN_PADDING);
    trajectory.label_count = (int) stored->label_count + LABEL_FIRST;
    trajectory.labels = palloc0(trajectory.label_count * sizeof(Text));
    for (int i = LABEL_FIRST; i < trajectory.label_count; i++)
    {
        uint64 label_size = varint_get(&trajectory.runs);

        trajectory.labels[i] =
            (Text){(const char *) bytes_take(&trajectory.runs, label_size), (int) label_size};
    }
    if (trajectory.runs.overrun)
        damaged();
    return trajectory;
}

/* Opens the next run. `runs` starts as a copy of the trajectory's. */
bool
trajectory_next_run(const Trajectory *trajectory, Bytes *runs, Run *run)
{
    CHECK_FOR_INTERRUPTS();
    if (bytes_left(runs) == 0)
        return false;
    if (!run_next(runs, run) || !run_open(run) || run->live == 0 ||
        column_max(&run->columns[RUN_LABEL]) >= (uint64) trajectory->label_count)
        damaged();
    return true;
}

TrajectoryCursor
trajectory_cursor(const Trajectory *trajectory)
{
    return (TrajectoryCursor){
        .trajectory = trajectory,
        .runs = trajectory->runs,
        .units = {.units = palloc(RUN_MAX_UNITS * sizeof(Unit)), .capacity = RUN_MAX_UNITS}};
}

/* NULL at the end. The unit is valid until the next call. */
const Unit *
trajectory_next_unit(TrajectoryCursor *cursor)
{
    if (cursor->next == cursor->units.count)
    {
        Run run;

        if (!trajectory_next_run(cursor->trajectory, &cursor->runs, &run))
            return NULL;
        cursor->units.count = cursor->next = 0;
        run_decode(&run, &cursor->units);
    }
    return &cursor->units.units[cursor->next++];
}
