/* Boxes, circles and polygons, in the flat form that irwi_region stores. Boundaries count. */
#ifndef IRWI_CORE_REGION_H
#define IRWI_CORE_REGION_H

#include "core/crossing.h"

#define REGION_FORMAT 1

typedef enum RegionKind
{
    REGION_BOX = 1,
    REGION_CIRCLE = 2,
    REGION_POLYGON = 3
} RegionKind;

typedef struct Region
{
    int32 varlena_header;
    uint8 format;
    uint8 kind;
    uint16 unused;
    Rect bounds;
    /* A Circle or a Polygon follows. */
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
extern Overlap region_overlap(const Region *region, const Rect *rect);
extern void region_clip(const Region *region, const Segment *segment, SpanList *times);

#endif
