/* Asking a node's inverted index which children have some labels, and with which ids. */
#ifndef IRWI_SEARCH_LOOKUP_H
#define IRWI_SEARCH_LOOKUP_H

#include "compat.h"

#include "lib/stringinfo.h"

#include "core/window.h"
#include "storage/postings.h"

/* Where a copied id set is in the lookup's `bytes`. */
typedef struct IdSlice
{
    int offset;
    int size;
} IdSlice;

/* One step's question. */
typedef struct Probe
{
    const LabelSet *labels; /* NULL for any */
    ChildSet asked;

    ChildSet found;    /* those asked about that may have one of the labels */
    ChildSet narrower; /* those for which `ids` says more than Total does */
    IdSlice ids[MAX_CHILDREN];
} Probe;

typedef struct Lookup
{
    Tree *tree;
    const LabelSet *wanted; /* at least the probes' labels, and LABEL_TOTAL if ids are needed */
    const IdSet *ids;       /* if not NULL, children without any of these are not found */
    int probe_count;
    Probe *probes;

    ChildSet lacks_ids;
    IdSlice totals[MAX_CHILDREN];
    StringInfoData bytes;
} Lookup;

extern ChildSet children_in_window(const PageCopy *node, const Window *window);
extern bool lookup_node(Lookup *lookup, PageCopy *node);

static inline PackedIds
lookup_slice(const Lookup *lookup, IdSlice slice)
{
    return (PackedIds){(const uint8 *) lookup->bytes.data + slice.offset, slice.size};
}

#endif
