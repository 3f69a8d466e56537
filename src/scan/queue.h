/*
 * The queue of a best-first search: pages and rows by their least possible distances.
 *
 * Runs of units wait in bundles. Metres are costly, so a unit then waits with the distance of its
 * box.
 */
#ifndef IRWI_SCAN_QUEUE_H
#define IRWI_SCAN_QUEUE_H

#include "compat.h"

#include "access/genam.h"
#include "lib/pairingheap.h"

#include "core/ruler.h"
#include "scan/bundle.h"
#include "storage/node.h"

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

typedef struct Queue
{
    const Ordering *orderings;
    int ordering_count;
    bool has_meters;
    bool has_trajectories; /* whose boxes bound only the first distance */
    pairingheap *heap;
    Bundle *open_bundle; /* not yet in the heap */
} Queue;

extern Queue *queue_create(const Ordering *orderings, int ordering_count, bool has_trajectories);
extern Queued *queue_item(const Queue *queue, int level, bool has_position);
extern void queue_measure(const Queue *queue, Queued *item, const Segment *segment);
extern void queue_add_page(Queue *queue, Link link, int level, const Mbb *mbb);
extern void queue_add_units(Queue *queue, const Run *run, uint64 units);
extern void queue_add_run(Queue *queue, const Run *run, uint64 units, double distance);
extern void queue_close_bundle(Queue *queue);
extern void queue_unbundle(Queue *queue, Bundle *bundle);

static inline void
queue_add(Queue *queue, Queued *item)
{
    pairingheap_add(queue->heap, &item->node);
}

/* NULL if it is empty. */
static inline Queued *
queue_first(const Queue *queue)
{
    return pairingheap_is_empty(queue->heap) ? NULL : (Queued *) pairingheap_first(queue->heap);
}

static inline Queued *
queue_take(Queue *queue)
{
    return queue_first(queue) != NULL ? (Queued *) pairingheap_remove_first(queue->heap) : NULL;
}

#endif
