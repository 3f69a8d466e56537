/* Sorts byte strings by a few integer keys, with tuplesort. */
#ifndef IRWI_UTIL_SORTER_H
#define IRWI_UTIL_SORTER_H

#include "compat.h"

#include "utils/tuplesort.h"

#define SORTER_MAX_KEYS 5

typedef struct Sorter Sorter;

/* Valid until the next record is fetched. `data` has no particular alignment. */
typedef struct SortRecord
{
    int64 keys[SORTER_MAX_KEYS];
    const void *data;
    size_t size;
} SortRecord;

extern Sorter *sorter_begin(int key_count, size_t memory, SortCoordinate coordinate);
extern void sorter_add(Sorter *sorter, const int64 *keys, const void *data, size_t size);
extern void sorter_sort(Sorter *sorter);
extern bool sorter_next(Sorter *sorter, SortRecord *record);
extern void sorter_reset(Sorter *sorter);
extern void sorter_end(Sorter *sorter);

#endif
