#include "scan/queue.h"

#include "utils/float.h"

#include "types/segment.h"

/* The heap yields its greatest element first. NULLs come last, and rows before pages. */
static int
compare_queued(const pairingheap_node *left, const pairingheap_node *right, void *context)
{
    const Queued *a = (const Queued *) left, *b = (const Queued *) right;
    const Queue *queue = context;

    for (int i = 0; i < queue->ordering_count; i++)
    {
        int order = a->distances[i].isnull != b->distances[i].isnull
                        ? COMPARE(b->distances[i].isnull, a->distances[i].isnull)
                        : float8_cmp_internal(b->distances[i].value, a->distances[i].value);

        if (order != 0)
            return order;
    }
    return COMPARE(b->level, a->level);
}

Queue *
queue_create(const Ordering *orderings, int ordering_count, bool has_trajectories)
{
    Queue *queue = palloc(sizeof(Queue));

    *queue = (Queue){.orderings = orderings,
                     .ordering_count = ordering_count,
                     .has_trajectories = has_trajectories,
                     .heap = pairingheap_allocate(compare_queued, queue),
                     .open_bundle = bundle_create()};
    for (int i = 0; i < ordering_count; i++)
        queue->has_meters |= orderings[i].ruler.in_meters;
    return queue;
}

/* Its distances are NULL where they must be, and otherwise as low as can be. */
Queued *
queue_item(const Queue *queue, int level, bool has_position)
{
    Queued *item = palloc(sizeof(Queued) + queue->ordering_count * sizeof(IndexOrderByDistance));

    item->level = level;
    for (int i = 0; i < queue->ordering_count; i++)
        item->distances[i] =
            (IndexOrderByDistance){-INFINITY, queue->orderings[i].is_null || !has_position};
    return item;
}

static void
measure_rect(const Queue *queue, Queued *item, const Rect *rect)
{
    int count = queue->has_trajectories ? 1 : queue->ordering_count;

    for (int i = 0; i < count; i++)
        if (!item->distances[i].isnull)
            item->distances[i].value = ruler_to_rect(&queue->orderings[i].ruler, rect);
}

void
queue_measure(const Queue *queue, Queued *item, const Segment *segment)
{
    for (int i = 0; i < queue->ordering_count; i++)
        if (!item->distances[i].isnull)
            item->distances[i].value = ruler_to_segment(&queue->orderings[i].ruler, segment);
}

void
queue_add_page(Queue *queue, Link link, int level, const Mbb *mbb)
{
    Queued *item = queue_item(queue, level, !mbb_is_empty(mbb));

    item->link = link;
    measure_rect(queue, item, &mbb->rect);
    queue_add(queue, item);
}

void
queue_add_units(Queue *queue, const Run *run, uint64 units)
{
    while (units != 0)
    {
        int unit = pop_lowest_bit(&units);
        Segment segment = run_segment(run, unit);
        Rect around = rect_between(segment.from.at, segment.to.at);
        Queued *item = queue_item(queue, queue->has_meters ? ROUGH_LEVEL : ROW_LEVEL,
                                  !(run->flags & UNIT_NO_SEGMENT));

        item->row = run_row(run, unit);
        if (item->level == ROUGH_LEVEL)
        {
            item->segment = (Segment *) DatumGetPointer(segment_datum(&segment));
            measure_rect(queue, item, &around);
        }
        else
            queue_measure(queue, item, &segment);
        queue_add(queue, item);
    }
}

/* Frees the bundle if it is empty. */
static void
enqueue_bundle(Queue *queue, Bundle *bundle)
{
    double distance;

    if (!bundle_peek(bundle, &distance))
    {
        pfree(bundle);
        return;
    }

    Queued *item = queue_item(queue, BUNDLE_LEVEL, true);

    item->bundle = bundle;
    item->distances[0].value = distance;
    queue_add(queue, item);
}

void
queue_close_bundle(Queue *queue)
{
    Bundle *bundle = bundle_move_out(queue->open_bundle);

    if (bundle != NULL)
        enqueue_bundle(queue, bundle);
}

void
queue_add_run(Queue *queue, const Run *run, uint64 units, double distance)
{
    while (!bundle_add(queue->open_bundle, run, units, distance))
        queue_close_bundle(queue);
}

void
queue_unbundle(Queue *queue, Bundle *bundle)
{
    Run run;
    uint64 units = bundle_take(bundle, &run);

    queue_add_units(queue, &run, units);
    enqueue_bundle(queue, bundle);
}
