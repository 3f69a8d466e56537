/* Cuts movements into units wherever a label, which has times of its own, changes. */
#ifndef IRWI_CONVERT_LABELLING_H
#define IRWI_CONVERT_LABELLING_H

#include "convert/temporal.h"
#include "types/builder.h"

/* How much of a label's stretch has gone into units. */
typedef struct Usage
{
    bool is_used;
    uint64 duration;
} Usage;

typedef struct Labelling
{
    TrajectoryBuilder *builder;
    Stretches labels;
    Usage *usages;
    int first; /* the labels before it end before the current movement starts */
} Labelling;

extern Labelling labelling_begin(TrajectoryBuilder *builder, Stretches labels);
extern void labelling_add(Labelling *labelling, const Stretch *movement);
extern void labelling_end(const Labelling *labelling);

#endif
