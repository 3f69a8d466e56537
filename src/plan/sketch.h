/*
 * A sketch: a trajectory in some 200 bytes, as ANALYZE keeps it. Its units are divided evenly into
 * pieces, of which the box and the labels remain.
 */
#ifndef IRWI_PLAN_SKETCH_H
#define IRWI_PLAN_SKETCH_H

#include "compat.h"

#include "lib/stringinfo.h"

#include "core/unit.h"

#define SKETCH_MAX_PIECES 12

typedef struct SketchPiece
{
    uint64 labels; /* see label_bit */
    uint8 low[3];  /* x, y and t, in 255ths of the sketch's box */
    uint8 high[3];
} SketchPiece;

/* The pieces are followed by a label_hash for each label. */
typedef struct Sketch
{
    Mbb mbb;
    uint32 units;
    uint32 bytes;
    uint16 label_count;
    uint8 piece_count;
    bool is_outline; /* too large to read: one piece, and labels unknown */
    SketchPiece pieces[FLEXIBLE_ARRAY_MEMBER];
} Sketch;

#define NULL_LABEL_BIT (UINT64CONST(1) << 63)

/* For a sketch's label with this number. Many labels share the bits. */
static inline uint64
label_bit(int number)
{
    return UINT64CONST(1) << number % 63;
}

static inline const uint16 *
sketch_labels(const Sketch *sketch)
{
    return (const uint16 *) (sketch->pieces + sketch->piece_count);
}

static inline const Sketch *
sketch_next(const Sketch *sketch)
{
    return (const Sketch *) MAXALIGN(sketch_labels(sketch) + sketch->label_count);
}

extern size_t sketch_append(StringInfo out, Datum trajectory);
extern Mbb sketch_piece_box(const Sketch *sketch, int piece);

#endif
