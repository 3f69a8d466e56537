#include "core/polygon.h"

/* Chains of at most this many edges are not divided. Part of the stored format. */
#define SHORT_CHAIN 8

/* Consecutive edges of a ring. The halves of tree node n are the nodes 2n and 2n + 1. */
typedef struct Chain
{
    const Vertex *vertices;
    uint32 edges;
    const Rect *tree;
    uint32 node;
} Chain;

static Chain
chain_of_ring(const Polygon *polygon, const Ring *ring)
{
    const Vertex *vertices = polygon_vertices(polygon);
    const Rect *rects = (const Rect *) (vertices + polygon->vertex_count);

    return (Chain){vertices + ring->first_vertex, ring->edges, rects + ring->first_rect, 1};
}

static Chain
first_half(Chain chain)
{
    return (Chain){chain.vertices, chain.edges / 2, chain.tree, 2 * chain.node};
}

static Chain
second_half(Chain chain)
{
    uint32 half = chain.edges / 2;

    return (Chain){chain.vertices + half, chain.edges - half, chain.tree, 2 * chain.node + 1};
}

static const Rect *
chain_rect(Chain chain)
{
    return chain.tree + chain.node - 1;
}

static bool
ends_part(const Polygon *polygon, uint32 ring)
{
    return ring + 1 == polygon->ring_count || !polygon->rings[ring + 1].is_hole;
}

static uint32
tree_size(uint32 edges)
{
    return edges <= SHORT_CHAIN ? 1 : 1 + 2 * tree_size(edges - edges / 2);
}

size_t
polygon_size(const Ring *rings, int ring_count)
{
    size_t size = sizeof(Polygon);

    for (int i = 0; i < ring_count; i++)
        size += sizeof(Ring) + (rings[i].edges + 1) * sizeof(Vertex) +
                tree_size(rings[i].edges) * sizeof(Rect);
    return size;
}

/* Fills in the rectangles of a chain and extends `bounds` by it. */
static void
measure_chain(Chain chain, Rect *bounds)
{
    Rect *rect = unconstify(Rect *, chain_rect(chain));

    *rect = RECT_EMPTY;
    if (chain.edges > SHORT_CHAIN)
    {
        measure_chain(first_half(chain), rect);
        measure_chain(second_half(chain), rect);
    }
    else
        for (uint32 i = 0; i < chain.edges; i++)
        {
            Rect edge = rect_between(chain.vertices[i], chain.vertices[i + 1]);

            rect_extend(rect, &edge);
        }
    rect_extend(bounds, rect);
}

/*
 * Fills polygon_size() zeroed bytes and returns the bounds. Of the rings, only `edges` and
 * `is_hole` are read; `vertices` holds the closed rings one after the other.
 */
Rect
polygon_init(Polygon *polygon, const Ring *rings, int ring_count, const Vertex *vertices)
{
    uint32 rect_count = 0;
    Rect bounds = RECT_EMPTY;

    polygon->ring_count = ring_count;
    polygon->vertex_count = 0;
    for (int i = 0; i < ring_count; i++)
    {
        polygon->rings[i] =
            (Ring){polygon->vertex_count, rings[i].edges, rect_count, rings[i].is_hole};
        polygon->vertex_count += rings[i].edges + 1;
        rect_count += tree_size(rings[i].edges);
    }
    if (ring_count > 0)
        memcpy(polygon->rings + ring_count, vertices, polygon->vertex_count * sizeof(Vertex));
    for (int i = 0; i < ring_count; i++)
        measure_chain(chain_of_ring(polygon, &polygon->rings[i]), &bounds);
    return bounds;
}

/*
 * Returns whether a chain meets a rectangle. If not, flips `*inside` for each time that the
 * chain crosses the ray from the rectangle's lower left corner to the left.
 */
static bool
chain_meets_rect(Chain chain, const Rect *rect, bool *inside)
{
    const Vertex *v = chain.vertices;
    Vertex corner = {rect->xmin, rect->ymin};

    if (!rect_meets(chain_rect(chain), rect))
    {
        if (chain_rect(chain)->xmax < corner.x)
            *inside ^= (v[0].y > corner.y) != (v[chain.edges].y > corner.y);
        return false;
    }
    if (chain.edges > SHORT_CHAIN)
        return chain_meets_rect(first_half(chain), rect, inside) ||
               chain_meets_rect(second_half(chain), rect, inside);

    for (uint32 i = 0; i < chain.edges; i++)
    {
        bool ends_above = v[i + 1].y > corner.y;

        if (edge_meets_rect(v[i], v[i + 1], rect))
            return true;
        if ((v[i].y > corner.y) != ends_above)
            *inside ^= (side_of_line(v[i], v[i + 1], corner) < 0) == ends_above;
    }
    return false;
}

/* Exact for a finite rectangle: OVERLAP_PARTLY means that a ring meets it. */
Overlap
polygon_overlap(const Polygon *polygon, const Rect *rect)
{
    bool inside = false;

    if (!isfinite(rect->xmin) || !isfinite(rect->ymin) || !isfinite(rect->xmax) ||
        !isfinite(rect->ymax))
        return OVERLAP_PARTLY;
    for (uint32 i = 0; i < polygon->ring_count; i++)
    {
        if (chain_meets_rect(chain_of_ring(polygon, &polygon->rings[i]), rect, &inside))
            return OVERLAP_PARTLY;
        if (inside && ends_part(polygon, i))
            return OVERLAP_WHOLLY;
    }
    return OVERLAP_NONE;
}

