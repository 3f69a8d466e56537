#include "core/rings.h"

#include "core/crossing.h"
#include "core/curve.h"

/* Groups of at most this many rings are not divided. Part of the stored format. */
#define SMALL_GROUP 4

typedef struct Member
{
    uint32 ring;
    uint32 part;
} Member;

/* Rings that lie close together. Groups are halved and numbered as chains are. */
typedef struct Group
{
    const Member *members;
    uint32 count;
    const Rect *tree;
    uint32 node;
} Group;

/* A ring on its way to its place among the others. */
typedef struct Placing
{
    uint64 part_key;
    uint64 key;
    Member member;
} Placing;

static inline int
compare_placings(const Placing *a, const Placing *b)
{
    if (a->part_key != b->part_key)
        return COMPARE(a->part_key, b->part_key);
    if (a->member.part != b->member.part)
        return COMPARE(a->member.part, b->member.part);
    return a->key != b->key ? COMPARE(a->key, b->key) : COMPARE(a->member.ring, b->member.ring);
}

#define ST_SORT sort_placings
#define ST_ELEMENT_TYPE Placing
#define ST_COMPARE(a, b) compare_placings(a, b)
#define ST_CHECK_FOR_INTERRUPTS
#define ST_SCOPE static
#define ST_DEFINE
#include "lib/sort_template.h"

/* The nodes of a tree over `count` things, of which a leaf holds at most `most`. */
static uint32
tree_size(uint32 count, uint32 most)
{
    return count <= most ? 1 : 1 + 2 * tree_size(count - count / 2, most);
}

static Chain
chain_of_ring(const Polygon *polygon, uint32 number)
{
    const Ring *ring = &polygon->rings[number];
    const Vertex *vertices = polygon_vertices(polygon);
    const Rect *rects = (const Rect *) (vertices + polygon->vertex_count);

    return (Chain){vertices + ring->first_vertex, ring->edges, rects + ring->first_rect, 1};
}

static Group
group_of_all(const Polygon *polygon)
{
    Chain last = chain_of_ring(polygon, polygon->ring_count - 1);
    const Member *members = (const Member *) (last.tree + tree_size(last.edges, SHORT_CHAIN));

    return (Group){members, polygon->ring_count, (const Rect *) (members + polygon->ring_count), 1};
}

static Group
first_group(Group group)
{
    return (Group){group.members, group.count / 2, group.tree, 2 * group.node};
}

static Group
second_group(Group group)
{
    uint32 half = group.count / 2;

    return (Group){group.members + half, group.count - half, group.tree, 2 * group.node + 1};
}

static const Rect *
group_rect(Group group)
{
    return group.tree + group.node - 1;
}

size_t
polygon_size(const Ring *rings, int ring_count)
{
    size_t size = sizeof(Polygon);

    for (int i = 0; i < ring_count; i++)
        size += sizeof(Ring) + (rings[i].edges + 1) * sizeof(Vertex) +
                tree_size(rings[i].edges, SHORT_CHAIN) * sizeof(Rect);
    if (ring_count > FEW_RINGS)
        size += ring_count * sizeof(Member) + tree_size(ring_count, SMALL_GROUP) * sizeof(Rect);
    return size;
}

