#include "core/polygon.h"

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

    CHECK_FOR_INTERRUPTS();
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

typedef struct Overlapping
{
    const Rect *rect;
    bool is_area;
    bool meets_ring;
    uint32 part;
    bool inside; /* that part, by its rings so far */
} Overlapping;

static bool
overlap_ring(void *context, Chain ring, uint32 part)
{
    Overlapping *state = context;

    if (state->is_area && state->inside && part != state->part)
        return true;
    state->part = part;
    state->meets_ring = chain_meets_rect(ring, state->rect, &state->inside);
    return state->meets_ring;
}

/* Exact for a finite rectangle: OVERLAP_PARTLY means that a ring meets it. */
Overlap
polygon_overlap(const Polygon *polygon, bool is_area, const Rect *rect)
{
    Overlapping state = {.rect = rect, .is_area = is_area};

    if (!isfinite(rect->xmin) || !isfinite(rect->ymin) || !isfinite(rect->xmax) ||
        !isfinite(rect->ymax))
        return OVERLAP_PARTLY;
    rings_search(polygon, &(RingSearch){.rect = rect, .visit = overlap_ring, .context = &state});
    if (state.meets_ring)
        return OVERLAP_PARTLY;
    return is_area && state.inside ? OVERLAP_WHOLLY : OVERLAP_NONE;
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
    bool is_area;
    uint32 part;
    bool starts_inside; /* that part */
    SpanList crossings; /* of that part's rings, as single moments */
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

/* For an edge from a vertex on the motion's line to another, or to the same. */
static void
add_contact(Clipping *clipping, Vertex a, Vertex b)
{
    Moment at_a = passing_of_vertex(clipping->motion, a);
    Moment at_b = a.x == b.x && a.y == b.y ? at_a : passing_of_vertex(clipping->motion, b);
    Span contact = {Min(at_a, at_b), Max(at_a, at_b)};

    spans_add(clipping->offsets, span_intersection(contact, clipping->whole));
}

static void
clip_edge(Clipping *clipping, Vertex a, int a_side, Vertex b, int b_side)
{
    const Motion *motion = clipping->motion;

    if (a_side == 0 || b_side == 0)
        add_contact(clipping, a_side == 0 ? a : b, b_side == 0 ? b : a);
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
        spans_add(clipping->is_area ? &clipping->crossings : clipping->offsets,
                  (Span){crossing, crossing});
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

        CHECK_FOR_INTERRUPTS();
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
    bool inside = clipping->is_area && clipping->starts_inside;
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

static bool
clip_ring(void *context, Chain ring, uint32 part)
{
    Clipping *clipping = context;

    if (part != clipping->part)
        finish_part(clipping);
    clipping->part = part;
    clip_chain(clipping, ring);
    return false;
}

/* Fills an empty list with the offsets at which a motion is in a polygon. */
void
polygon_clip(const Polygon *polygon, bool is_area, const Motion *motion, SpanList *offsets)
{
    Clipping clipping = {.motion = motion,
                         .around = rect_between(motion->from, motion->to),
                         .whole = {0, motion_end(motion)},
                         .is_area = is_area,
                         .offsets = offsets};
    const Vertex ends[] = {motion->from, motion->to};

    if (motion->from.x == motion->to.x && motion->from.y == motion->to.y)
    {
        if (polygon_overlap(polygon, is_area, &clipping.around) != OVERLAP_NONE)
            spans_add(offsets, clipping.whole);
        return;
    }

    /* A ring that the motion does not reach is crossed an even number of times before the start. */
    rings_search(polygon, &(RingSearch){&clipping.around, ends, clip_ring, &clipping});
    finish_part(&clipping);
    spans_normalize(offsets);
    spans_free(&clipping.crossings);
}
