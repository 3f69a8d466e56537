/*
 * Which merge is due. Each flush covers the whole area with a few leaves, and holds a few units of
 * each vehicle. So the newest batches are sorted together again whenever they add up to a higher
 * tier. From the node tier on, a batch has nodes of its own, with postings. Above that tier it is
 * regrouped first, so that no INSERT has to sort more than a node or two.
 */
#ifndef IRWI_MAINTAIN_TIERS_H
#define IRWI_MAINTAIN_TIERS_H

#include "build/batch.h"
#include "storage/allocate.h"
#include "tree/spine.h"

/* The share of a node that regrouping leaves empty, as merged children may become a few more. */
#define SPARE_SHARE (1.0 / 16)

/* Open children of one of the spine's nodes. */
typedef struct Merge
{
    int level; /* of that node */
    ChildSet children;
    int64 units;
    int order; /* the batch_order of the nodes that it makes */
    bool regroups;
} Merge;

extern bool find_node_merge(const Spine *spine, Merge *merge);
extern bool find_leaf_merge(const Spine *spine, Merge *merge);

/* The node tier has 16,384 units, unless `fanout` is set. */
static inline int
node_order(const Tree *tree)
{
    return order_of_units((int64) tree->max_children * tree->max_children);
}

/* More units than this are not sorted in one step. */
static inline int64
merge_limit(const Tree *tree)
{
    return INT64CONST(2) << node_order(tree);
}

static inline bool
has_room_for_groups(const Spine *spine, const Merge *merge, int groups)
{
    int staying = node_child_count(spine->nodes[2]) - child_set_size(merge->children);

    return staying + groups < spine->tree->max_children * (1 - SPARE_SHARE);
}

/*
 * Each merge retires its pages, so many merges would swell the file while a long statement or an
 * old snapshot keeps those.
 */
static inline bool
spares_pages(const Tree *tree)
{
    return tree->waiting_pages >= MANY_WAITING_PAGES;
}

/* Whether to flush large batches, and to skip the tiers below the node tier. */
static inline bool
spares_merges(const Tree *tree)
{
    return tree->options.buffered || spares_pages(tree);
}

#endif
