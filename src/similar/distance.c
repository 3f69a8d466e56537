/* irwi_frechet and the operator <~>. */
#include "compat.h"

#include "core/frechet.h"
#include "similar/positions.h"
#include "util/memo.h"

static Datum
read_trail(Datum datum, bool planar)
{
    Trajectory trajectory = trajectory_of_datum(datum);
    PositionCursor cursor = position_cursor(&trajectory, planar);
    int capacity = 2 * trajectory.unit_count;
    Trail *trail = trail_create(capacity, planar);

    if (!planar)
        require_degrees(&trajectory.mbb.rect);
    while (trail->count < capacity && position_next(&cursor))
    {
        Vertex position = cursor.position;

        trail->spots[trail->count++] =
            planar ? (Spot){position.x, position.y, 0} : spot_of(position);
    }
    trail_finish(trail);
    SET_VARSIZE(trail, trail_size(trail->count));
    return PointerGetDatum(trail);
}

static Datum
trail_on_earth(PG_FUNCTION_ARGS)
{
    return read_trail(PG_GETARG_DATUM(0), false);
}

static Datum
trail_in_plane(PG_FUNCTION_ARGS)
{
    return read_trail(PG_GETARG_DATUM(0), true);
}

/* One argument is mostly the same from row to row, so trails are remembered. */
static Datum
distance_of_arguments(FunctionCallInfo fcinfo, bool planar)
{
    PGFunction read = planar ? trail_in_plane : trail_on_earth;
    const Trail *a = memo_convert(read, PG_GETARG_DATUM(0));
    const Trail *b = memo_convert(read, PG_GETARG_DATUM(1));

    if (a->count == 0 || b->count == 0)
        PG_RETURN_NULL();
    PG_RETURN_FLOAT8(frechet_distance(a, b));
}

SQL_FUNCTION(irwi_frechet)
{
    return distance_of_arguments(fcinfo, PG_GETARG_BOOL(2));
}

SQL_FUNCTION(irwi_frechet_meters)
{
    return distance_of_arguments(fcinfo, false);
}
