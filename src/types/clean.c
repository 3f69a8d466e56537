/* irwi_clean. It judges moves, so that both parts of a cut unit stay or go together. */
#include "types/clean.h"

#include "miscadmin.h"

#include "core/geodesic.h"
#include "types/moves.h"
#include "types/step.h"

typedef struct JudgedMove
{
    Move move;
    bool too_fast;
    bool continues; /* it starts with the fix that ends the move before */
} JudgedMove;

typedef struct JudgedMoves
{
    JudgedMove *items;
    int count;
} JudgedMoves;

/* Any distance in no time is too fast. */
static bool
is_too_fast(const Segment *segment, const CleanLimits *limits)
{
    return !isinf(limits->max_speed) &&
           segment_length(segment, limits->planar) > limits->max_speed * segment_seconds(segment);
}

static bool
is_same_fix(const Fix *a, const Fix *b, bool planar)
{
    bool on_meridian = !planar && fabs(a->at.x) == 180 && fabs(b->at.x) == 180;

    return a->t == b->t && a->at.y == b->at.y && (a->at.x == b->at.x || on_meridian);
}

static JudgedMoves
judge_moves(const Trajectory *trajectory, const CleanLimits *limits)
{
    MoveCursor cursor = move_cursor(trajectory, limits->planar);
    JudgedMoves moves = {0};
    int capacity = 0;
    Move move;

    while (move_next(&cursor, &move))
    {
        bool continues =
            moves.count > 0 && is_same_fix(&moves.items[moves.count - 1].move.segment.to,
                                           &move.segment.from, limits->planar);

        moves.items = array_reserve(moves.items, &capacity, moves.count + 1, sizeof(JudgedMove));
        moves.items[moves.count++] =
            (JudgedMove){move, is_too_fast(&move.segment, limits), continues};
    }
    return moves;
}

/* Whether the fix between two moves is reached and left too fast. Either may be NULL. */
static bool
is_suspect(const JudgedMove *in, const JudgedMove *out)
{
    return in != NULL && out != NULL && out->continues && in->too_fast && out->too_fast;
}

/* The move that leaves out the fix between two others. */
static JudgedMove
shortcut(const JudgedMove *in, const JudgedMove *out, const CleanLimits *limits)
{
    Segment segment = {in->move.segment.from, out->move.segment.to};
    bool short_way =
        !limits->planar && vertex_is_degrees(segment.from.at) && vertex_is_degrees(segment.to.at);

    return (JudgedMove){
        {segment, in->move.label, short_way}, is_too_fast(&segment, limits), in->continues};
}

/*
 * A suspect fix goes if that mends the track, or if neither neighbour is suspect. In a longer
 * series of them nothing tells which are wrong; the limit may just be too low.
 */
static void
remove_lone_fixes(JudgedMoves *moves, const CleanLimits *limits)
{
    int kept = Min(moves->count, 1);

    for (int i = 1; i < moves->count; i++)
    {
        const JudgedMove *before = kept > 1 ? &moves->items[kept - 2] : NULL;
        JudgedMove *in = &moves->items[kept - 1];
        const JudgedMove *out = &moves->items[i];
        const JudgedMove *after = i + 1 < moves->count ? out + 1 : NULL;

        CHECK_FOR_INTERRUPTS();
        if (is_suspect(in, out))
        {
            JudgedMove direct = shortcut(in, out, limits);

            if (!direct.too_fast || (!is_suspect(before, in) && !is_suspect(out, after)))
            {
                *in = direct;
                continue;
            }
        }
        moves->items[kept++] = *out;
    }
    moves->count = kept;
}

static bool
becomes_gap(const JudgedMove *judged, const CleanLimits *limits)
{
    return judged->too_fast || segment_duration(&judged->move.segment) > limits->max_gap;
}

static void
write_instant(MoveWriter *writer, const Fix *fix, Label label, const Trajectory *trajectory)
{
    move_write(writer, &(Move){{*fix, *fix}, label, false}, trajectory->labels[label]);
}

/* Without a limit on speed nothing is measured, and any coordinates will do. */
Datum
trajectory_clean(const Trajectory *trajectory, const CleanLimits *limits)
{
    if (!limits->planar && !isinf(limits->max_speed))
        require_degrees(&trajectory->mbb.rect);

    JudgedMoves moves = judge_moves(trajectory, limits);
    MoveWriter writer = {.builder = builder_create()};

    remove_lone_fixes(&moves, limits);
    for (int i = 0; i < moves.count; i++)
    {
        const JudgedMove *judged = &moves.items[i];
        const Move *move = &judged->move;

        CHECK_FOR_INTERRUPTS();
        if (!becomes_gap(judged, limits))
        {
            move_write(&writer, move, trajectory->labels[move->label]);
            continue;
        }
        if (!judged->continues || becomes_gap(judged - 1, limits))
            write_instant(&writer, &move->segment.from, move->label, trajectory);
        if (i + 1 == moves.count || !judged[1].continues)
            write_instant(&writer, &move->segment.to, move->label, trajectory);
    }
    if (moves.items != NULL)
        pfree(moves.items);
    return builder_finish(writer.builder);
}

SQL_FUNCTION(irwi_clean)
{
    int64 gap = PG_ARGISNULL(1) ? 0 : interval_microseconds(PG_GETARG_DATUM(1), "max_gap");
    CleanLimits limits = {.max_gap = PG_ARGISNULL(1) ? PG_UINT64_MAX : (uint64) gap,
                          .max_speed = PG_ARGISNULL(2) ? INFINITY : PG_GETARG_FLOAT8(2),
                          .planar = !PG_ARGISNULL(3) && PG_GETARG_BOOL(3)};

    require_not_negative((double) gap, "max_gap");
    require_not_negative(limits.max_speed, "max_speed");
    if (PG_ARGISNULL(0))
        PG_RETURN_NULL();

    Trajectory trajectory = trajectory_of_datum(PG_GETARG_DATUM(0));

    return trajectory_clean(&trajectory, &limits);
}
