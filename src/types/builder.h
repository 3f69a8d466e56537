/* Making an irwi_trajectory. */
#ifndef IRWI_TYPES_BUILDER_H
#define IRWI_TYPES_BUILDER_H

#include "types/trajectory.h"

/* Collects units in any order. It allocates in the memory context that it was made in. */
typedef struct TrajectoryBuilder
{
    UnitList units;
    Interner *interner;
    Text *labels;
    int label_count;
    int label_capacity;
} TrajectoryBuilder;

extern TrajectoryBuilder *builder_create(void);
extern Label builder_label(TrajectoryBuilder *builder, Text label);
extern void builder_add(TrajectoryBuilder *builder, const Segment *segment, Text label);
extern void builder_clear(TrajectoryBuilder *builder);
extern Datum builder_finish(TrajectoryBuilder *builder);

#endif
