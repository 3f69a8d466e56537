/*
 * What this process has lately read in rosters. An entry of a roster never changes or goes, whether
 * its transaction commits or not, so only a new build of the index can make one out of date. That a
 * number is absent is never kept.
 */
#ifndef IRWI_STORAGE_ROSTER_CACHE_H
#define IRWI_STORAGE_ROSTER_CACHE_H

#include "storage/tree.h"

extern Text roster_recall(const Tree *tree, int64 number);
extern void roster_remember(const Tree *tree, int64 number, Text name);
extern void roster_prefetch(const Tree *tree, const int64 *numbers, int count);

#endif
