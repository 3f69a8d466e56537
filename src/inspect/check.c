/* irwi_check, for an index or all its partitions. */
#include "inspect/check.h"

#include "storage/meta.h"

static void
check_index(const Target *part, void *against_heap)
{
    Inventory *inventory = *(const bool *) against_heap ? inventory_begin() : NULL;

    check_pages(tree_open(part->index, NULL), inventory);
    if (inventory != NULL)
        check_heap(part, inventory);
}

SQL_FUNCTION(irwi_check)
{
    bool against_heap = PG_GETARG_BOOL(1);

    for_each_index(PG_GETARG_OID(0), TO_INSPECT, AccessShareLock, check_index, &against_heap);
    PG_RETURN_VOID();
}
