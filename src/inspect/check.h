/* irwi_check. docs/operations.md lists the rules. */
#ifndef IRWI_INSPECT_CHECK_H
#define IRWI_INSPECT_CHECK_H

#include "core/run.h"
#include "inspect/tour.h"
#include "query/target.h"
#include "util/sorter.h"

/* The units that the index holds, to be compared with the table's. */
typedef struct Inventory
{
    Sorter *units;
    bool may_repeat; /* a flush may have put units from the insert buffer in the tree as well */
} Inventory;

/* In check_pages.c: each page by itself. The inventory may be NULL. */
extern void check_pages(Tree *tree, Inventory *inventory);

/* In check_lineage.c: a node or leaf against its ancestors. */
extern void check_lineage(Tree *tree, const Stop *stop);

/* In check_heap.c. */
extern Inventory *inventory_begin(void);
extern void inventory_add(Inventory *inventory, const Unit *unit, const PageCopy *page);
extern void check_heap(const Target *target, Inventory *inventory);

#endif
