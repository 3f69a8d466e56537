/* irwi_check, for an index or all its partitions. */
#include "inspect/check.h"

#include "utils/memutils.h"

#include "inspect/still.h"

SQL_FUNCTION(irwi_check)
{
    Target target = target_open(PG_GETARG_OID(0), TO_INSPECT, AccessShareLock);
    bool is_complete;
    List *parts = target_parts(&target, AccessShareLock, &is_complete);

    for (int i = 0; i < list_length(parts); i++)
    {
        MemoryContext caller = MemoryContextSwitchTo(
            AllocSetContextCreate(CurrentMemoryContext, "irwi check", ALLOCSET_DEFAULT_SIZES));
        const Target *part = list_nth(parts, i);
        Sorter *units = PG_GETARG_BOOL(1) ? check_heap_begin() : NULL;

        inspect_still(part->index, check_structure, units);
        if (units != NULL)
            check_heap(part, units);
        target_close(part);
        MemoryContextDelete(MemoryContextSwitchTo(caller));
    }
    target_close(&target);
    PG_RETURN_VOID();
}
