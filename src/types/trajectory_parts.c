/* Looking into an irwi_trajectory, and taking it apart. */
#include "types/builder.h"

#include "catalog/pg_type_d.h"
#include "utils/array.h"
#include "utils/builtins.h"
#include "utils/geo_decls.h"
#include "utils/timestamp.h"

#include "types/segment.h"
#include "types/step.h"
#include "util/result.h"

/* What irwi_units keeps between its rows. */
typedef struct UnitRows
{
    Trajectory trajectory;
    TrajectoryCursor cursor;
} UnitRows;

SQL_FUNCTION(irwi_units)
{
    if (SRF_IS_FIRSTCALL())
    {
        FuncCallContext *first = SRF_FIRSTCALL_INIT();
        MemoryContext caller = MemoryContextSwitchTo(first->multi_call_memory_ctx);
        UnitRows *rows = palloc(sizeof(UnitRows));

        rows->trajectory =
            trajectory_of_datum(PointerGetDatum(PG_DETOAST_DATUM_COPY(PG_GETARG_DATUM(0))));
        rows->cursor = trajectory_cursor(&rows->trajectory);
        get_call_result_type(fcinfo, NULL, &first->tuple_desc);
        first->tuple_desc = BlessTupleDesc(first->tuple_desc);
        first->user_fctx = rows;
        MemoryContextSwitchTo(caller);
    }

    FuncCallContext *call = SRF_PERCALL_SETUP();
    UnitRows *rows = call->user_fctx;
    const Unit *unit = trajectory_next_unit(&rows->cursor);

    if (unit == NULL)
        SRF_RETURN_DONE(call);

    bool nulls[] = {false, unit->label == LABEL_NULL};
    Datum values[] = {PointerGetDatum(&unit->segment),
                      nulls[1] ? 0 : text_datum(rows->trajectory.labels[unit->label])};

    SRF_RETURN_NEXT(call, HeapTupleGetDatum(heap_form_tuple(call->tuple_desc, values, nulls)));
}

SQL_FUNCTION(irwi_num_units)
{
    PG_RETURN_INT32(trajectory_header(PG_GETARG_DATUM(0)).unit_count);
}

/* The box of the first argument. For a trajectory without units, the function returns NULL. */
static bool
argument_mbb(FunctionCallInfo fcinfo, Mbb *mbb)
{
    *mbb = trajectory_header(PG_GETARG_DATUM(0)).mbb;
    fcinfo->isnull = mbb_is_empty(mbb);
    return !fcinfo->isnull;
}

SQL_FUNCTION(irwi_trajectory_start_time)
{
    Mbb mbb;

    return argument_mbb(fcinfo, &mbb) ? TimestampTzGetDatum(mbb.tmin) : 0;
}

SQL_FUNCTION(irwi_trajectory_end_time)
{
    Mbb mbb;

    return argument_mbb(fcinfo, &mbb) ? TimestampTzGetDatum(mbb.tmax) : 0;
}

SQL_FUNCTION(irwi_trajectory_period)
{
    Mbb mbb;

    return argument_mbb(fcinfo, &mbb) ? period_datum(mbb.tmin, mbb.tmax) : 0;
}

SQL_FUNCTION(irwi_trajectory_box)
{
    BOX *box = palloc(sizeof(BOX));
    Mbb mbb;

    argument_mbb(fcinfo, &mbb);
    *box = (BOX){.high = {mbb.rect.xmax, mbb.rect.ymax}, .low = {mbb.rect.xmin, mbb.rect.ymin}};
    PG_RETURN_BOX_P(box);
}

SQL_FUNCTION(irwi_trajectory_start_point)
{
    Trajectory trajectory = trajectory_of_datum(PG_GETARG_DATUM(0));
    TrajectoryCursor cursor = trajectory_cursor(&trajectory);
    const Unit *first = trajectory_next_unit(&cursor);

    if (first == NULL)
        PG_RETURN_NULL();
    return point_datum(first->segment.from.at);
}

