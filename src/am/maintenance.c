/* irwi_flush and irwi_reorganize. */
#include "compat.h"

#include "miscadmin.h"
#include "tcop/utility.h"

#include "maintain/feed.h"
#include "maintain/rebuild.h"
#include "query/target.h"
#include "storage/meta.h"

static void
flush_index(const Target *part, void *units)
{
    *(int64 *) units += flush_buffer(tree_open(part->index, NULL));
}

static void
reorganize_index(const Target *part, void *units)
{
    *(int64 *) units += reorganize(tree_open(part->index, NULL));
}

/* Returns the units that the task reports, summed over all partitions. */
static Datum
maintain(FunctionCallInfo fcinfo, const char *name, LOCKMODE table_lock, TargetTask task)
{
    int64 units = 0;

    PreventCommandDuringRecovery(name);
    PreventCommandIfReadOnly(name);
    for_each_index(PG_GETARG_OID(0), TO_MAINTAIN, table_lock, task, &units);
    return Int64GetDatum(units);
}

SQL_FUNCTION(irwi_flush)
{
    return maintain(fcinfo, "irwi_flush()", RowExclusiveLock, flush_index);
}

/* This lock lets reads and writes go on, and keeps out VACUUM and a second rebuild. */
SQL_FUNCTION(irwi_reorganize)
{
    return maintain(fcinfo, "irwi_reorganize()", ShareUpdateExclusiveLock, reorganize_index);
}
