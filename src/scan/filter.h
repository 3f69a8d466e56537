/* The conditions of a scan on units, applied to the children of a node and to a leaf's runs. */
#ifndef IRWI_SCAN_FILTER_H
#define IRWI_SCAN_FILTER_H

#include "compat.h"

#include "access/skey.h"

#include "search/lookup.h"
#include "storage/meta.h"

/* `&& window`, or `&& ANY (windows)`. */
typedef struct WindowChoice
{
    Window *windows;
    int count;
} WindowChoice;

typedef struct Filter
{
    Tree *tree;
    bool is_impossible;
    int window_count;
    WindowChoice *windows;
    LabelSet *labels; /* NULL for any */
    IdSet *ids;       /* exact; NULL for any */

    LabelSet wanted;
    IdSet stored_ids; /* the ids in the tree's scheme; empty if too many to prune by */
    Probe probe;
    Lookup lookup;

    /* Runs whose boxes do not meet this may be passed over. */
    bool has_bounds;
    Mbb bounds;

    /* Rows that are not wanted again. A flush can make the buffer's turn up in the tree as well. */
    IdSet seen_rows;
} Filter;

/* Receives the units of an open run that meet the conditions. */
typedef void (*UnitsSink)(void *context, const Run *run, uint64 units);

extern int key_values(const ScanKeyData *key, Datum **values);
extern Filter *filter_create(Tree *tree, const ScanKeyData *keys, int key_count);
extern Filter *filter_of_ids(Tree *tree, IdSet *ids);
extern void filter_set_bounds(Filter *filter);
extern void filter_buffer(Filter *filter, const Meta *meta, UnitsSink sink, void *context);
extern ChildSet filter_children(Filter *filter, PageCopy *node);
extern void filter_leaf(Filter *filter, const PageCopy *leaf, UnitsSink sink, void *context);

#endif
