/* Best-first search: pages and rows wait in one queue, by their least possible distance. */
#include "scan/nearest.h"

#include "lib/pairingheap.h"
#include "utils/float.h"

#include "core/distance.h"
#include "types/segment.h"

#define ROW_LEVEL (-2)

typedef struct Queued
{
    pairingheap_node node;
    int level;
    Link link;
    int64 row;
    IndexOrderByDistance distances[FLEXIBLE_ARRAY_MEMBER];
} Queued;

struct NearestScan
{
    Filter *filter;
    const ScanKeyData *orderings;
    int ordering_count;
    pairingheap *queue;
    PageCopy page;
};

/* The queue yields its greatest element first. NULLs come last, and rows before pages. */
static int
compare_queued(const pairingheap_node *left, const pairingheap_node *right, void *context)
{
    const Queued *a = (const Queued *) left, *b = (const Queued *) right;
    const NearestScan *scan = context;

    for (int i = 0; i < scan->ordering_count; i++)
    {
        int order = a->distances[i].isnull != b->distances[i].isnull
                        ? COMPARE(b->distances[i].isnull, a->distances[i].isnull)
                        : float8_cmp_internal(b->distances[i].value, a->distances[i].value);

        if (order != 0)
            return order;
    }
    return COMPARE(b->level, a->level);
}

/* Measures to a segment or else to a rectangle. With neither, the distances are NULL. */
static Queued *
enqueue(NearestScan *scan, int level, const Segment *segment, const Rect *rect)
{
    Queued *item = palloc(sizeof(Queued) + scan->ordering_count * sizeof(IndexOrderByDistance));

    item->level = level;
    for (int i = 0; i < scan->ordering_count; i++)
    {
        const ScanKeyData *key = &scan->orderings[i];
        IndexOrderByDistance *distance = &item->distances[i];

        *distance = (IndexOrderByDistance){0, (key->sk_flags & SK_ISNULL) || (!segment && !rect)};
        if (distance->isnull)
            continue;

        Vertex point = vertex_of_point(key->sk_argument);

        distance->value = segment != NULL
                              ? distance_to_line(point, segment->from.at, segment->to.at)
                              : distance_to_rect(point, rect);
    }
    pairingheap_add(scan->queue, &item->node);
    return item;
}

static void
enqueue_rows(void *context, const Run *run, uint64 units)
{
    while (units != 0)
    {
        int unit = pop_lowest_bit(&units);
        Segment segment = run_segment(run, unit);

        enqueue(context, ROW_LEVEL, run->flags & UNIT_NO_SEGMENT ? NULL : &segment, NULL)->row =
            run_row(run, unit);
    }
}

NearestScan *
nearest_begin(Filter *filter, const Meta *meta, const ScanKeyData *orderings, int ordering_count)
{
    NearestScan *scan = palloc(sizeof(NearestScan));

    scan->filter = filter;
    scan->orderings = orderings;
    scan->ordering_count = ordering_count;
    scan->queue = pairingheap_allocate(compare_queued, scan);
    if (!filter->is_impossible)
    {
        filter_buffer(filter, meta, enqueue_rows, scan);
        enqueue(scan, ANY_LEVEL, NULL, &RECT_ALL)->link = ROOT_LINK;
    }
    return scan;
}

static void
visit(NearestScan *scan, PageCopy *page)
{
    if (node_level(page) == 0)
    {
        filter_leaf(scan->filter, page, enqueue_rows, scan);
        return;
    }
    for (ChildSet children = filter_children(scan->filter, page); children != 0;)
    {
        const Child *child = &node_of(page)->children[pop_child(&children)];
        Mbb mbb = child_mbb(child);

        enqueue(scan, node_level(page) - 1, NULL, mbb_is_empty(&mbb) ? NULL : &mbb.rect)->link =
            child->link;
    }
}

bool
nearest_next(NearestScan *scan, int64 *row, IndexOrderByDistance *distances)
{
    while (!pairingheap_is_empty(scan->queue))
    {
        Queued *item = (Queued *) pairingheap_remove_first(scan->queue);

        if (item->level == ROW_LEVEL)
        {
            *row = item->row;
            memcpy(distances, item->distances, scan->ordering_count * sizeof(IndexOrderByDistance));
            pfree(item);
            return true;
        }
        for (Siblings siblings = siblings_begin(scan->filter->tree, item->link, item->level);
             siblings_next(&siblings, &scan->page);)
            visit(scan, &scan->page);
        pfree(item);
    }
    return false;
}
