/*
 * PostGIS's values as regions and fixes. Nothing here links to PostGIS or knows its stored form: a
 * value is read from what its type's send function makes of it.
 */
#include "convert/wkb.h"

#include "catalog/pg_type.h"
#include "miscadmin.h"
#include "parser/parse_coerce.h"
#include "utils/lsyscache.h"
#include "utils/syscache.h"
#include "utils/timestamp.h"

#include "convert/globe.h"
#include "types/fixes.h"
#include "types/segment.h"
#include "util/memo.h"

#define SRID_WGS84 4326

/* In types/region_earth.c and types/trajectory_agg.c. */
extern PGDLLEXPORT Datum irwi_near_point(PG_FUNCTION_ARGS);
extern PGDLLEXPORT Datum irwi_trajectory_add_fix(PG_FUNCTION_ARGS);
extern PGDLLEXPORT Datum irwi_track_add_fix(PG_FUNCTION_ARGS);

/* What a call site knows of the PostGIS type that it is given. */
typedef struct Source
{
    Oid type;
    FmgrInfo send;
    int32 degrees_srid; /* the last that was found to be in longitude and latitude */
} Source;

typedef struct Shape
{
    WkbReader reader;
    Outline outline;
    RegionKind kind; /* of the first member */
} Shape;

typedef struct Place
{
    Vertex at;
    int32 srid;
    bool is_empty;
} Place;

static Source *
source_of(FunctionCallInfo fcinfo, int argument)
{
    FmgrInfo *caller = fcinfo->flinfo;

    if (caller->fn_extra == NULL)
    {
        Source *source = MemoryContextAlloc(caller->fn_mcxt, sizeof(Source));
        Oid *types, send;
        int count;
        bool is_varlena;

        get_func_signature(caller->fn_oid, &types, &count);
        *source = (Source){.type = types[argument], .degrees_srid = SRID_WGS84};
        getTypeBinaryOutputInfo(source->type, &send, &is_varlena);
        fmgr_info_cxt(send, &source->send, caller->fn_mcxt);
        caller->fn_extra = source;
    }
    return caller->fn_extra;
}

static WkbReader
read_argument(FunctionCallInfo fcinfo, int argument)
{
    bytea *wkb = SendFunctionCall(&source_of(fcinfo, argument)->send, PG_GETARG_DATUM(argument));

    return (WkbReader){.bytes = bytes_of(VARDATA(wkb), VARSIZE(wkb) - VARHDRSZ)};
}

static bool
is_empty_point(Vertex vertex)
{
    return isnan(vertex.x) && isnan(vertex.y);
}

/* False if there are none. */
static bool
read_vertices(Shape *shape)
{
    uint32 count = wkb_read_count(&shape->reader);

    for (uint32 i = 0; i < count; i++)
        outline_add_vertex(&shape->outline, wkb_read_vertex(&shape->reader));
    return count > 0;
}

static void
read_member(Shape *shape, WkbType type)
{
    RegionKind kind = type == WKB_POINT        ? REGION_POINTS
                      : type == WKB_LINESTRING ? REGION_LINES
                                               : REGION_POLYGON;
    int rings_before = shape->outline.ring_count;

    if (type == WKB_POINT)
    {
        Vertex vertex = wkb_read_vertex(&shape->reader);

        if (!is_empty_point(vertex))
            outline_add_point(&shape->outline, vertex);
    }
    else if (type == WKB_POLYGON)
    {
        for (uint32 i = 0, rings = wkb_read_count(&shape->reader); i < rings; i++)
            if (read_vertices(shape))
                outline_end_ring(&shape->outline, i > 0);
    }
    else if (read_vertices(shape))
        outline_end_line(&shape->outline);
    if (rings_before == 0)
        shape->kind = kind;
    else if (kind != shape->kind && shape->outline.ring_count > rings_before)
        ereport(ERROR, errcode(ERRCODE_FEATURE_NOT_SUPPORTED),
                errmsg("a region cannot mix points, lines and polygons"),
                errhint("Take one kind with ST_CollectionExtract, or use ST_Buffer."));
}

static void
read_shape(Shape *shape)
{
    uint32 type = wkb_read_type(&shape->reader);

    check_stack_depth();
    CHECK_FOR_INTERRUPTS();
    if (type < WKB_POINT || type > WKB_COLLECTION)
        ereport(ERROR, errcode(ERRCODE_FEATURE_NOT_SUPPORTED),
                errmsg("a region must consist of points, lines or polygons"),
                errhint("Convert curves with ST_CurveToLine, and surfaces with ST_ForceSFS."));
    if (type <= WKB_POLYGON)
        read_member(shape, type);
    else
        for (uint32 count = wkb_read_count(&shape->reader); count > 0; count--)
            read_shape(shape);
}

static Region *
region_of_argument(FunctionCallInfo fcinfo)
{
    Shape shape = {.reader = read_argument(fcinfo, 0), .kind = REGION_POLYGON};

    read_shape(&shape);
    return region_of_outline(shape.kind, &shape.outline);
}

MEMO_FUNCTION(irwi_region_from_geometry)
{
    PG_RETURN_POINTER(region_of_argument(fcinfo));
}

MEMO_FUNCTION(irwi_region_from_geography)
{
    PG_RETURN_POINTER(region_along_great_circles(region_of_argument(fcinfo)));
}