SQL_FUNCTION(irwi_trajectory_end_point)
{
    Trajectory trajectory = trajectory_of_datum(PG_GETARG_DATUM(0));
    TrajectoryCursor cursor = trajectory_cursor(&trajectory);
    Vertex end = {0, 0};

    if (trajectory.unit_count == 0)
        PG_RETURN_NULL();
    for (const Unit *unit; (unit = trajectory_next_unit(&cursor)) != NULL;)
        if (unit->segment.to.t == trajectory.mbb.tmax)
            end = unit->segment.to.at;
    return point_datum(end);
}

/* By the first unit that covers the time. */
SQL_FUNCTION(irwi_trajectory_position)
{
    Trajectory trajectory = trajectory_of_datum(PG_GETARG_DATUM(0));
    TrajectoryCursor cursor = trajectory_cursor(&trajectory);
    TimestampTz t = PG_GETARG_TIMESTAMPTZ(1);

    for (const Unit *unit; (unit = trajectory_next_unit(&cursor)) && unit->segment.from.t <= t;)
        if (t <= unit->segment.to.t)
            return point_datum(segment_position(&unit->segment, t));
    PG_RETURN_NULL();
}

SQL_FUNCTION(irwi_labels)
{
    Trajectory trajectory = trajectory_of_datum(PG_GETARG_DATUM(0));
    int count = trajectory.label_count - LABEL_FIRST;
    Datum *labels = palloc(count * sizeof(Datum));

    for (int i = 0; i < count; i++)
        labels[i] = text_datum(trajectory.labels[LABEL_FIRST + i]);
    PG_RETURN_ARRAYTYPE_P(construct_array(labels, count, TEXTOID, -1, false, TYPALIGN_INT));
}

/* What irwi_split takes for a pause and for a jump. */
typedef struct SplitLimits
{
    uint64 gap;
    double distance;
} SplitLimits;

static SplitLimits
split_limits(FunctionCallInfo fcinfo)
{
    int64 gap = PG_ARGISNULL(1) ? 0 : interval_microseconds(PG_GETARG_DATUM(1), "max_gap");
    double distance = PG_ARGISNULL(2) ? INFINITY : PG_GETARG_FLOAT8(2);

    if (gap < 0 || isnan(distance) || distance < 0)
        ereport(ERROR, errcode(ERRCODE_INVALID_PARAMETER_VALUE),
                errmsg("\"%s\" must be zero or more", gap < 0 ? "max_gap" : "max_distance"));
    return (SplitLimits){PG_ARGISNULL(1) ? PG_UINT64_MAX : (uint64) gap, distance};
}

static bool
exceeds(const SplitLimits *limits, const Fix *from, const Fix *to)
{
    return (to->t > from->t && (uint64) to->t - (uint64) from->t > limits->gap) ||
           hypot(to->at.x - from->at.x, to->at.y - from->at.y) > limits->distance;
}

static void
return_piece(FunctionCallInfo fcinfo, TrajectoryBuilder *builder)
{
    if (builder->units.count == 0)
        return;

    Datum piece = builder_finish(builder);

    result_add(fcinfo, &piece, 0);
    pfree(DatumGetPointer(piece));
    builder_clear(builder);
}

/* A piece ends at a unit that exceeds a limit, and at such a gap between two units. */
SQL_FUNCTION(irwi_split)
{
    SplitLimits limits = split_limits(fcinfo);

    result_begin(fcinfo);
    if (PG_ARGISNULL(0))
        return 0;

    Trajectory trajectory = trajectory_of_datum(PG_GETARG_DATUM(0));
    TrajectoryCursor cursor = trajectory_cursor(&trajectory);
    TrajectoryBuilder *builder = builder_create();
    Fix end = {0};

    for (const Unit *unit; (unit = trajectory_next_unit(&cursor)) != NULL;)
    {
        const Segment *segment = &unit->segment;
        bool bridges = exceeds(&limits, &segment->from, &segment->to);

        if (bridges || (segment->from.t >= end.t && exceeds(&limits, &end, &segment->from)))
            return_piece(fcinfo, builder);
        if (bridges)
            continue;
        if (builder->units.count == 0 || segment->to.t >= end.t)
            end = segment->to;
        builder_add(builder, segment, trajectory.labels[unit->label]);
    }
    return_piece(fcinfo, builder);
    return 0;
}
