/* Segments, units and their bounding boxes. Times are microseconds, as in timestamptz. */
#ifndef IRWI_CORE_UNIT_H
#define IRWI_CORE_UNIT_H

#include "core/base.h"

typedef struct Vertex
{
    double x;
    double y;
} Vertex;

/* A position at a time. */
typedef struct Fix
{
    Vertex at;
    int64 t;
} Fix;

/* Also the stored form of irwi_segment. */
typedef struct Segment
{
    Fix from;
    Fix to;
} Segment;

/* A label's number in a dictionary. */
typedef uint32 Label;

#define LABEL_TOTAL 0 /* the thesis's virtual label, carried by every unit */
#define LABEL_NULL 1
#define LABEL_FIRST 2

#define UNIT_NO_SEGMENT 0x01
#define UNIT_NO_ID 0x02

/* A unit with its trajectory and its row. The parts that `flags` calls absent are zero. */
typedef struct Unit
{
    Segment segment;
    int64 id;
    Label label;
    uint32 block;
    uint16 offset;
    uint8 flags;
} Unit;

typedef struct Rect
{
    double xmin;
    double ymin;
    double xmax;
    double ymax;
} Rect;

/* A minimum bounding box in space and time, bounds included. */
typedef struct Mbb
{
    Rect rect;
    int64 tmin;
    int64 tmax;
} Mbb;

typedef enum Overlap
{
    OVERLAP_NONE,
    OVERLAP_PARTLY, /* or not known */
    OVERLAP_WHOLLY
} Overlap;

/* What a run's fixes alone tell about its units. */
typedef struct Selection
{
    uint64 maybe;  /* no other unit is in the window */
    uint64 surely; /* these are, at some time */
    uint64 wholly; /* these never leave the region */
} Selection;

#define RECT_EMPTY ((Rect){INFINITY, INFINITY, -INFINITY, -INFINITY})
#define RECT_ALL ((Rect){-INFINITY, -INFINITY, INFINITY, INFINITY})
#define MBB_EMPTY ((Mbb){RECT_EMPTY, PG_INT64_MAX, PG_INT64_MIN})
#define MBB_ALL ((Mbb){RECT_ALL, PG_INT64_MIN, PG_INT64_MAX})

/* A row's address as one number that sorts in heap order. */
static inline int64
row_number(uint32 block, uint16 offset)
{
    return (int64) block << 16 | offset;
}

static inline Rect
rect_between(Vertex a, Vertex b)
{
    return (Rect){Min(a.x, b.x), Min(a.y, b.y), Max(a.x, b.x), Max(a.y, b.y)};
}

static inline void
rect_extend(Rect *rect, const Rect *other)
{
    rect->xmin = Min(rect->xmin, other->xmin);
    rect->ymin = Min(rect->ymin, other->ymin);
    rect->xmax = Max(rect->xmax, other->xmax);
    rect->ymax = Max(rect->ymax, other->ymax);
}

static inline bool
rect_meets(const Rect *a, const Rect *b)
{
    return a->xmin <= b->xmax && b->xmin <= a->xmax && a->ymin <= b->ymax && b->ymin <= a->ymax;
}

static inline bool
rect_covers(const Rect *outer, const Rect *inner)
{
    return outer->xmin <= inner->xmin && inner->xmax <= outer->xmax && outer->ymin <= inner->ymin &&
           inner->ymax <= outer->ymax;
}

static inline Mbb
segment_mbb(const Segment *segment)
{
    return (Mbb){rect_between(segment->from.at, segment->to.at), segment->from.t, segment->to.t};
}

static inline uint64
segment_duration(const Segment *segment)
{
    return (uint64) segment->to.t - (uint64) segment->from.t;
}

static inline bool
mbb_is_empty(const Mbb *mbb)
{
    return mbb->tmin > mbb->tmax;
}

static inline void
mbb_extend(Mbb *mbb, const Mbb *other)
{
    rect_extend(&mbb->rect, &other->rect);
    mbb->tmin = Min(mbb->tmin, other->tmin);
    mbb->tmax = Max(mbb->tmax, other->tmax);
}

static inline bool
mbb_covers(const Mbb *outer, const Mbb *inner)
{
    return outer->tmin <= inner->tmin && inner->tmax <= outer->tmax &&
           rect_covers(&outer->rect, &inner->rect);
}

#define SIGN_BIT (UINT64CONST(1) << 63)

/* Maps a double to an integer without loss, keeping the order. */
static inline uint64
double_key(double value)
{
    uint64 bits;

    memcpy(&bits, &value, sizeof(bits));
    return bits & SIGN_BIT ? ~bits : bits | SIGN_BIT;
}

static inline double
key_double(uint64 key)
{
    uint64 bits = key & SIGN_BIT ? key & ~SIGN_BIT : ~key;
    double value;

    memcpy(&value, &bits, sizeof(value));
    return value;
}

/* Equal to the bit: 0 and -0 differ. */
static inline bool
fix_identical(const Fix *a, const Fix *b)
{
    return a->t == b->t && double_key(a->at.x) == double_key(b->at.x) &&
           double_key(a->at.y) == double_key(b->at.y);
}

#endif
