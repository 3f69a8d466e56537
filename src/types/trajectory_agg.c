/* irwi_trajectory_agg, over fixes and over units, and irwi_track_agg. */
#include "types/fixes.h"

#include "utils/timestamp.h"

#include "types/segment.h"

typedef struct Aggregation
{
    FixList *list;
    int64 skipped; /* unknown positions that no notice has told of yet */
    int32 srid;    /* of PostGIS's points so far, or 0 */
} Aggregation;

static Aggregation *
aggregation_of(FunctionCallInfo fcinfo)
{
    MemoryContext context;

    if (!AggCheckCallContext(fcinfo, &context))
        elog(ERROR, "an aggregate's functions must be called by the aggregate");
    if (!PG_ARGISNULL(0))
        return (Aggregation *) PG_GETARG_POINTER(0);

    MemoryContext caller = MemoryContextSwitchTo(context);
    Aggregation *state = palloc(sizeof(Aggregation));

    *state = (Aggregation){.list = fixes_create()};
    MemoryContextSwitchTo(caller);
    return state;
}

/* Where irwi_postgis keeps the SRID of a group. */
int32 *
aggregation_srid(Datum state)
{
    return &((Aggregation *) DatumGetPointer(state))->srid;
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
        builder_add(state->list->builder, PG_GETARG_SEGMENT(1), label_argument(fcinfo, 2));
    PG_RETURN_POINTER(state);
}

SQL_FUNCTION(irwi_trajectory_add_fix)
{
    Aggregation *state = aggregation_of(fcinfo);

    if (PG_ARGISNULL(1) || PG_ARGISNULL(2))
        PG_RETURN_POINTER(state);

    Fix fix = {vertex_of_point(PG_GETARG_DATUM(1)), PG_GETARG_TIMESTAMPTZ(2)};

    fixes_add(state->list, &fix, label_argument(fcinfo, 3));
    PG_RETURN_POINTER(state);
}

/* Serves both forms of irwi_trajectory_agg. The state stays valid, as window functions need. */
SQL_FUNCTION(irwi_trajectory_finish)
{
    FixList *list = aggregation_of(fcinfo)->list;

    if (list->count > 0)
        return fixes_trajectory(list, true);
    if (list->builder->units.count == 0)
        PG_RETURN_NULL();
    return builder_finish(list->builder);
}

SQL_FUNCTION(irwi_track_add_fix)
{
    Aggregation *state = aggregation_of(fcinfo);

    if (PG_ARGISNULL(1) || PG_ARGISNULL(2) || PG_ARGISNULL(3))
        PG_RETURN_POINTER(state);

    Fix fix = {{PG_GETARG_FLOAT8(1), PG_GETARG_FLOAT8(2)}, PG_GETARG_TIMESTAMPTZ(3)};

    if (earth_position(&fix.at))
        fixes_add(state->list, &fix, label_argument(fcinfo, 4));
    else
        state->skipped++;
    PG_RETURN_POINTER(state);
}

SQL_FUNCTION(irwi_track_finish)
{
    Aggregation *state = aggregation_of(fcinfo);

    if (state->skipped > 0)
        ereport(NOTICE,
                errmsg_plural("skipped %lld fix whose position is not available",
                              "skipped %lld fixes whose position is not available", state->skipped,
                              (long long) state->skipped),
                errdetail("That is NaN, or longitude 181 with latitude 91 as AIS sends it."));
    state->skipped = 0;
    if (state->list->count == 0)
        PG_RETURN_NULL();
    return fixes_trajectory(state->list, false);
}
