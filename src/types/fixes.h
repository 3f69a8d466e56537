/* From fixes in any order to a trajectory, in a plane or on the Earth. */
#ifndef IRWI_TYPES_FIXES_H
#define IRWI_TYPES_FIXES_H

#include "types/builder.h"

typedef struct LabelledFix
{
    Fix fix;
    Label label;
    int position; /* in the input */
} LabelledFix;

/* It allocates in the memory context that it was made in. */
typedef struct FixList
{
    TrajectoryBuilder *builder; /* numbers the labels, and takes the units */
    LabelledFix *fixes;
    int count;
    int capacity;
    int added; /* repeats included */
} FixList;

extern bool earth_position(Vertex *position);
extern int fixes_arrange(LabelledFix *fixes, int count);
extern Fix fixes_join(TrajectoryBuilder *builder, const LabelledFix *fixes, int count, bool planar);
extern bool last_has_own_label(const LabelledFix *fixes, int count);

extern FixList *fixes_create(void);
extern void fixes_add(FixList *list, const Fix *fix, Text label);
extern Datum fixes_trajectory(FixList *list, bool planar);

/* In trajectory_agg.c. */
extern int32 *aggregation_srid(Datum state);

#endif
