/*
 * Which merge is due. Each flush covers the whole area with a few leaves, and holds a few units of
 * each vehicle. So the newest batches are sorted together again whenever they add up to a higher
 * tier. Nodes of the top tier get postings. Those that cover one area are merged once more, which
 * lengthens their runs, and then wait for VACUUM. That bounds what any one INSERT has to do.
 */
#ifndef IRWI_MAINTAIN_TIERS_H
#define IRWI_MAINTAIN_TIERS_H

#include "storage/allocate.h"
#include "tree/spine.h"

/* Open children of one of the spine's nodes. */
typedef struct Merge
{
    int level; /* of that node */
    ChildSet children;
    int64 units;
    int order;     /* the batch_order of the nodes that it makes */
    bool finishes; /* they get postings */
} Merge;

extern bool find_due_merge(const Spine *spine, Merge *merge);

/*
 * Whether to make the top tier straight from large batches. Each merge retires its pages, so the
 * lower tiers would swell the file while a long statement or an old snapshot keeps those.
 */
static inline bool
spares_merges(const Tree *tree)
{
    return tree->options.buffered || tree->waiting_pages >= MANY_WAITING_PAGES;
}

#endif
