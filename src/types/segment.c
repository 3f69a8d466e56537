/* irwi_segment: input, output, accessors and comparison. */
#include "types/segment.h"

#include "catalog/pg_type_d.h"
#include "common/hashfn.h"
#include "libpq/pqformat.h"
#include "utils/geo_decls.h"
#include "utils/rangetypes.h"
#include "utils/timestamp.h"

#include "types/input.h"
#include "types/syntax.h"

StaticAssertDecl(sizeof(Segment) == 48, "CREATE TYPE irwi_segment states this length");

void
fix_validate(const Fix *fix)
{
    if (!isfinite(fix->at.x) || !isfinite(fix->at.y))
        ereport(
            ERROR, errcode(ERRCODE_INVALID_PARAMETER_VALUE),
            errmsg("coordinates must be finite, but a position is (%g, %g)", fix->at.x, fix->at.y));
    if (TIMESTAMP_NOT_FINITE(fix->t))
        ereport(ERROR, errcode(ERRCODE_INVALID_PARAMETER_VALUE),
                errmsg("the time of a position must be finite"));
    if (!IS_VALID_TIMESTAMP(fix->t))
        ereport(ERROR, errcode(ERRCODE_DATETIME_VALUE_OUT_OF_RANGE),
                errmsg("timestamp out of range"));
}

void
segment_validate(const Segment *segment)
{
    fix_validate(&segment->from);
    fix_validate(&segment->to);
    if (segment->from.t > segment->to.t)
        ereport(ERROR, errcode(ERRCODE_INVALID_PARAMETER_VALUE),
                errmsg("a segment must not end before it starts"),
                errdetail("It starts at %s and ends at %s.",
                          pstrdup(timestamptz_to_str(segment->from.t)),
                          pstrdup(timestamptz_to_str(segment->to.t))));
}

Datum
segment_datum(const Segment *segment)
{
    return PointerGetDatum(memcpy(palloc(sizeof(Segment)), segment, sizeof(Segment)));
}

Vertex
vertex_of_point(Datum point)
{
    return (Vertex){DatumGetPointP(point)->x, DatumGetPointP(point)->y};
}

Datum
point_datum(Vertex vertex)
{
    Point *point = palloc(sizeof(Point));

    *point = (Point){vertex.x, vertex.y};
    return PointPGetDatum(point);
}

/* A tstzrange with both ends included. */
Datum
period_datum(int64 first, int64 last)
{
    RangeBound start = {.val = TimestampTzGetDatum(first), .inclusive = true, .lower = true};
    RangeBound end = {.val = TimestampTzGetDatum(last), .inclusive = true};

    return RangeTypePGetDatum(serialize_range(lookup_type_cache(TSTZRANGEOID, TYPECACHE_RANGE_INFO),
                                              &start, &end, false));
}

SQL_FUNCTION(irwi_segment)
{
    Segment segment = {{vertex_of_point(PG_GETARG_DATUM(0)), PG_GETARG_TIMESTAMPTZ(1)},
                       {vertex_of_point(PG_GETARG_DATUM(2)), PG_GETARG_TIMESTAMPTZ(3)}};

    segment_validate(&segment);
    return segment_datum(&segment);
}

INPUT_FUNCTION(irwi_segment_in)
{
    Parser parser = parser_begin("irwi_segment", input);
    Segment segment;

    parse_srid(&parser);
    parser_expect(&parser, "[");
    segment.from = parse_fix(&parser);
    parser_expect(&parser, ",");
    segment.to = parse_fix(&parser);
    parser_expect(&parser, "]");
    parser_end(&parser);
    segment_validate(&segment);
    return segment_datum(&segment);
}

SQL_FUNCTION(irwi_segment_out)
{
    const Segment *segment = PG_GETARG_SEGMENT(0);
    StringInfoData out;

    initStringInfo(&out);
    appendStringInfoChar(&out, '[');
    print_fix(&out, &segment->from);
    appendStringInfoString(&out, ", ");
    print_fix(&out, &segment->to);
    appendStringInfoChar(&out, ']');
    PG_RETURN_CSTRING(out.data);
}

static void
fix_send(StringInfo message, const Fix *fix)
{
    pq_sendfloat8(message, fix->at.x);
    pq_sendfloat8(message, fix->at.y);
    pq_sendint64(message, fix->t);
}

static Fix
fix_receive(StringInfo message)
{
    Fix fix;

    fix.at.x = pq_getmsgfloat8(message);
    fix.at.y = pq_getmsgfloat8(message);
    fix.t = pq_getmsgint64(message);
    return fix;
}

