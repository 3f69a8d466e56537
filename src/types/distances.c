/* The operators <-> and <@>. */
#include "compat.h"

#include "common/shortest_dec.h"

#include "core/passage.h"
#include "core/ruler.h"
#include "types/segment.h"
#include "types/trajectory.h"

static void
require_on_earth(Vertex vertex)
{
    if (!on_earth(vertex))
        ereport(ERROR, errcode(ERRCODE_INVALID_PARAMETER_VALUE),
                errmsg("(%s,%s) cannot be a longitude and a latitude; the planar distance is <->",
                       double_to_shortest_decimal(vertex.x), double_to_shortest_decimal(vertex.y)));
}

static Ruler
ruler_of(Datum point, bool in_meters)
{
    Ruler ruler = {vertex_of_point(point), in_meters};

    if (in_meters)
        require_on_earth(ruler.point);
    return ruler;
}

/* The planar one is declared LEAKPROOF, and raises no error. */
static Datum
segment_distance(Datum datum, Ruler ruler)
{
    const Segment *segment = DatumGetSegment(datum);

    if (ruler.in_meters)
    {
        require_on_earth(segment->from.at);
        require_on_earth(segment->to.at);
    }
    return Float8GetDatum(ruler_to_segment(&ruler, segment));
}

SQL_FUNCTION(irwi_segment_distance)
{
    return segment_distance(PG_GETARG_DATUM(0), ruler_of(PG_GETARG_DATUM(1), false));
}

SQL_FUNCTION(irwi_point_distance)
{
    return segment_distance(PG_GETARG_DATUM(1), ruler_of(PG_GETARG_DATUM(0), false));
}

SQL_FUNCTION(irwi_segment_meters)
{
    return segment_distance(PG_GETARG_DATUM(0), ruler_of(PG_GETARG_DATUM(1), true));
}

SQL_FUNCTION(irwi_point_segment_meters)
{
    return segment_distance(PG_GETARG_DATUM(1), ruler_of(PG_GETARG_DATUM(0), true));
}

static void
require_units_on_earth(const Trajectory *trajectory)
{
    if (rect_covers(&RECT_DEGREES, &trajectory->mbb.rect))
        return;

    TrajectoryCursor cursor = trajectory_cursor(trajectory);

    for (const Unit *unit; (unit = trajectory_next_unit(&cursor)) != NULL;)
    {
        require_on_earth(unit->segment.from.at);
        require_on_earth(unit->segment.to.at);
    }
}

/* The run whose box is nearest. False if there is none. */
static bool
find_likeliest_run(const Trajectory *trajectory, const Ruler *ruler, Run *likeliest)
{
    Bytes runs = trajectory->runs;

    if (!trajectory_next_run(trajectory, &runs, likeliest))
        return false;

    double least = ruler_to_rect(ruler, &likeliest->mbb.rect);

    for (Run run; trajectory_next_run(trajectory, &runs, &run);)
    {
        double bound = ruler_to_rect(ruler, &run.mbb.rect);

        if (bound < least)
        {
            least = bound;
            *likeliest = run;
        }
    }
    return true;
}

/* NULL for a trajectory without units. */
static Datum
trajectory_distance(FunctionCallInfo fcinfo, Datum datum, Ruler ruler)
{
    Trajectory trajectory = trajectory_of_datum(datum);
    Bytes runs = trajectory.runs;
    Run likeliest;

    if (ruler.in_meters)
        require_units_on_earth(&trajectory);
    if (!find_likeliest_run(&trajectory, &ruler, &likeliest))
        PG_RETURN_NULL();

    double least = ruler_to_run(&ruler, &likeliest, likeliest.live);

    for (Run run; trajectory_next_run(&trajectory, &runs, &run);)
        if (run.start != likeliest.start && ruler_to_rect(&ruler, &run.mbb.rect) < least)
            least = fmin(least, ruler_to_run(&ruler, &run, run.live));
    PG_RETURN_FLOAT8(least);
}

SQL_FUNCTION(irwi_trajectory_distance)
{
    return trajectory_distance(fcinfo, PG_GETARG_DATUM(0), ruler_of(PG_GETARG_DATUM(1), false));
}

SQL_FUNCTION(irwi_point_trajectory_distance)
{
    return trajectory_distance(fcinfo, PG_GETARG_DATUM(1), ruler_of(PG_GETARG_DATUM(0), false));
}

SQL_FUNCTION(irwi_trajectory_meters)
{
    return trajectory_distance(fcinfo, PG_GETARG_DATUM(0), ruler_of(PG_GETARG_DATUM(1), true));
}

SQL_FUNCTION(irwi_point_trajectory_meters)
{
    return trajectory_distance(fcinfo, PG_GETARG_DATUM(1), ruler_of(PG_GETARG_DATUM(0), true));
}
