/* Dividing the entries of a full node in two. */
#ifndef IRWI_CORE_SPLIT_H
#define IRWI_CORE_SPLIT_H

#include "core/cost.h"

typedef enum SplitMethod
{
    SPLIT_QUADRATIC,
    SPLIT_LINEAR,
    SPLIT_RSTAR
} SplitMethod;

extern void split_entries(const Profile *entries, int count, SplitMethod method, double beta,
                          bool *moves);
extern void choose_reinsertions(const Profile *entries, int count, bool *moves);

#endif
