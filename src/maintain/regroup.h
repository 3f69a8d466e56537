/*
 * Regrouping deals the leaves of several nodes out to new ones, each for a part of the area. It
 * reads no leaf. The new nodes can then be merged one at a time, so a merge of any size takes only
 * short steps.
 */
#ifndef IRWI_MAINTAIN_REGROUP_H
#define IRWI_MAINTAIN_REGROUP_H

#include "maintain/tiers.h"

extern bool regroup(Spine *spine, const Merge *merge);

#endif
