/*
 * Best-first search: pages and rows wait in one queue, by their least possible distance.
 *
 * A whole trajectory waits with the distance of each of its runs that is the nearest so far, and
 * the first of these to leave the queue counts. By a second ordering another run may be the
 * nearest, so that distance takes a search of its own.
 *
 * A plain order by distance starts with a horizon, and starts over without if it needs more rows.
 * The insert buffer, whose units lie all over, waits until the leaves at the point have brought the
 * horizon near. If it is flushed by then, the search starts over too.
 *
 * What cannot be degrees comes first in an order by metres. The operator then raises its error if
 * the executor keeps the row, as it would without the index.
 */
#include "scan/nearest.h"

#include "utils/hsearch.h"
#include "utils/memutils.h"

#include "scan/horizon.h"
#include "scan/queue.h"
#include "storage/buffer.h"
#include "types/segment.h"

/* A whole trajectory of which some run has been read. */
typedef struct Sighting
{
    int64 row;
    double least;
    bool is_measured;
} Sighting;

struct NearestScan
{
    Filter *filter;
    Queue *queue;
    HTAB *sightings;     /* NULL in an index on units */
    Horizon *horizon;    /* NULL for none */
    BufferCursor buffer; /* if there is one: as of the start */
    PageCopy page;
};

/* One unit of each run is measured at once, as it may bring the horizon nearer. */
static void
enqueue_within_horizon(NearestScan *scan, const Run *run, uint64 units)
{
    const Ruler *ruler = &scan->queue->orderings[0].ruler;
    int unit = pop_lowest_bit(&units);

    if (units != 0)
    {
        double least = ruler_to_rect(ruler, &run->mbb.rect);

        if (least > horizon_distance(scan->horizon))
            return;
        queue_add_run(scan->queue, run, units, least);
    }

    Segment segment = run_segment(run, unit);

    if (horizon_offer(scan->horizon,
                      (Neighbour){ruler_to_segment(ruler, &segment), run_row(run, unit)}))
    {
        scan->filter->bounds.rect = horizon_rect(scan->horizon);
        scan->filter->has_bounds = true;
    }
}

static void
enqueue_trajectory(NearestScan *scan, const Run *run, uint64 units)
{
    const Ruler *ruler = &scan->queue->orderings[0].ruler;
    bool has_position = !(run->flags & UNIT_NO_SEGMENT);
    bool has_distance = has_position && !scan->queue->orderings[0].is_null;
    bool is_known;
    Sighting *sighting = hash_search(scan->sightings, &run->id, HASH_ENTER, &is_known);

    if (is_known && !(has_distance && ruler_to_rect(ruler, &run->mbb.rect) < sighting->least))
        return;

    double distance = has_distance ? ruler_to_run(ruler, run, units) : -INFINITY;

    if (is_known && (sighting->is_measured || distance >= sighting->least))
        return;

    Queued *item = queue_item(scan->queue, ROUGH_LEVEL, has_position);

    *sighting = (Sighting){.row = run->id, .least = distance};
    item->row = run->id;
    item->distances[0].value = distance;
    queue_add(scan->queue, item);
}

static void
enqueue_run(void *context, const Run *run, uint64 units)
{
    NearestScan *scan = context;

    if (scan->sightings != NULL)
        enqueue_trajectory(scan, run, units);
    else if ((run->flags & UNIT_NO_SEGMENT) || scan->queue->orderings[0].is_null)
        queue_add_units(scan->queue, run, units);
    else if (scan->horizon != NULL)
        enqueue_within_horizon(scan, run, units);
    else
        queue_add_run(scan->queue, run, units,
                      ruler_to_rect(&scan->queue->orderings[0].ruler, &run->mbb.rect));
}

static Ordering
ordering_of_key(const ScanKeyData *key)
{
    bool in_meters = key->sk_strategy == STRATEGY_SEGMENT_METERS ||
                     key->sk_strategy == STRATEGY_TRAJECTORY_METERS;

    if (key->sk_flags & SK_ISNULL)
        return (Ordering){.is_null = true};
    return (Ordering){.ruler = {vertex_of_point(key->sk_argument), in_meters}};
}

static HTAB *
create_sightings(void)
{
    HASHCTL control = {
        .keysize = sizeof(int64), .entrysize = sizeof(Sighting), .hcxt = CurrentMemoryContext};

    return hash_create("irwi nearest trajectories", 64, &control,
                       HASH_ELEM | HASH_BLOBS | HASH_CONTEXT);
}

static bool
can_have_horizon(const NearestScan *scan)
{
    const Ordering *ordering = &scan->queue->orderings[0];

    return scan->queue->ordering_count == 1 && scan->sightings == NULL &&
           !scan->queue->has_meters && !ordering->is_null && isfinite(ordering->ruler.point.x) &&
           isfinite(ordering->ruler.point.y);
}

static void
fill_queue(NearestScan *scan, const Meta *meta)
{
    if (scan->horizon != NULL)
    {
        scan->buffer = buffer_cursor(scan->filter->tree, meta);
        queue_add_page(scan->queue, (Link){0}, BUFFER_LEVEL, &MBB_ALL);
    }
    else
    {
        filter_buffer(scan->filter, meta, enqueue_run, scan);
        queue_close_bundle(scan->queue);
    }
    queue_add_page(scan->queue, ROOT_LINK, ANY_LEVEL, &MBB_ALL);
}

/* The tree may have changed since the start, but not in the rows that the scan's snapshot sees. */
static void
start_over(NearestScan *scan)
{
    Meta meta = meta_read(scan->filter->tree);

    idset_normalize(&scan->horizon->returned);
    scan->filter->seen_rows = scan->horizon->returned;
    filter_set_bounds(scan->filter);
    scan->horizon = NULL;
    pairingheap_reset(scan->queue->heap);
    fill_queue(scan, &meta);
}

