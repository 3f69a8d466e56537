/*
 * Asking the operating system for pages before they are read, so that it can fetch many at once.
 * That costs a little for pages that are at hand, so a search begins with it only after a miss.
 */
#ifndef IRWI_SEARCH_PREFETCH_H
#define IRWI_SEARCH_PREFETCH_H

#include "search/frontier.h"

typedef struct LeafList
{
    Candidate **leaves;
    int count;
    int capacity;
} LeafList;

typedef void (*LeafTask)(void *context, Candidate *leaf);

static inline void
leaves_add(LeafList *list, Candidate *leaf)
{
    list->leaves =
        array_reserve(list->leaves, &list->capacity, list->count + 1, sizeof(Candidate *));
    list->leaves[list->count++] = leaf;
}

extern int64 backend_reads(void);
extern bool is_cold(const Pass *pass);
extern void prefetch_nodes(const Pass *pass, int step, const LabelSet *(*labels)(void *, Source *),
                           void *context);
extern void prefetch_candidate(const Candidate *candidate);
extern void read_ahead(const Pass *pass, const LeafList *list, LeafTask peek, LeafTask read,
                       void *context);

#endif
