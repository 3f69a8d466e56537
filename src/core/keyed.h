/* Sorting pairs of integers by their first, in memory and in linear time. */
#ifndef IRWI_CORE_KEYED_H
#define IRWI_CORE_KEYED_H

#include "core/base.h"

typedef struct Keyed
{
    int64 key;
    int64 value;
} Keyed;

extern void keyed_sort(Keyed *items, int count);

#endif
