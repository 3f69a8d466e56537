/*
 * The positions that the Fréchet distance compares: the ends of a trajectory's moves, in order.
 * One that repeats the one before changes no distance, and is left out.
 */
#ifndef IRWI_SIMILAR_POSITIONS_H
#define IRWI_SIMILAR_POSITIONS_H

#include "types/moves.h"

typedef struct PositionCursor
{
    MoveCursor moves;
    Move move;
    bool is_halfway; /* the move's end is still to come */
    Vertex position;
} PositionCursor;

static inline PositionCursor
position_cursor(const Trajectory *trajectory, bool planar)
{
    return (PositionCursor){.moves = move_cursor(trajectory, planar), .position = {NAN, NAN}};
}

/* Sets `cursor->position`. False at the end. */
static inline bool
position_next(PositionCursor *cursor)
{
    Vertex last = cursor->position;

    do
    {
        if (cursor->is_halfway)
            cursor->position = cursor->move.segment.to.at;
        else if (move_next(&cursor->moves, &cursor->move))
            cursor->position = cursor->move.segment.from.at;
        else
            return false;
        cursor->is_halfway = !cursor->is_halfway;
    } while (cursor->position.x == last.x && cursor->position.y == last.y);
    return true;
}

#endif
