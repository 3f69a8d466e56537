/* Regions that move with a trajectory, and how near two trajectories come. */
#include "types/region.h"

#include "access/htup_details.h"
#include "funcapi.h"
#include "utils/builtins.h"
#include "utils/geo_decls.h"
#include "utils/memutils.h"
#include "utils/timestamp.h"

#include "types/moves.h"
#include "types/trajectory_io.h"
#include "util/memo.h"

/* The stored trajectory comes after the halo, which reads its runs where they are. */
Datum
halo_trajectory(const Halo *halo)
{
    return PointerGetDatum((const char *) halo + halo->size);
}

Region *
region_of_halo(Datum datum, double meters, bool planar)
{
    const struct varlena *stored = PG_DETOAST_DATUM(datum);
    Trajectory trajectory = trajectory_of_datum(PointerGetDatum(stored));
    size_t size = halo_size(trajectory.runs);

    if (!isfinite(meters) || meters < 0)
        ereport(ERROR, errcode(ERRCODE_INVALID_PARAMETER_VALUE),
                errmsg("\"meters\" must be finite, and zero or more"));
    if (!planar)
        require_degrees(&trajectory.mbb.rect);
    if (!AllocSizeIsValid(sizeof(Region) + size + VARSIZE(stored)))
        ereport(ERROR, errcode(ERRCODE_PROGRAM_LIMIT_EXCEEDED),
                errmsg("the region near this trajectory would take more than 1 GB"));

    Region *region = region_allocate(REGION_HALO, size + VARSIZE(stored));
    Halo *halo = (Halo *) (region + 1);
    const char *copy = memcpy((char *) halo + size, stored, VARSIZE(stored));
    Bytes runs = bytes_of(copy + ((const char *) trajectory.runs.at - (const char *) stored),
                          bytes_left(&trajectory.runs));

    if (!halo_init(halo, runs, radius_make(meters, planar)))
        ereport(ERROR, errcode(ERRCODE_DATA_CORRUPTED),
                errmsg("an irwi_trajectory value is damaged"));
    region->bounds = halo_bounds(halo, &RECT_ALL);
    return region;
}

MEMO_FUNCTION(irwi_near_trajectory)
{
    PG_RETURN_POINTER(region_of_halo(PG_GETARG_DATUM(0), PG_GETARG_FLOAT8(1), PG_GETARG_BOOL(2)));
}

/* An untyped literal or parameter ends up here, and may be a trajectory or a point. */
MEMO_FUNCTION(irwi_near_text)
{
    char *input = text_to_cstring(PG_GETARG_TEXT_PP(0));
    Parser parser = parser_begin("irwi_trajectory", input);

    if (!sees_trajectory(&parser))
        PG_RETURN_POINTER(region_near_point(DirectFunctionCall1(point_in, CStringGetDatum(input)),
                                            PG_GETARG_FLOAT8(1), PG_GETARG_BOOL(2)));
    parser.ignores_settings = true;

    Datum trajectory = parse_trajectory(&parser);

    parser_end(&parser);
    PG_RETURN_POINTER(region_of_halo(trajectory, PG_GETARG_FLOAT8(1), PG_GETARG_BOOL(2)));
}

static Approach
closest_approach(Datum a, Datum b, bool planar)
{
    const Halo *halo = region_shape(region_of_halo(a, 0, planar));
    Trajectory other = trajectory_of_datum(b);
    Bytes runs = other.runs;
    Approach best = {0};

    if (!planar)
        require_degrees(&other.mbb.rect);
    for (Run run; trajectory_next_run(&other, &runs, &run);)
        halo_approach(halo, &run, &best);
    return best;
}

SQL_FUNCTION(irwi_closest_approach)
{
    Approach best = closest_approach(PG_GETARG_DATUM(0), PG_GETARG_DATUM(1), PG_GETARG_BOOL(2));
    Datum values[] = {TimestampTzGetDatum(best.t), Float8GetDatum(best.meters)};
    bool nulls[] = {false, false};
    TupleDesc columns;

    if (!best.is_found)
        PG_RETURN_NULL();
    get_call_result_type(fcinfo, NULL, &columns);
    return HeapTupleGetDatum(heap_form_tuple(BlessTupleDesc(columns), values, nulls));
}