static NearestScan *
begin(Filter *filter, const Meta *meta, const Ordering *orderings, int ordering_count)
{
    NearestScan *scan = palloc(sizeof(NearestScan));

    scan->filter = filter;
    scan->sightings = filter->tree->columns.whole_trajectories ? create_sightings() : NULL;
    scan->queue = queue_create(orderings, ordering_count, scan->sightings != NULL);
    scan->horizon = can_have_horizon(scan) ? horizon_create(orderings[0].ruler.point) : NULL;
    if (!filter->is_impossible)
        fill_queue(scan, meta);
    return scan;
}

NearestScan *
nearest_begin(Filter *filter, const Meta *meta, const ScanKeyData *keys, int key_count)
{
    Ordering *orderings = palloc(key_count * sizeof(Ordering));

    for (int i = 0; i < key_count; i++)
        orderings[i] = ordering_of_key(&keys[i]);
    return begin(filter, meta, orderings, key_count);
}

static void
visit(NearestScan *scan, PageCopy *page)
{
    if (node_level(page) == 0)
    {
        filter_leaf(scan->filter, page, enqueue_run, scan);
        queue_close_bundle(scan->queue);
        return;
    }
    for (ChildSet children = filter_children(scan->filter, page); children != 0;)
    {
        const Child *child = &node_of(page)->children[pop_child(&children)];
        Mbb mbb = child_mbb(child);

        if (scan->horizon == NULL || !scan->filter->has_bounds ||
            rect_meets(&scan->filter->bounds.rect, &mbb.rect))
            queue_add_page(scan->queue, child->link, node_level(page) - 1, &mbb);
    }
}

static void
visit_buffer(NearestScan *scan)
{
    while (buffer_next(&scan->buffer, &scan->page))
        visit(scan, &scan->page);
    if (scan->buffer.flushed)
        start_over(scan);
}

/* Leaves `distance` alone if VACUUM has removed the trajectory, which then no one sees. */
static void
search_distance(Tree *tree, int64 row, const Ordering *ordering, IndexOrderByDistance *distance)
{
    MemoryContext context =
        AllocSetContextCreate(CurrentMemoryContext, "irwi distance", ALLOCSET_DEFAULT_SIZES);
    MemoryContext caller = MemoryContextSwitchTo(context);
    Meta meta = meta_read(tree);
    IdSet ids = {0};

    idset_add_range(&ids, (IdRange){row, row});
    nearest_next(begin(filter_of_ids(tree, &ids), &meta, ordering, 1), &row, distance);
    MemoryContextSwitchTo(caller);
    MemoryContextDelete(context);
}

/* Makes the distances of a rough row exact. False if the row has had its turn. */
static bool
measure_row(NearestScan *scan, Queued *item)
{
    if (scan->sightings == NULL)
    {
        queue_measure(scan->queue, item, item->segment);
        pfree(item->segment);
        return true;
    }

    Sighting *sighting = hash_search(scan->sightings, &item->row, HASH_FIND, NULL);

    if (sighting->is_measured)
        return false;
    sighting->is_measured = true;
    for (int i = 1; i < scan->queue->ordering_count; i++)
        search_distance(scan->filter->tree, item->row, &scan->queue->orderings[i],
                        &item->distances[i]);
    return true;
}

/* Takes the horizon's next row, unless something in the queue may be nearer. */
static bool
take_from_horizon(NearestScan *scan, int64 *row, IndexOrderByDistance *distance)
{
    Horizon *horizon = scan->horizon;

    if (horizon == NULL || horizon->taken == horizon->count)
        return false;

    Neighbour next = horizon->nearest[horizon->taken];
    const Queued *rival = queue_first(scan->queue);

    if (rival != NULL && !rival->distances[0].isnull && rival->distances[0].value < next.distance)
        return false;
    horizon->taken++;
    *row = next.row;
    *distance = (IndexOrderByDistance){next.distance, false};
    return true;
}

static bool
take_nearest(NearestScan *scan, int64 *row, IndexOrderByDistance *distances)
{
    while (!take_from_horizon(scan, row, distances))
    {
        Queued *item = queue_take(scan->queue);

        CHECK_FOR_INTERRUPTS();
        if (item == NULL)
            return false;
        if (item->level == ROW_LEVEL)
        {
            *row = item->row;
            memcpy(distances, item->distances,
                   scan->queue->ordering_count * sizeof(IndexOrderByDistance));
            pfree(item);
            return true;
        }
        if (item->level == BUNDLE_LEVEL)
            queue_unbundle(scan->queue, item->bundle);
        else if (item->level == BUFFER_LEVEL)
            visit_buffer(scan);
        else if (item->level != ROUGH_LEVEL)
            for (Siblings siblings = siblings_begin(scan->filter->tree, item->link, item->level);
                 siblings_next(&siblings, &scan->page);)
                visit(scan, &scan->page);
        else if (measure_row(scan, item))
        {
            item->level = ROW_LEVEL;
            queue_add(scan->queue, item);
            continue;
        }
        pfree(item);
    }
    return true;
}

bool
nearest_next(NearestScan *scan, int64 *row, IndexOrderByDistance *distances)
{
    do
    {
        if (scan->horizon != NULL && horizon_is_reached(scan->horizon))
            start_over(scan);
        if (!take_nearest(scan, row, distances))
            return false;
    } while (scan->horizon != NULL && !horizon_admit(scan->horizon, *row));
    return true;
}
