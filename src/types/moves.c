/* Reading, writing and measuring moves; irwi_length and irwi_speed. */
#include "types/moves.h"

#include "common/shortest_dec.h"
#include "datatype/timestamp.h"

#include "core/geodesic.h"
#include "core/meridian.h"
#include "types/segment.h"

MoveCursor
move_cursor(const Trajectory *trajectory, bool planar)
{
    MoveCursor cursor = {.units = trajectory_cursor(trajectory), .planar = planar};

    cursor.next = trajectory_next_unit(&cursor.units);
    return cursor;
}

/* False at the end. */
bool
move_next(MoveCursor *cursor, Move *move)
{
    if (cursor->next == NULL)
        return false;
    *move = (Move){cursor->next->segment, cursor->next->label, false};
    cursor->next = trajectory_next_unit(&cursor->units);
    if (!cursor->planar && cursor->next != NULL && cursor->next->label == move->label &&
        meridian_is_cut(&move->segment, &cursor->next->segment))
    {
        move->segment.to = cursor->next->segment.to;
        move->short_way = true;
        cursor->next = trajectory_next_unit(&cursor->units);
    }
    return true;
}

/*
 * A real fix can lie just where a cut would: on the meridian, and in line with its neighbours. An
 * instant then marks it, or move_next would take two moves for one that lasts twice as long.
 */
void
move_write(MoveWriter *writer, const Move *move, Text label)
{
    Segment parts[2] = {move->segment};
    int count = move->short_way ? meridian_cut(&move->segment, parts) : 1;

    if (move->short_way && move->label == writer->last_label &&
        meridian_is_cut(&writer->last, &parts[0]))
        builder_add(writer->builder, &(Segment){writer->last.to, writer->last.to}, label);
    for (int i = 0; i < count; i++)
        builder_add(writer->builder, &parts[i], label);
    writer->last = parts[count - 1];
    writer->last_label = move->label;
}

/* Some sources count longitudes from 0 to 360, or on past the meridian. */
bool
can_be_degrees(Vertex position)
{
    return fabs(position.x) <= 360 && fabs(position.y) <= 90;
}

/* For functions that have an argument "planar". An empty extent passes. */
void
require_degrees(const Rect *extent)
{
    Vertex furthest = {-extent->xmin > extent->xmax ? extent->xmin : extent->xmax,
                       -extent->ymin > extent->ymax ? extent->ymin : extent->ymax};

    if (extent->xmin > extent->xmax || can_be_degrees(furthest))
        return;

    bool x_fits = can_be_degrees((Vertex){furthest.x, 0});

    ereport(ERROR, errcode(ERRCODE_INVALID_PARAMETER_VALUE),
            errmsg("%s cannot be a %s; other coordinates need planar => true",
                   double_to_shortest_decimal(x_fits ? furthest.y : furthest.x),
                   x_fits ? "latitude" : "longitude"),
            errhint("On the Earth, x is the longitude and y the latitude, in degrees."));
}

void
require_not_negative(double value, const char *argument)
{
    if (isnan(value) || value < 0)
        ereport(ERROR, errcode(ERRCODE_INVALID_PARAMETER_VALUE),
                errmsg("\"%s\" must be zero or more", argument));
}

/* From end to end: in metres, or in the plane's own unit. */
double
segment_length(const Segment *segment, bool planar)
{
    Vertex from = segment->from.at;
    Vertex to = segment->to.at;

    return planar ? hypot(to.x - from.x, to.y - from.y) : geodesic_distance(from, to);
}

double
segment_seconds(const Segment *segment)
{
    return (double) segment_duration(segment) / USECS_PER_SEC;
}

/* Of a function of (segment, planar). */
static double
length_of_argument(FunctionCallInfo fcinfo)
{
    const Segment *segment = PG_GETARG_SEGMENT(0);
    Rect extent = rect_between(segment->from.at, segment->to.at);
    bool planar = PG_GETARG_BOOL(1);

    if (!planar)
        require_degrees(&extent);
    return segment_length(segment, planar);
}

SQL_FUNCTION(irwi_segment_length)
{
    PG_RETURN_FLOAT8(length_of_argument(fcinfo));
}

SQL_FUNCTION(irwi_speed)
{
    double length = length_of_argument(fcinfo);
    double seconds = segment_seconds(PG_GETARG_SEGMENT(0));

    if (seconds == 0)
        PG_RETURN_NULL();
    PG_RETURN_FLOAT8(length / seconds);
}

/* By moves, so that a track is as long across the meridian as anywhere else. */
SQL_FUNCTION(irwi_trajectory_length)
{
    Trajectory trajectory = trajectory_of_datum(PG_GETARG_DATUM(0));
    bool planar = PG_GETARG_BOOL(1);
    MoveCursor cursor = move_cursor(&trajectory, planar);
    double length = 0;
    Move move;

    if (!planar)
        require_degrees(&trajectory.mbb.rect);
    while (move_next(&cursor, &move))
        length += segment_length(&move.segment, planar);
    PG_RETURN_FLOAT8(length);
}
