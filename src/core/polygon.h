/*
 * Multipolygons. A point is in one if it is in any part, and in a part if it lies on a ring or
 * inside an odd number of them.
 *
 * Each ring carries a binary tree of rectangles over its chains of consecutive edges, so the
 * work for a segment grows with the logarithm of the number of vertices.
 */
#ifndef IRWI_CORE_POLYGON_H
#define IRWI_CORE_POLYGON_H

#include "core/crossing.h"

typedef struct Ring
{
    uint32 first_vertex;
    uint32 edges; /* the first vertex is repeated after the last edge */
    uint32 first_rect;
    uint32 is_hole; /* otherwise it begins a part */
} Ring;

/* The rings are followed by all vertices, and those by all rectangles. */
typedef struct Polygon
{
    uint32 ring_count;
    uint32 vertex_count;
    Ring rings[FLEXIBLE_ARRAY_MEMBER];
} Polygon;

static inline const Vertex *
polygon_vertices(const Polygon *polygon)
{
    return (const Vertex *) (polygon->rings + polygon->ring_count);
}

extern size_t polygon_size(const Ring *rings, int ring_count);
extern Rect polygon_init(Polygon *polygon, const Ring *rings, int ring_count,
                         const Vertex *vertices);
extern Overlap polygon_overlap(const Polygon *polygon, const Rect *rect);
extern void polygon_clip(const Polygon *polygon, const Motion *motion, SpanList *offsets);

#endif
