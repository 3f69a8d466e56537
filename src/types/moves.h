/*
 * A trajectory as it was recorded. A move goes from one fix to the next: it is one unit, or on the
 * Earth the two parts of one that was cut at the 180th meridian.
 */
#ifndef IRWI_TYPES_MOVES_H
#define IRWI_TYPES_MOVES_H

#include "types/builder.h"

typedef struct Move
{
    Segment segment;
    Label label;
    bool short_way; /* to be cut if it crosses the meridian */
} Move;

typedef struct MoveCursor
{
    TrajectoryCursor units;
    const Unit *next;
    bool planar;
} MoveCursor;

/* Turns moves, in time order, into units. */
typedef struct MoveWriter
{
    TrajectoryBuilder *builder;
    Segment last; /* the unit written last, or zeros */
    Label last_label;
} MoveWriter;

extern MoveCursor move_cursor(const Trajectory *trajectory, bool planar);
extern bool move_next(MoveCursor *cursor, Move *move);
extern void move_write(MoveWriter *writer, const Move *move, Text label);

extern bool can_be_degrees(Vertex position);
extern void require_degrees(const Rect *extent);
extern void require_not_negative(double value, const char *argument);
extern double segment_length(const Segment *segment, bool planar);
extern double segment_seconds(const Segment *segment);

#endif
