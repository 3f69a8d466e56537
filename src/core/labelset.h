/* Sets of labels, as a query names them. */
#ifndef IRWI_CORE_LABELSET_H
#define IRWI_CORE_LABELSET_H

#include "core/run.h"

#define LABELSET_SMALL 256

/* All zeros is the empty set. */
typedef struct LabelSet
{
    Label *labels; /* sorted and distinct after labelset_normalize */
    int count;
    int capacity;
    uint64 small[LABELSET_SMALL / 64]; /* the labels under LABELSET_SMALL again, as bits */
} LabelSet;

extern void labelset_add(LabelSet *set, Label label);
extern void labelset_add_all(LabelSet *set, const LabelSet *other);
extern void labelset_normalize(LabelSet *set);
extern int labelset_search(const LabelSet *set, Label label);
extern bool labelset_meets_range(const LabelSet *set, Label first, Label last);
extern uint64 labelset_filter(const LabelSet *set, const Run *run, uint64 units);
extern void labelset_add_run(LabelSet *set, const Run *run);

static inline bool
labelset_contains(const LabelSet *set, Label label)
{
    if (label < LABELSET_SMALL)
        return set->small[label / 64] >> (label % 64) & 1;
    return labelset_meets_range(set, label, label);
}

#endif