/* Fills in the rectangles of a chain and extends `bounds` by it. */
static void
measure_chain(Chain chain, Rect *bounds)
{
    Rect *rect = unconstify(Rect *, chain_rect(chain));

    CHECK_FOR_INTERRUPTS();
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

static const Rect *
measure_group(const Polygon *polygon, Group group)
{
    Rect *rect = unconstify(Rect *, group_rect(group));

    CHECK_FOR_INTERRUPTS();
    *rect = RECT_EMPTY;
    if (group.count > SMALL_GROUP)
    {
        rect_extend(rect, measure_group(polygon, first_group(group)));
        rect_extend(rect, measure_group(polygon, second_group(group)));
    }
    else
        for (uint32 i = 0; i < group.count; i++)
            rect_extend(rect, chain_rect(chain_of_ring(polygon, group.members[i].ring)));
    return rect;
}

/* Ranks the rings' middles along an axis. On ranks, one far ring does not crowd the others. */
static void
rank_rings(const Polygon *polygon, int axis, Placing *placings, uint32 (*cells)[3])
{
    uint32 rank = 0;

    for (uint32 i = 0; i < polygon->ring_count; i++)
    {
        const Rect *rect = chain_rect(chain_of_ring(polygon, i));
        double middle =
            axis == 0 ? rect->xmin / 2 + rect->xmax / 2 : rect->ymin / 2 + rect->ymax / 2;

        placings[i] = (Placing){.key = double_key(middle), .member.ring = i};
    }
    sort_placings(placings, polygon->ring_count);
    for (uint32 i = 0; i < polygon->ring_count; i++)
    {
        if (placings[i].key != placings[rank].key)
            rank = i;
        cells[placings[i].member.ring][axis] = rank;
    }
}

/* Orders the parts along a curve, and within each part its rings. */
static void
order_rings(const Polygon *polygon, Member *members)
{
    Placing *placings = palloc(polygon->ring_count * sizeof(Placing));
    uint32(*cells)[3] = palloc0(polygon->ring_count * sizeof(*cells));
    uint32 part = 0;

    rank_rings(polygon, 0, placings, cells);
    rank_rings(polygon, 1, placings, cells);
    for (uint32 i = 0; i < polygon->ring_count; i++)
    {
        CHECK_FOR_INTERRUPTS();
        if (!polygon->rings[i].is_hole)
            part = i;
        placings[i] = (Placing){.key = curve_zorder(cells[i]), .member = {i, part}};
        placings[i].part_key = placings[part].key;
    }
    sort_placings(placings, polygon->ring_count);
    for (uint32 i = 0; i < polygon->ring_count; i++)
        members[i] = placings[i].member;
    pfree(cells);
    pfree(placings);
}

/*
 * Fills polygon_size() zeroed bytes and returns the bounds. Of the rings, only `edges` and
 * `is_hole` are read; `vertices` holds the rings one after the other.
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
        rect_count += tree_size(rings[i].edges, SHORT_CHAIN);
    }
    if (ring_count > 0)
        memcpy(polygon->rings + ring_count, vertices, polygon->vertex_count * sizeof(Vertex));
    for (int i = 0; i < ring_count; i++)
        measure_chain(chain_of_ring(polygon, i), &bounds);
    if (ring_count > FEW_RINGS)
    {
        Group all = group_of_all(polygon);

        order_rings(polygon, unconstify(Member *, all.members));
        measure_group(polygon, all);
    }
    return bounds;
}

static bool
search_ring(const Polygon *polygon, Member member, const RingSearch *search)
{
    Chain ring = chain_of_ring(polygon, member.ring);

    return rect_meets(chain_rect(ring), search->rect) &&
           search->visit(search->context, ring, member.part);
}

/* Only for a group that is small beside the rectangle is the diagonal worth a look. */
static bool
diagonal_misses(const RingSearch *search, const Rect *rect)
{
    return search->diagonal != NULL && !rect_covers(rect, search->rect) &&
           !edge_meets_rect(search->diagonal[0], search->diagonal[1], rect);
}

static bool
search_group(const Polygon *polygon, Group group, const RingSearch *search)
{
    if (!rect_meets(group_rect(group), search->rect) || diagonal_misses(search, group_rect(group)))
        return false;
    if (group.count > SMALL_GROUP)
        return search_group(polygon, first_group(group), search) ||
               search_group(polygon, second_group(group), search);

    CHECK_FOR_INTERRUPTS();
    for (uint32 i = 0; i < group.count; i++)
        if (search_ring(polygon, group.members[i], search))
            return true;
    return false;
}

/* Returns whether a visit ended the search. */
bool
rings_search(const Polygon *polygon, const RingSearch *search)
{
    uint32 part = 0;

    if (polygon->ring_count > FEW_RINGS)
        return search_group(polygon, group_of_all(polygon), search);
    for (uint32 i = 0; i < polygon->ring_count; i++)
    {
        if (!polygon->rings[i].is_hole)
            part = i;
        if (search_ring(polygon, (Member){i, part}, search))
            return true;
    }
    return false;
}