/*
 * Clipping follows the endless line of a motion, moved an infinitely small way to its left so
 * that it passes through no vertex. The line goes in and out at the edges that it then crosses.
 * What the true line touches besides are vertices and edges lying on it.
 */
typedef struct Clipping
{
    const Motion *motion;
    Rect around;
    Span whole;
    bool starts_inside;
    SpanList crossings; /* single moments, for the current part */
    SpanList *offsets;
} Clipping;

static int
side_of_motion(const Clipping *clipping, Vertex vertex)
{
    return side_of_line(clipping->motion->from, clipping->motion->to, vertex);
}

/* For a rectangle that meets the line but not the motion's own: is that before the start? */
static bool
lies_behind(const Clipping *clipping, const Rect *rect)
{
    const Motion *motion = clipping->motion;

    if (rect->xmax < clipping->around.xmin || rect->xmin > clipping->around.xmax)
        return (rect->xmax < clipping->around.xmin) == (motion->from.x < motion->to.x);
    return (rect->ymax < clipping->around.ymin) == (motion->from.y < motion->to.y);
}

static Moment
passing_of_vertex(const Motion *motion, Vertex vertex)
{
    if (motion->from.x != motion->to.x)
        return crossing_of_value(motion->from.x, motion->to.x, vertex.x, motion->duration);
    return crossing_of_value(motion->from.y, motion->to.y, vertex.y, motion->duration);
}

static void
clip_edge(Clipping *clipping, Vertex a, int a_side, Vertex b, int b_side)
{
    const Motion *motion = clipping->motion;

    if (a_side == 0)
    {
        Moment at_a = passing_of_vertex(motion, a);
        Moment at_b = b_side == 0 ? passing_of_vertex(motion, b) : at_a;
        Span contact = {Min(at_a, at_b), Max(at_a, at_b)};

        spans_add(clipping->offsets, span_intersection(contact, clipping->whole));
    }
    if ((a_side > 0) == (b_side > 0))
        return;

    Rect edge = rect_between(a, b);

    if (!rect_meets(&edge, &clipping->around))
    {
        clipping->starts_inside ^= lies_behind(clipping, &edge);
        return;
    }

    Moment crossing = crossing_of_line(motion, a, b);

    if (crossing < 0)
        clipping->starts_inside ^= true;
    else if (crossing <= clipping->whole.last)
        spans_add(&clipping->crossings, (Span){crossing, crossing});
}

static void
clip_chain(Clipping *clipping, Chain chain)
{
    const Vertex *v = chain.vertices;

    if (!rect_meets(chain_rect(chain), &clipping->around))
    {
        if (lies_behind(clipping, chain_rect(chain)))
            clipping->starts_inside ^= (side_of_motion(clipping, v[0]) > 0) !=
                                       (side_of_motion(clipping, v[chain.edges]) > 0);
    }
    else if (chain.edges > SHORT_CHAIN)
    {
        clip_chain(clipping, first_half(chain));
        clip_chain(clipping, second_half(chain));
    }
    else
    {
        int side = side_of_motion(clipping, v[0]);

        for (uint32 i = 0; i < chain.edges; i++)
        {
            int next_side = side_of_motion(clipping, v[i + 1]);

            clip_edge(clipping, v[i], side, v[i + 1], next_side);
            side = next_side;
        }
    }
}

static void
finish_part(Clipping *clipping)
{
    bool inside = clipping->starts_inside;
    Moment since = 0;

    spans_sort(&clipping->crossings);
    for (int i = 0; i < clipping->crossings.count; i++)
    {
        Moment crossing = clipping->crossings.spans[i].first;

        if (inside)
            spans_add(clipping->offsets, (Span){since, crossing});
        inside = !inside;
        since = crossing;
    }
    if (inside)
        spans_add(clipping->offsets, (Span){since, clipping->whole.last});
    clipping->starts_inside = false;
    clipping->crossings.count = 0;
}

/* Fills an empty list with the offsets at which a motion is in a polygon. */
void
polygon_clip(const Polygon *polygon, const Motion *motion, SpanList *offsets)
{
    Clipping clipping = {.motion = motion,
                         .around = rect_between(motion->from, motion->to),
                         .whole = {0, motion_end(motion)},
                         .offsets = offsets};

    if (motion->from.x == motion->to.x && motion->from.y == motion->to.y)
    {
        if (polygon_overlap(polygon, &clipping.around) != OVERLAP_NONE)
            spans_add(offsets, clipping.whole);
        return;
    }
    for (uint32 i = 0; i < polygon->ring_count; i++)
    {
        clip_chain(&clipping, chain_of_ring(polygon, &polygon->rings[i]));
        if (ends_part(polygon, i))
            finish_part(&clipping);
    }
    spans_normalize(offsets);
    spans_free(&clipping.crossings);
}
