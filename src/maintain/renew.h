/* One step of rebuilding: a new version of a node in a sealed tree. */
#ifndef IRWI_MAINTAIN_RENEW_H
#define IRWI_MAINTAIN_RENEW_H

#include "storage/node.h"

/* What becomes of a node's children. The others stay as they are, bare or not. */
typedef struct Renewal
{
    ChildSet dropped;    /* empty ones */
    ChildSet reloaded;   /* bulk loaded together into new children */
    ChildSet summarized; /* given new postings; none of their own children is bare */
    bool settles;

    /* Set by renew_children. */
    int64 units;        /* that were loaded */
    bool has_left_root; /* the node was the root and is now below it, so this step is its last */
} Renewal;

extern bool renew_children(Tree *tree, PageCopy *node, Renewal *renewal);
extern int64 renew_tree(Tree *tree, const PageCopy *root);

#endif
