/* All kinds of region, in the flat form that irwi_region stores. Boundaries count. */
#ifndef IRWI_CORE_REGION_H
#define IRWI_CORE_REGION_H

#include "core/crossing.h"

/* Format 1 had no groups of rings, and only the first three kinds. */
#define REGION_FORMAT 2

/* An instant has no duration to divide. Its line is clipped as if it had this one. */
#define NOMINAL_DURATION (INT64CONST(1) << 62)

/* The numbers are also in the binary form. */
typedef enum RegionKind
{
    REGION_BOX = 1,
    REGION_CIRCLE = 2,  /* a Circle follows */
    REGION_POLYGON = 3, /* a Polygon follows */
    REGION_POINTS = 4,  /* likewise, with an edge of no length for each point */
    REGION_LINES = 5,   /* likewise, with an open ring for each line */
    REGION_NEAR = 6,    /* a Cap follows */
    REGION_HALO = 7     /* a Halo follows */
} RegionKind;

typedef struct Region
{
    int32 varlena_header;
    uint8 format;
    uint8 kind;
    uint16 unused;
    Rect bounds;
} Region;

typedef struct Circle
{
    Vertex centre;
    double radius;
} Circle;

static inline const void *
region_shape(const Region *region)
{
    return region + 1;
}

extern Rect circle_bounds(const Circle *circle);
extern Rect region_bounds_within(const Region *region, const Rect *rect);
extern Overlap region_overlap(const Region *region, const Rect *rect);
extern Overlap region_overlap_during(const Region *region, const Mbb *mbb);
extern bool region_may_meet(const Region *region, const Mbb *mbb);
extern Span region_period(const Region *region);
extern void region_clip(const Region *region, const Segment *segment, SpanList *times);
extern void region_clip_line(const Region *region, const Segment *instant, SpanList *places);

#endif
