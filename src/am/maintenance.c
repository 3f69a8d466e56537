/* irwi_flush and irwi_reorganize. */
#include "compat.h"

#include "miscadmin.h"
#include "tcop/utility.h"

#include "maintain/feed.h"
#include "maintain/rebuild.h"
#include "search/target.h"
#include "storage/meta.h"

/* Applies a task to an index or to all its partitions, and sums up the units that it reports. */
static Datum
maintain(FunctionCallInfo fcinfo, const char *name, LOCKMODE table_lock, int64 (*task)(Tree *tree))
{
    bool is_complete;
    int64 units = 0;

    PreventCommandDuringRecovery(name);
    PreventCommandIfReadOnly(name);

    Target target = target_open(PG_GETARG_OID(0), TO_MAINTAIN, table_lock);
    List *parts = target_parts(&target, table_lock, &is_complete);

    for (int i = 0; i < list_length(parts); i++)
    {
        const Target *part = list_nth(parts, i);

        units += task(tree_open(part->index, NULL));
        target_close(part);
    }
    target_close(&target);
    return Int64GetDatum(units);
}

SQL_FUNCTION(irwi_flush)
{
    return maintain(fcinfo, "irwi_flush()", RowExclusiveLock, flush_buffer);
}

/* This lock lets reads and writes go on, and keeps out VACUUM and a second rebuild. */
SQL_FUNCTION(irwi_reorganize)
{
    return maintain(fcinfo, "irwi_reorganize()", ShareUpdateExclusiveLock, reorganize);
}
