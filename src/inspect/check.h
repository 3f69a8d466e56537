/* irwi_check. */
#ifndef IRWI_INSPECT_CHECK_H
#define IRWI_INSPECT_CHECK_H

#include "core/run.h"
#include "query/target.h"
#include "storage/tree.h"
#include "util/sorter.h"

/* If `units` is not NULL, the structure check adds every unit to it for check_heap. */
extern void check_structure(Tree *tree, void *units);

extern Sorter *check_heap_begin(void);
extern void check_heap_add(Sorter *units, const Unit *unit, BlockNumber page);
extern void check_heap(const Target *target, Sorter *units);

#endif
