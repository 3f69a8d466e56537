#include "plan/sketch.h"

#include "access/detoast.h"

#include "plan/guess.h"
#include "types/trajectory.h"

#define MAX_BYTES_READ (4 * 1024 * 1024)
#define MAX_LABELS 256
#define FEWEST_UNITS_OF_PIECE 4

/* Where a value lies in a range, from 0 to 255. Halving avoids overflow. */
static double
place_in(double value, double low, double high)
{
    double length = high / 2 - low / 2;

    return length > 0 ? (value / 2 - low / 2) / length * PG_UINT8_MAX : 0;
}

static double
value_at(uint8 place, double low, double high)
{
    double share = (double) place / PG_UINT8_MAX;

    return Max(Min(low * (1 - share) + high * share, high), low);
}

static void
set_box(SketchPiece *piece, const Mbb *box, const Mbb *whole)
{
    const Rect *all = &whole->rect;
    double start = (double) whole->tmin, end = (double) whole->tmax;

    piece->low[0] = (uint8) floor(place_in(box->rect.xmin, all->xmin, all->xmax));
    piece->low[1] = (uint8) floor(place_in(box->rect.ymin, all->ymin, all->ymax));
    piece->low[2] = (uint8) floor(place_in((double) box->tmin, start, end));
    piece->high[0] = (uint8) ceil(place_in(box->rect.xmax, all->xmin, all->xmax));
    piece->high[1] = (uint8) ceil(place_in(box->rect.ymax, all->ymin, all->ymax));
    piece->high[2] = (uint8) ceil(place_in((double) box->tmax, start, end));
}

Mbb
sketch_piece_box(const Sketch *sketch, int piece)
{
    const uint8 *low = sketch->pieces[piece].low, *high = sketch->pieces[piece].high;
    const Rect *all = &sketch->mbb.rect;
    double start = (double) sketch->mbb.tmin, end = (double) sketch->mbb.tmax;

    return (Mbb){{value_at(low[0], all->xmin, all->xmax), value_at(low[1], all->ymin, all->ymax),
                  value_at(high[0], all->xmin, all->xmax), value_at(high[1], all->ymin, all->ymax)},
                 (int64) value_at(low[2], start, end),
                 (int64) value_at(high[2], start, end)};
}

static void
append_piece(StringInfo out, TrajectoryCursor *cursor, int units)
{
    Mbb box = MBB_EMPTY;
    SketchPiece piece;

    memset(&piece, 0, sizeof(piece));
    for (const Unit *unit; units > 0 && (unit = trajectory_next_unit(cursor)) != NULL; units--)
    {
        Mbb unit_box = segment_mbb(&unit->segment);

        mbb_extend(&box, &unit_box);
        piece.labels |=
            unit->label == LABEL_NULL ? NULL_LABEL_BIT : label_bit((int) unit->label - LABEL_FIRST);
    }
    set_box(&piece, &box, &cursor->trajectory->mbb);
    appendBinaryStringInfo(out, (const char *) &piece, sizeof(piece));
}

static void
append_details(StringInfo out, Sketch sketch, const Trajectory *trajectory)
{
    TrajectoryCursor cursor = trajectory_cursor(trajectory);
    int units = trajectory->unit_count;
    int pieces =
        Min((units + FEWEST_UNITS_OF_PIECE - 1) / FEWEST_UNITS_OF_PIECE, SKETCH_MAX_PIECES);

    sketch.piece_count = pieces;
    sketch.label_count = Min(trajectory->label_count - LABEL_FIRST, MAX_LABELS);
    appendBinaryStringInfo(out, (const char *) &sketch, sizeof(Sketch));
    for (int i = 0; i < pieces; i++)
        append_piece(out, &cursor, (i + 1) * units / pieces - i * units / pieces);
    for (int i = 0; i < sketch.label_count; i++)
    {
        uint16 hash = label_hash(trajectory->labels[LABEL_FIRST + i]);

        appendBinaryStringInfo(out, (const char *) &hash, sizeof(hash));
    }
}

static void
append_outline(StringInfo out, Sketch sketch)
{
    static const SketchPiece whole = {.high = {PG_UINT8_MAX, PG_UINT8_MAX, PG_UINT8_MAX}};

    sketch.piece_count = 1;
    sketch.is_outline = true;
    appendBinaryStringInfo(out, (const char *) &sketch, sizeof(Sketch));
    appendBinaryStringInfo(out, (const char *) &whole, sizeof(whole));
}

/* Returns how many bytes of the trajectory it has read. */
size_t
sketch_append(StringInfo out, Datum datum)
{
    size_t bytes = toast_raw_datum_size(datum);
    bool is_read = bytes <= MAX_BYTES_READ;
    Trajectory trajectory = is_read ? trajectory_of_datum(datum) : trajectory_header(datum);
    Sketch sketch = {.mbb = trajectory.mbb, .units = trajectory.unit_count, .bytes = bytes};

    if (is_read)
        append_details(out, sketch, &trajectory);
    else
        append_outline(out, sketch);
    while (out->len != MAXALIGN(out->len))
        appendStringInfoChar(out, 0);
    return is_read ? bytes : BLCKSZ;
}
