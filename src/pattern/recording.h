/*
 * One trajectory's units, wherever they are kept: in a value, in leaves, or in the rows of a
 * SELECT. They come in pieces, and a piece is read only if the order test gets as far as its time.
 */
#ifndef IRWI_PATTERN_RECORDING_H
#define IRWI_PATTERN_RECORDING_H

#include "pattern/condition.h"
#include "util/interner.h"

typedef struct Origin Origin;

/* Receives open runs, each valid during the call. */
typedef struct RunReader
{
    void (*take)(struct RunReader *reader, const Run *run);
} RunReader;

/* A span during which a unit satisfies a condition. */
typedef struct Hit
{
    Span span;
    Origin *origin;
    int64 serial; /* the piece's */
    int64 row;
    bool is_certain; /* to be visible */
    Label label;     /* these two are set only where units are listed */
    Segment segment;
} Hit;

/* Where runs come from. */
struct Origin
{
    LabelTest *labels; /* by condition */
    /* Whether a unit counts. NULL if all do. */
    bool (*sees)(Origin *origin, int64 row);
    /* Those of some units of an open run that are known to, cheaply. May be NULL. */
    uint64 (*vouches)(Origin *origin, const Run *run, uint64 units);
    /* For listing the unit that was seen last: sets its row, and returns its label. */
    Text (*describe)(Origin *origin, const Hit *hit, int64 *row);
};

/* Those of the given units of an open run that need no asking. */
static inline uint64
certain_units(Origin *origin, const Run *run, uint64 units)
{
    if (origin->sees == NULL)
        return units;
    return origin->vouches != NULL ? origin->vouches(origin, run, units) : 0;
}

static inline bool
unit_counts(Origin *origin, const Run *run, int unit)
{
    return certain_units(origin, run, UINT64CONST(1) << unit) != 0 ||
           origin->sees(origin, run_row(run, unit));
}

/* Some runs that lie between two times. */
typedef struct Piece
{
    int64 tmin;
    int64 tmax;
    Origin *origin;
    int64 serial;  /* with the row, tells a unit from all others */
    void *promise; /* if not NULL, they have yet to be read */
    uint64 offset; /* otherwise, where the recording has them */
    uint32 size;
} Piece;

typedef struct Recording
{
    /* Steps to the next piece that may serve a condition, by tmin. `*position` starts as 0. */
    bool (*next_piece)(struct Recording *recording, int condition, uint64 *position, Piece *piece);
    void (*read)(struct Recording *recording, int condition, const Piece *piece, RunReader *reader);
} Recording;

/* For a piece that is one well-formed, padded run. */
static inline void
read_lone_run(Bytes bytes, RunReader *reader)
{
    Run run;

    if (run_next(&bytes, &run) && run_open(&run))
        reader->take(reader, &run);
}

#endif
