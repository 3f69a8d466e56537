/* What irwi_postgis cannot do in SQL. Nothing here links to PostGIS or knows its stored form. */
#include "convert/legs.h"

#include "catalog/pg_type_d.h"
#include "libpq/pqformat.h"
#include "parser/parse_coerce.h"
#include "utils/builtins.h"
#include "utils/timestamp.h"

#include "types/segment.h"

#define WKB_BIG_ENDIAN 0
#define WKB_LINESTRING_M 2002
#define WKB_MULTILINESTRING_M 2005

/* In types/trajectory_agg.c. */
extern PGDLLEXPORT Datum irwi_trajectory_add_fix(PG_FUNCTION_ARGS);

static void
send_header(StringInfo out, uint32 type, int count)
{
    pq_sendbyte(out, WKB_BIG_ENDIAN);
    pq_sendint32(out, type);
    pq_sendint32(out, count);
}

/* M is seconds since 1970, as PostGIS's functions for trajectories expect. */
static void
send_line(StringInfo out, const Fix *fixes, int count)
{
    const double epoch = (double) SetEpochTimestamp();

    send_header(out, WKB_LINESTRING_M, count);
    for (int i = 0; i < count; i++)
    {
        pq_sendfloat8(out, fixes[i].at.x);
        pq_sendfloat8(out, fixes[i].at.y);
        pq_sendfloat8(out, ((double) fixes[i].t - epoch) / USECS_PER_SEC);
    }
}

SQL_FUNCTION(irwi_segment_as_wkb)
{
    const Fix ends[] = {PG_GETARG_SEGMENT(0)->from, PG_GETARG_SEGMENT(0)->to};
    StringInfoData out;

    pq_begintypsend(&out);
    send_line(&out, ends, lengthof(ends));
    PG_RETURN_BYTEA_P(pq_endtypsend(&out));
}

SQL_FUNCTION(irwi_trajectory_as_wkb)
{
    Trajectory trajectory = trajectory_of_datum(PG_GETARG_DATUM(0));
    LegCursor legs = leg_cursor(&trajectory, CUT_AT_GAPS);
    StringInfo lines = makeStringInfo();
    StringInfoData out;
    int count = 0;

    for (const Leg *leg; (leg = leg_next(&legs)) != NULL; count++)
        send_line(lines, leg->fixes, leg->count);
    pq_begintypsend(&out);
    if (count != 1)
        send_header(&out, count == 0 ? WKB_LINESTRING_M : WKB_MULTILINESTRING_M, count);
    pq_sendbytes(&out, lines->data, lines->len);
    PG_RETURN_BYTEA_P(pq_endtypsend(&out));
}

/* PostGIS's cast from the type of argument 1 to point, looked up once for a query. */
static FmgrInfo *
point_cast(FmgrInfo *caller)
{
    if (caller->fn_extra == NULL)
    {
        FmgrInfo *cast = MemoryContextAlloc(caller->fn_mcxt, sizeof(FmgrInfo));
        Oid function;

        if (find_coercion_pathway(POINTOID, get_fn_expr_argtype(caller, 1), COERCION_EXPLICIT,
                                  &function) != COERCION_PATH_FUNC)
            ereport(ERROR, errcode(ERRCODE_CANNOT_COERCE),
                    errmsg("there is no cast from geometry to point"));
        fmgr_info_cxt(function, cast, caller->fn_mcxt);
        caller->fn_extra = cast;
    }
    return caller->fn_extra;
}

/* The executor may set constant arguments only once, so the caller's stay as they are. */
static Datum
add_fix_at(FunctionCallInfo fcinfo, NullableDatum point)
{
    LOCAL_FCINFO(call, 4);

    memcpy(call, fcinfo, SizeForFunctionCallInfo(4));
    call->args[1] = point;
    return irwi_trajectory_add_fix(call);
}

/* An empty point casts to NULL, and so is skipped. */
SQL_FUNCTION(irwi_trajectory_add_geometry)
{
    NullableDatum point = fcinfo->args[1];

    if (!point.isnull)
    {
        LOCAL_FCINFO(cast, 1);

        InitFunctionCallInfoData(*cast, point_cast(fcinfo->flinfo), 1, InvalidOid, NULL, NULL);
        cast->args[0] = point;
        point.value = FunctionCallInvoke(cast);
        point.isnull = cast->isnull;
    }
    return add_fix_at(fcinfo, point);
}

SQL_FUNCTION(irwi_trajectory_add_literal)
{
    NullableDatum point = fcinfo->args[1];

    if (!point.isnull)
        point.value =
            DirectFunctionCall1(point_in, CStringGetDatum(TextDatumGetCString(point.value)));
    return add_fix_at(fcinfo, point);
}
