/* How much there is below a child in a sealed tree, and how much of it is out of shape. */
#ifndef IRWI_MAINTAIN_WEIGHT_H
#define IRWI_MAINTAIN_WEIGHT_H

#include "storage/node.h"

/* What VACUUM and irwi_reorganize differ in. */
typedef struct Standard
{
    double degraded_share; /* of a subtree's units that may be loose */
    int64 step_units;      /* the most that is loaded at once, unless a child outgrows its place */
    bool is_thorough;      /* spares no effort, and counts all that is unsettled as loose */
} Standard;

typedef struct Weight
{
    int64 units;
    int64 loose;      /* units in leaves that an INSERT made, and those that others have lost */
    int64 unsettled;  /* these, and units that were loaded without their neighbours */
    int64 gone;       /* units that were removed since their leaves were summarised */
    int64 due_leaves; /* the empty and the degraded ones */
    struct Weight *children; /* by slot; NULL if they were not kept */
} Weight;

extern Weight weigh_node(Tree *tree, const Standard *standard, const PageCopy *node);

static inline bool
is_degraded(const Standard *standard, int64 part, int64 units)
{
    return (double) part > standard->degraded_share * (double) units;
}

#endif
