/*
 * A run: consecutive units of one trajectory, each starting where and when the last one ended,
 * stored without loss. Leaves, the insert buffer and irwi_trajectory values all hold runs.
 *
 *     2 bytes   size of the whole run, little-endian, plus 0x4000 if it has scales
 *     1 byte    number of units, n; the two high bits are the units' flags
 *     n bits    set for the units that VACUUM has not removed
 *     varint    trajectory id, zigzag
 *     1 byte    if it has scales: that of x in the low half, and that of y
 *     6 column headers, then the 6 columns' codes: t, x and y of the n + 1 fixes, then label,
 *               heap block and heap offset of the n units
 *
 * A coordinate with a scale is stored as its digits (core/decimal.h), of which the header has the
 * least in zigzag. Any other is stored as its double_key. A run of one unit has the form in
 * core/single.h. Format 1 had neither scales nor singles.
 *
 * Removing a unit clears a bit, so it never needs room.
 */
#ifndef IRWI_CORE_RUN_H
#define IRWI_CORE_RUN_H

#include "core/column.h"
#include "core/decimal.h"
#include "core/unit.h"

#define RUN_MAX_UNITS (COLUMN_MAX_VALUES - 1)

/* No run is larger. Buffers for reading and writing runs need RUN_PADDING bytes more. */
#define RUN_MAX_SIZE 2560
#define RUN_PADDING (COLUMN_PADDING + 8)

typedef enum RunColumn
{
    RUN_T,
    RUN_X,
    RUN_Y,
    RUN_LABEL,
    RUN_BLOCK,
    RUN_OFFSET,
    RUN_COLUMNS
} RunColumn;

typedef struct Run
{
    /* Set by run_next. */
    const uint8 *start;
    int size;
    int count;
    uint8 flags;
    bool is_single;
    uint64 live; /* bit i stands for unit i, here as in every mask of units */
    int64 id;
    Bytes rest;

    /* Set by run_open. */
    Column columns[RUN_COLUMNS];
    uint8 scales[RUN_Y + 1]; /* of RUN_X and RUN_Y */
    Mbb mbb;                 /* empty if the units have no segments */
} Run;

typedef enum RunOpening
{
    RUN_MALFORMED,
    RUN_MISSES, /* the bounds, and is not open */
    RUN_OPENED
} RunOpening;

/* An encoded run. */
typedef struct RunImage
{
    int size;
    uint8 bytes[RUN_MAX_SIZE + RUN_PADDING];
} RunImage;

typedef struct UnitList
{
    Unit *units;
    int count;
    int capacity;
} UnitList;

static inline uint64
time_key(int64 t)
{
    return (uint64) t ^ SIGN_BIT;
}

static inline int64
key_time(uint64 key)
{
    return (int64) (key ^ SIGN_BIT);
}

static inline int64
run_time(const Run *run, int fix)
{
    return key_time(column_value(&run->columns[RUN_T], fix));
}

/* Digits are kept in order as times are. */
static inline double
key_coordinate(uint64 key, int scale)
{
    return scale == NO_SCALE ? key_double(key) : decimal_value(key_time(key), scale);
}

static inline double
run_coordinate(const Run *run, RunColumn axis, int fix)
{
    return key_coordinate(column_value(&run->columns[axis], fix), run->scales[axis]);
}

static inline Fix
run_fix(const Run *run, int fix)
{
    return (Fix){{run_coordinate(run, RUN_X, fix), run_coordinate(run, RUN_Y, fix)},
                 run_time(run, fix)};
}

static inline Segment
run_segment(const Run *run, int unit)
{
    return (Segment){run_fix(run, unit), run_fix(run, unit + 1)};
}

static inline Label
run_label(const Run *run, int unit)
{
    return (Label) column_value(&run->columns[RUN_LABEL], unit);
}

static inline int64
run_row(const Run *run, int unit)
{
    return row_number((uint32) column_value(&run->columns[RUN_BLOCK], unit),
                      (uint16) column_value(&run->columns[RUN_OFFSET], unit));
}

static inline int
run_live_count(const Run *run)
{
    return __builtin_popcountll(run->live);
}

/* The fixes before `first` and those after `last`. */
static inline Outliers
run_time_outliers(const Run *run, int64 first, int64 last)
{
    return column_outliers(&run->columns[RUN_T], run->count + 1, time_key(first), time_key(last));
}

/* Whether `next` may follow `last` in a run. */
static inline bool
unit_continues(const Unit *last, const Unit *next)
{
    return last->id == next->id && last->flags == next->flags &&
           fix_identical(&last->segment.to, &next->segment.from);
}

static inline Unit *
units_append(UnitList *list)
{
    list->units = array_reserve(list->units, &list->capacity, list->count + 1, sizeof(Unit));
    return &list->units[list->count++];
}

extern int run_length(const Unit *units, int count, int limit);
extern void run_encode(RunImage *image, const Unit *units, int count);
extern bool run_next(Bytes *runs, Run *run);
extern bool run_open(Run *run);
extern RunOpening run_open_within(Run *run, const Mbb *bounds);
extern Segment run_single_segment(const Run *run);
extern void runs_skip_singles(Bytes *runs, const Mbb *bounds);
extern void run_move(Run *run, const uint8 *start);
extern void run_of_image(Run *run, const RunImage *image);
extern void run_decode_some(const Run *run, uint64 units, UnitList *list);
extern Outliers run_coordinate_outliers(const Run *run, RunColumn axis, double low, double high);
extern void run_set_live(uint8 *start, const Run *run, uint64 live);
extern void units_sort(UnitList *list);

/* Appends the live units of an open run. */
static inline void
run_decode(const Run *run, UnitList *list)
{
    run_decode_some(run, run->live, list);
}

#endif
