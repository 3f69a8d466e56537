/*
 * Segments and trajectories in well-known binary. A leg is a line, unless it never moves: PostGIS
 * calls a line of no length invalid and finds nothing on it, so that leg is its first and last fix.
 */
#include "convert/legs.h"

#include "libpq/pqformat.h"
#include "miscadmin.h"
#include "utils/timestamp.h"

#include "convert/wkb.h"
#include "types/segment.h"

/* Added to a type, as ISO has it. */
#define WITH_MEASURE 2000

typedef struct Members
{
    StringInfoData bytes;
    int points;
    int lines;
} Members;

static void
send_type(StringInfo out, WkbType type)
{
    pq_sendbyte(out, WKB_BIG_ENDIAN);
    pq_sendint32(out, WITH_MEASURE + type);
}

/* M is seconds since 1970, as PostGIS's functions for trajectories expect. */
static void
send_fix(StringInfo out, const Fix *fix)
{
    const double epoch = (double) SetEpochTimestamp();

    CHECK_FOR_INTERRUPTS();
    pq_sendfloat8(out, fix->at.x);
    pq_sendfloat8(out, fix->at.y);
    pq_sendfloat8(out, ((double) fix->t - epoch) / USECS_PER_SEC);
}

static bool
moves(const Fix *fixes, int count)
{
    for (int i = 1; i < count; i++)
        if (fixes[i].at.x != fixes[0].at.x || fixes[i].at.y != fixes[0].at.y)
            return true;
    return false;
}

static void
add_point(Members *members, const Fix *fix)
{
    send_type(&members->bytes, WKB_POINT);
    send_fix(&members->bytes, fix);
    members->points++;
}

static void
add_leg(Members *members, const Fix *fixes, int count)
{
    if (!moves(fixes, count))
    {
        add_point(members, &fixes[0]);
        if (fixes[count - 1].t != fixes[0].t)
            add_point(members, &fixes[count - 1]);
        return;
    }
    send_type(&members->bytes, WKB_LINESTRING);
    pq_sendint32(&members->bytes, count);
    for (int i = 0; i < count; i++)
        send_fix(&members->bytes, &fixes[i]);
    members->lines++;
}

static WkbType
collection_type(const Members *members)
{
    if (members->points > 0)
        return members->lines > 0 ? WKB_COLLECTION : WKB_MULTIPOINT;
    return members->lines > 0 ? WKB_MULTILINESTRING : WKB_LINESTRING;
}

static Datum
members_as_wkb(const Members *members)
{
    int count = members->points + members->lines;
    StringInfoData out;

    pq_begintypsend(&out);
    if (count != 1)
    {
        send_type(&out, collection_type(members));
        pq_sendint32(&out, count);
    }
    pq_sendbytes(&out, members->bytes.data, members->bytes.len);
    return PointerGetDatum(pq_endtypsend(&out));
}

SQL_FUNCTION(irwi_segment_as_wkb)
{
    const Fix ends[] = {PG_GETARG_SEGMENT(0)->from, PG_GETARG_SEGMENT(0)->to};
    Members members = {0};

    initStringInfo(&members.bytes);
    add_leg(&members, ends, lengthof(ends));
    return members_as_wkb(&members);
}

SQL_FUNCTION(irwi_trajectory_as_wkb)
{
    Trajectory trajectory = trajectory_of_datum(PG_GETARG_DATUM(0));
    LegCursor legs = leg_cursor(&trajectory, CUT_AT_GAPS);
    Members members = {0};

    initStringInfo(&members.bytes);
    for (const Leg *leg; (leg = leg_next(&legs)) != NULL;)
        add_leg(&members, leg->fixes, leg->count);
    return members_as_wkb(&members);
}
