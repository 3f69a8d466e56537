/*
 * MakeNode (thesis 5.5.1): merges the summaries of a node's children into its inverted index.
 * Bulk loading, merges, splits and VACUUM all make their nodes this way.
 */
#ifndef IRWI_STORAGE_DRAFT_H
#define IRWI_STORAGE_DRAFT_H

#include "storage/summary.h"

typedef struct Draft Draft;

/* From draft_begin to draft_finish, the current memory context is the draft's own. */
extern Draft *draft_begin(Tree *tree, PageCopy *node);
extern void draft_keep(Draft *draft, const PageCopy *old, ChildSet children);
extern void draft_add(Draft *draft, const PageCopy *child);
extern void draft_add_stored(Draft *draft, PageRef ref);
extern void draft_finish(Draft *draft);

#endif