void
segment_send(StringInfo message, const Segment *segment)
{
    fix_send(message, &segment->from);
    fix_send(message, &segment->to);
}

Segment
segment_receive(StringInfo message)
{
    Segment segment;

    segment.from = fix_receive(message);
    segment.to = fix_receive(message);
    segment_validate(&segment);
    return segment;
}

SQL_FUNCTION(irwi_segment_recv)
{
    Segment segment = segment_receive((StringInfo) PG_GETARG_POINTER(0));

    return segment_datum(&segment);
}

SQL_FUNCTION(irwi_segment_send)
{
    StringInfoData message;

    pq_begintypsend(&message);
    segment_send(&message, PG_GETARG_SEGMENT(0));
    PG_RETURN_BYTEA_P(pq_endtypsend(&message));
}

SQL_FUNCTION(irwi_segment_start_point)
{
    return point_datum(PG_GETARG_SEGMENT(0)->from.at);
}

SQL_FUNCTION(irwi_segment_end_point)
{
    return point_datum(PG_GETARG_SEGMENT(0)->to.at);
}

SQL_FUNCTION(irwi_segment_start_time)
{
    PG_RETURN_TIMESTAMPTZ(PG_GETARG_SEGMENT(0)->from.t);
}

SQL_FUNCTION(irwi_segment_end_time)
{
    PG_RETURN_TIMESTAMPTZ(PG_GETARG_SEGMENT(0)->to.t);
}

SQL_FUNCTION(irwi_segment_period)
{
    const Segment *segment = PG_GETARG_SEGMENT(0);

    return period_datum(segment->from.t, segment->to.t);
}

SQL_FUNCTION(irwi_segment_position)
{
    const Segment *segment = PG_GETARG_SEGMENT(0);
    TimestampTz t = PG_GETARG_TIMESTAMPTZ(1);

    if (t < segment->from.t || t > segment->to.t)
        PG_RETURN_NULL();
    return point_datum(segment_position(segment, t));
}

static int
compare_vertices(Vertex a, Vertex b)
{
    return a.x != b.x ? COMPARE(a.x, b.x) : COMPARE(a.y, b.y);
}

/* By start time, end time, start point and end point. */
static int
compare_arguments(FunctionCallInfo fcinfo)
{
    const Segment *a = PG_GETARG_SEGMENT(0), *b = PG_GETARG_SEGMENT(1);

    if (a->from.t != b->from.t)
        return COMPARE(a->from.t, b->from.t);
    if (a->to.t != b->to.t)
        return COMPARE(a->to.t, b->to.t);

    int order = compare_vertices(a->from.at, b->from.at);

    return order != 0 ? order : compare_vertices(a->to.at, b->to.at);
}

SQL_FUNCTION(irwi_segment_cmp)
{
    PG_RETURN_INT32(compare_arguments(fcinfo));
}

SQL_FUNCTION(irwi_segment_eq)
{
    PG_RETURN_BOOL(compare_arguments(fcinfo) == 0);
}

SQL_FUNCTION(irwi_segment_ne)
{
    PG_RETURN_BOOL(compare_arguments(fcinfo) != 0);
}

SQL_FUNCTION(irwi_segment_lt)
{
    PG_RETURN_BOOL(compare_arguments(fcinfo) < 0);
}

SQL_FUNCTION(irwi_segment_le)
{
    PG_RETURN_BOOL(compare_arguments(fcinfo) <= 0);
}

SQL_FUNCTION(irwi_segment_gt)
{
    PG_RETURN_BOOL(compare_arguments(fcinfo) > 0);
}

SQL_FUNCTION(irwi_segment_ge)
{
    PG_RETURN_BOOL(compare_arguments(fcinfo) >= 0);
}

static uint64
hash_segment(const Segment *segment, uint64 seed)
{
    /* Adding zero turns -0, which equals 0, into 0. */
    Segment plain = {{{segment->from.at.x + 0.0, segment->from.at.y + 0.0}, segment->from.t},
                     {{segment->to.at.x + 0.0, segment->to.at.y + 0.0}, segment->to.t}};

    return hash_bytes_extended((const unsigned char *) &plain, sizeof(plain), seed);
}

SQL_FUNCTION(irwi_segment_hash)
{
    PG_RETURN_UINT32((uint32) hash_segment(PG_GETARG_SEGMENT(0), 0));
}

SQL_FUNCTION(irwi_segment_hash_extended)
{
    PG_RETURN_UINT64(hash_segment(PG_GETARG_SEGMENT(0), PG_GETARG_INT64(1)));
}
