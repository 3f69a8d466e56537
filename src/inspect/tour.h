/*
 * Going through all nodes and leaves as a query does: without a lock that a writer could wait for.
 * Each page is met once, but the copies are from different moments.
 */
#ifndef IRWI_INSPECT_TOUR_H
#define IRWI_INSPECT_TOUR_H

#include "storage/node.h"

/* A node or leaf on the way. */
typedef struct Stop
{
    const struct Stop *parent; /* NULL for the root */
    int slot;                  /* in the parent's copy */
    Link link;                 /* that slot's, though the page may have been split off since */
    int level;                 /* that the link expects */
    int64 units;               /* in it or below it, when it is left */
    PageCopy page;
} Stop;

/* Either callback may be NULL. */
typedef struct Tourist
{
    void (*enter)(void *context, const Stop *stop);
    void (*leave)(void *context, const Stop *stop);
    void *context;
} Tourist;

extern void tour_tree(Tree *tree, const Tourist *tourist);

#endif
