/* irwi_check, for an index or all its partitions. */
#include "inspect/check.h"

#include "inspect/still.h"

static void
check_index(const Target *part, void *against_heap)
{
    Sorter *units = *(const bool *) against_heap ? check_heap_begin() : NULL;

    inspect_still(part->index, check_structure, units);
    if (units != NULL)
        check_heap(part, units);
}

SQL_FUNCTION(irwi_check)
{
    bool against_heap = PG_GETARG_BOOL(1);

    for_each_index(PG_GETARG_OID(0), TO_INSPECT, AccessShareLock, check_index, &against_heap);
    PG_RETURN_VOID();
}