/* NULL counts as an empty point. */
static Place
place_of_argument(FunctionCallInfo fcinfo, int argument)
{
    if (PG_ARGISNULL(argument))
        return (Place){.is_empty = true};

    WkbReader reader = read_argument(fcinfo, argument);

    if (wkb_read_type(&reader) != WKB_POINT)
        ereport(ERROR, errcode(ERRCODE_INVALID_PARAMETER_VALUE),
                errmsg("a position must be a point"));

    Vertex at = wkb_read_vertex(&reader);

    return (Place){at, reader.srid, is_empty_point(at)};
}

/* SRID 0 says nothing, so it goes with any other. */
static int32
common_srid(int32 a, int32 b)
{
    if (a != 0 && b != 0 && a != b)
        ereport(ERROR, errcode(ERRCODE_INVALID_PARAMETER_VALUE),
                errmsg("the points have mixed SRIDs, %d and %d", a, b),
                errhint("Bring them to one with ST_Transform."));
    return a != 0 ? a : b;
}

static void
explain_srid(void *srid)
{
    errcontext("checking that SRID %d is in longitude and latitude, as ST_Transform(point, %d) is",
               *(int32 *) srid, SRID_WGS84);
}

/* PostGIS knows which systems are in degrees, and its cast to geography refuses all others. */
static void
require_degrees_srid(FunctionCallInfo fcinfo, int argument, int32 srid)
{
    Source *source = source_of(fcinfo, argument);

    if (srid == 0 || srid == source->degrees_srid)
        return;

    Oid geography = GetSysCacheOid2(TYPENAMENSP, Anum_pg_type_oid, CStringGetDatum("geography"),
                                    ObjectIdGetDatum(get_func_namespace(source->send.fn_oid)));
    ErrorContextCallback explanation = {error_context_stack, explain_srid, &srid};
    Oid cast;

    error_context_stack = &explanation;
    if (find_coercion_pathway(geography, source->type, COERCION_EXPLICIT, &cast) ==
        COERCION_PATH_FUNC)
        OidFunctionCall1(cast, PG_GETARG_DATUM(argument));
    error_context_stack = explanation.previous;
    source->degrees_srid = srid;
}

SQL_FUNCTION(irwi_segment_of_geometries)
{
    Place from = place_of_argument(fcinfo, 0);
    Place to = place_of_argument(fcinfo, 2);
    Segment segment = {{from.at, PG_GETARG_TIMESTAMPTZ(1)}, {to.at, PG_GETARG_TIMESTAMPTZ(3)}};

    if (from.is_empty || to.is_empty)
        PG_RETURN_NULL();
    common_srid(from.srid, to.srid);
    segment_validate(&segment);
    return segment_datum(&segment);
}

SQL_FUNCTION(irwi_near_geometry)
{
    Place centre = place_of_argument(fcinfo, 0);

    if (centre.is_empty)
        PG_RETURN_NULL();
    if (!PG_GETARG_BOOL(2))
        require_degrees_srid(fcinfo, 0, centre.srid);
    return DirectFunctionCall3(irwi_near_point, point_datum(centre.at), PG_GETARG_DATUM(1),
                               PG_GETARG_DATUM(2));
}

/*
 * Calls a transition function with other arguments for the position. The executor may set constant
 * arguments only once, so the caller's stay as they are.
 */
static Datum
add_fix_at(FunctionCallInfo fcinfo, PGFunction add_fix, const NullableDatum *position, int count)
{
    LOCAL_FCINFO(call, 5);

    InitFunctionCallInfoData(*call, fcinfo->flinfo, count + 3, InvalidOid, fcinfo->context, NULL);
    call->args[0] = fcinfo->args[0];
    memcpy(&call->args[1], position, count * sizeof(NullableDatum));
    call->args[count + 1] = fcinfo->args[2];
    call->args[count + 2] = fcinfo->args[3];
    return add_fix(call);
}

static Datum
note_srid(Datum state, const Place *place)
{
    int32 *srid = aggregation_srid(state);

    if (!place->is_empty)
        *srid = common_srid(*srid, place->srid);
    return state;
}

/* An empty point is skipped. */
SQL_FUNCTION(irwi_trajectory_add_geometry)
{
    Place place = place_of_argument(fcinfo, 1);
    NullableDatum point = {point_datum(place.at), place.is_empty};

    return note_srid(add_fix_at(fcinfo, irwi_trajectory_add_fix, &point, 1), &place);
}

SQL_FUNCTION(irwi_track_add_geometry)
{
    Place place = place_of_argument(fcinfo, 1);
    NullableDatum degrees[] = {{Float8GetDatum(place.at.x), place.is_empty},
                               {Float8GetDatum(place.at.y), place.is_empty}};

    require_degrees_srid(fcinfo, 1, place.srid);
    return note_srid(add_fix_at(fcinfo, irwi_track_add_fix, degrees, 2), &place);
}

SQL_FUNCTION(irwi_trajectory_add_literal)
{
    NullableDatum point = fcinfo->args[1];

    if (!point.isnull)
        point.value =
            DirectFunctionCall1(point_in, CStringGetDatum(TextDatumGetCString(point.value)));
    return add_fix_at(fcinfo, irwi_trajectory_add_fix, &point, 1);
}
