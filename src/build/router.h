/* Quickload's temporary tree: an IRWI tree in memory that has label counts and no id sets. */
#ifndef IRWI_BUILD_ROUTER_H
#define IRWI_BUILD_ROUTER_H

#include "build/method.h"

/* A leaf of the temporary tree: the entries of one page to be. */
typedef struct Bucket
{
    List *entries;
    EntryTape overflow; /* for the caller */
} Bucket;

typedef struct RouterNode RouterNode;

typedef struct Router
{
    const Tree *tree;
    int level; /* of the pages to be */
    RouterNode *root;
    List *buckets;
} Router;

/* These allocate in the current memory context, and free little. */
extern void router_init(Router *router, const Tree *tree, int level);
extern void router_insert(Router *router, const Entry *entry);
extern Bucket *router_route(Router *router, const Entry *entry);

#endif
