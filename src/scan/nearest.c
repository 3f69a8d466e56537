/*
 * Best-first search: pages and rows wait in one queue, by their least possible distance.
 *
 * Runs of units wait in bundles. Metres are costly, so a unit then waits with the distance of its
 * box. A whole trajectory waits with the distance of each of its runs that is the nearest so far,
 * and the first of these to leave the queue counts. By a second ordering another run may be the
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

#include "lib/pairingheap.h"
#include "utils/float.h"
#include "utils/hsearch.h"
#include "utils/memutils.h"

#include "core/ruler.h"
#include "scan/bundle.h"
#include "scan/horizon.h"
#include "storage/buffer.h"
#include "types/segment.h"

/* Below those of pages: a bundle, a row with lower bounds for its distances, a measured one. */
#define BUNDLE_LEVEL (-2)
#define ROUGH_LEVEL (-3)
#define ROW_LEVEL (-4)

/* Above those of pages. */
#define BUFFER_LEVEL (MAX_LEVEL + 1)

typedef struct Queued
{
    pairingheap_node node;
    int level;
    Link link;
    int64 row;
    Segment *segment; /* of a rough unit */
    Bundle *bundle;
    IndexOrderByDistance distances[FLEXIBLE_ARRAY_MEMBER];
} Queued;

typedef struct Ordering
{
    Ruler ruler;
    bool is_null;
} Ordering;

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
    const Ordering *orderings;
    int ordering_count;
    bool has_meters;
    HTAB *sightings; /* NULL in an index on units */
    pairingheap *queue;
    Bundle *open_bundle; /* not yet in the queue */
    Horizon *horizon;    /* NULL for none */
    BufferCursor buffer; /* if there is one: as of the start */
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

/* Its distances are NULL where they must be, and otherwise as low as can be. */
static Queued *
new_item(const NearestScan *scan, int level, bool has_position)
{
    Queued *item = palloc(sizeof(Queued) + scan->ordering_count * sizeof(IndexOrderByDistance));

    item->level = level;
    for (int i = 0; i < scan->ordering_count; i++)
        item->distances[i] =
            (IndexOrderByDistance){-INFINITY, scan->orderings[i].is_null || !has_position};
    return item;
}

static void
measure_rect(const NearestScan *scan, Queued *item, const Rect *rect)
{
    int count = scan->sightings != NULL ? 1 : scan->ordering_count;

    for (int i = 0; i < count; i++)
        if (!item->distances[i].isnull)
            item->distances[i].value = ruler_to_rect(&scan->orderings[i].ruler, rect);
}

static void
measure_segment(const NearestScan *scan, Queued *item, const Segment *segment)
{
    for (int i = 0; i < scan->ordering_count; i++)
        if (!item->distances[i].isnull)
            item->distances[i].value = ruler_to_segment(&scan->orderings[i].ruler, segment);
}

static void
enqueue_page(NearestScan *scan, Link link, int level, const Mbb *mbb)
{
    Queued *item = new_item(scan, level, !mbb_is_empty(mbb));

    item->link = link;
    measure_rect(scan, item, &mbb->rect);
    pairingheap_add(scan->queue, &item->node);
}

static void
enqueue_units(NearestScan *scan, const Run *run, uint64 units)
{
    while (units != 0)
    {
        int unit = pop_lowest_bit(&units);
        Segment segment = run_segment(run, unit);
        Rect around = rect_between(segment.from.at, segment.to.at);
        Queued *item = new_item(scan, scan->has_meters ? ROUGH_LEVEL : ROW_LEVEL,
                                !(run->flags & UNIT_NO_SEGMENT));

        item->row = run_row(run, unit);
        if (item->level == ROUGH_LEVEL)
        {
            item->segment = (Segment *) DatumGetPointer(segment_datum(&segment));
            measure_rect(scan, item, &around);
        }
        else
            measure_segment(scan, item, &segment);
        pairingheap_add(scan->queue, &item->node);
    }
}

/* Frees the bundle if it is empty. */
static void
enqueue_bundle(NearestScan *scan, Bundle *bundle)
{
    double distance;

    if (!bundle_peek(bundle, &distance))
    {
        pfree(bundle);
        return;
    }

    Queued *item = new_item(scan, BUNDLE_LEVEL, true);

    item->bundle = bundle;
    item->distances[0].value = distance;
    pairingheap_add(scan->queue, &item->node);
}

static void
close_bundle(NearestScan *scan)
{
    Bundle *bundle = bundle_move_out(scan->open_bundle);

    if (bundle != NULL)
        enqueue_bundle(scan, bundle);
}

static void
bundle_run(NearestScan *scan, const Run *run, uint64 units, double distance)
{
    while (!bundle_add(scan->open_bundle, run, units, distance))
        close_bundle(scan);
}

/* One unit of each run is measured at once, as it may bring the horizon nearer. */
static void
enqueue_within_horizon(NearestScan *scan, const Run *run, uint64 units)
{
    const Ruler *ruler = &scan->orderings[0].ruler;
    int unit = pop_lowest_bit(&units);

    if (units != 0)
    {
        double least = ruler_to_rect(ruler, &run->mbb.rect);

        if (least > horizon_distance(scan->horizon))
            return;
        bundle_run(scan, run, units, least);
    }

    Segment segment = run->is_single ? run_single_segment(run) : run_segment(run, unit);

    if (horizon_offer(scan->horizon,
                      (Neighbour){ruler_to_segment(ruler, &segment), run_row(run, unit)}))
    {
        scan->filter->bounds.rect = horizon_rect(scan->horizon);
        scan->filter->has_bounds = true;
    }
}

