/*
 * The stored form of multipolygons, and of lines and points, whose "rings" are open. A point is a
 * line of one edge that has no length.
 *
 * Each ring carries a binary tree of rectangles over its chains of consecutive edges, and many
 * rings carry one over groups of neighbouring rings. So the work for a segment grows with the
 * logarithm of the number of vertices.
 */
#ifndef IRWI_CORE_RINGS_H
#define IRWI_CORE_RINGS_H

#include "core/unit.h"

/* Chains of at most this many edges are not divided. Part of the stored format. */
#define SHORT_CHAIN 8

/* So many rings have no groups. Part of the stored format. */
#define FEW_RINGS 8

typedef struct Ring
{
    uint32 first_vertex;
    uint32 edges; /* one vertex more is stored: in a polygon, the first again */
    uint32 first_rect;
    uint32 is_hole; /* otherwise it begins a part */
} Ring;

/*
 * The rings are followed by all vertices, and those by the rectangles of all chains. More than
 * FEW_RINGS are then listed in the order of their groups, and the groups' rectangles come last.
 */
typedef struct Polygon
{
    uint32 ring_count;
    uint32 vertex_count;
    Ring rings[FLEXIBLE_ARRAY_MEMBER];
} Polygon;

/* Consecutive edges of a ring. The halves of tree node n are the nodes 2n and 2n + 1. */
typedef struct Chain
{
    const Vertex *vertices;
    uint32 edges;
    const Rect *tree;
    uint32 node;
} Chain;

/* Finds the rings that may meet a rectangle, those of a part one after the other. */
typedef struct RingSearch
{
    const Rect *rect;
    const Vertex *diagonal; /* NULL, or the two ends of all that matters in the rectangle */

    /* Returns true to end the search. A part is known by the number of its first ring. */
    bool (*visit)(void *context, Chain ring, uint32 part);
    void *context;
} RingSearch;

static inline const Vertex *
polygon_vertices(const Polygon *polygon)
{
    return (const Vertex *) (polygon->rings + polygon->ring_count);
}

static inline Chain
first_half(Chain chain)
{
    return (Chain){chain.vertices, chain.edges / 2, chain.tree, 2 * chain.node};
}

static inline Chain
second_half(Chain chain)
{
    uint32 half = chain.edges / 2;

    return (Chain){chain.vertices + half, chain.edges - half, chain.tree, 2 * chain.node + 1};
}

static inline const Rect *
chain_rect(Chain chain)
{
    return chain.tree + chain.node - 1;
}

extern size_t polygon_size(const Ring *rings, int ring_count);
extern Rect polygon_init(Polygon *polygon, const Ring *rings, int ring_count,
                         const Vertex *vertices);
extern bool rings_search(const Polygon *polygon, const RingSearch *search);

#endif
