/*
 * What lies in a multipolygon, or on lines. A point is in a multipolygon if it is in any part, and
 * in a part if it lies on a ring or inside an odd number of them. Without `is_area`, nothing is
 * inside a ring.
 */
#ifndef IRWI_CORE_POLYGON_H
#define IRWI_CORE_POLYGON_H

#include "core/crossing.h"
#include "core/rings.h"

extern Overlap polygon_overlap(const Polygon *polygon, bool is_area, const Rect *rect);
extern void polygon_clip(const Polygon *polygon, bool is_area, const Motion *motion,
                         SpanList *offsets);

#endif