static void
unbundle_nearest(NearestScan *scan, Bundle *bundle)
{
    Run run;
    uint64 units = bundle_take(bundle, &run);

    enqueue_units(scan, &run, units);
    enqueue_bundle(scan, bundle);
}

static void
enqueue_trajectory(NearestScan *scan, const Run *run, uint64 units)
{
    const Ruler *ruler = &scan->orderings[0].ruler;
    bool has_position = !(run->flags & UNIT_NO_SEGMENT);
    bool has_distance = has_position && !scan->orderings[0].is_null;
    bool is_known;
    Sighting *sighting = hash_search(scan->sightings, &run->id, HASH_ENTER, &is_known);

    if (is_known && !(has_distance && ruler_to_rect(ruler, &run->mbb.rect) < sighting->least))
        return;

    double distance = has_distance ? ruler_to_run(ruler, run, units) : -INFINITY;

    if (is_known && (sighting->is_measured || distance >= sighting->least))
        return;

    Queued *item = new_item(scan, ROUGH_LEVEL, has_position);

    *sighting = (Sighting){.row = run->id, .least = distance};
    item->row = run->id;
    item->distances[0].value = distance;
    pairingheap_add(scan->queue, &item->node);
}

static void
enqueue_run(void *context, const Run *run, uint64 units)
{
    NearestScan *scan = context;

    if (scan->sightings != NULL)
        enqueue_trajectory(scan, run, units);
    else if ((run->flags & UNIT_NO_SEGMENT) || scan->orderings[0].is_null)
        enqueue_units(scan, run, units);
    else if (scan->horizon != NULL)
        enqueue_within_horizon(scan, run, units);
    else
        bundle_run(scan, run, units, ruler_to_rect(&scan->orderings[0].ruler, &run->mbb.rect));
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
    const Ordering *ordering = &scan->orderings[0];

    return scan->ordering_count == 1 && scan->sightings == NULL && !scan->has_meters &&
           !ordering->is_null && isfinite(ordering->ruler.point.x) &&
           isfinite(ordering->ruler.point.y);
}

static void
fill_queue(NearestScan *scan, const Meta *meta)
{
    if (scan->horizon != NULL)
    {
        scan->buffer = buffer_cursor(scan->filter->tree, meta);
        enqueue_page(scan, (Link){0}, BUFFER_LEVEL, &MBB_ALL);
    }
    else
    {
        filter_buffer(scan->filter, meta, enqueue_run, scan);
        close_bundle(scan);
    }
    enqueue_page(scan, ROOT_LINK, ANY_LEVEL, &MBB_ALL);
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
    pairingheap_reset(scan->queue);
    fill_queue(scan, &meta);
}

static NearestScan *
begin(Filter *filter, const Meta *meta, const Ordering *orderings, int ordering_count)
{
    NearestScan *scan = palloc(sizeof(NearestScan));

    scan->filter = filter;
    scan->orderings = orderings;
    scan->ordering_count = ordering_count;
    scan->has_meters = false;
    scan->open_bundle = bundle_create();
    scan->sightings = filter->tree->columns.whole_trajectories ? create_sightings() : NULL;
    scan->queue = pairingheap_allocate(compare_queued, scan);
    for (int i = 0; i < ordering_count; i++)
        scan->has_meters |= orderings[i].ruler.in_meters;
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
        close_bundle(scan);
        return;
    }
    for (ChildSet children = filter_children(scan->filter, page); children != 0;)
    {
        const Child *child = &node_of(page)->children[pop_child(&children)];
        Mbb mbb = child_mbb(child);

        if (scan->horizon == NULL || !scan->filter->has_bounds ||
            rect_meets(&scan->filter->bounds.rect, &mbb.rect))
            enqueue_page(scan, child->link, node_level(page) - 1, &mbb);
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
        measure_segment(scan, item, item->segment);
        pfree(item->segment);
        return true;
    }

    Sighting *sighting = hash_search(scan->sightings, &item->row, HASH_FIND, NULL);

    if (sighting->is_measured)
        return false;
    sighting->is_measured = true;
    for (int i = 1; i < scan->ordering_count; i++)
        search_distance(scan->filter->tree, item->row, &scan->orderings[i], &item->distances[i]);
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

    if (!pairingheap_is_empty(scan->queue))
    {
        IndexOrderByDistance queued =
            ((const Queued *) pairingheap_first(scan->queue))->distances[0];

        if (!queued.isnull && queued.value < next.distance)
            return false;
    }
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
        if (pairingheap_is_empty(scan->queue))
            return false;

        Queued *item = (Queued *) pairingheap_remove_first(scan->queue);

        CHECK_FOR_INTERRUPTS();
        if (item->level == ROW_LEVEL)
        {
            *row = item->row;
            memcpy(distances, item->distances, scan->ordering_count * sizeof(IndexOrderByDistance));
            pfree(item);
            return true;
        }
        if (item->level == BUNDLE_LEVEL)
            unbundle_nearest(scan, item->bundle);
        else if (item->level == BUFFER_LEVEL)
            visit_buffer(scan);
        else if (item->level != ROUGH_LEVEL)
            for (Siblings siblings = siblings_begin(scan->filter->tree, item->link, item->level);
                 siblings_next(&siblings, &scan->page);)
                visit(scan, &scan->page);
        else if (measure_row(scan, item))
        {
            item->level = ROW_LEVEL;
            pairingheap_add(scan->queue, &item->node);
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
