#include "compat.h"

#include "storage/fault.h"

#include "miscadmin.h"
#include "utils/fmgrprotos.h"
#include "utils/guc.h"

static int fail_after;
static int pause_after;
static int64 records;

static void
restart_count(int value, void *extra)
{
    records = 0;
}

void
fault_register(void)
{
    const int flags = GUC_NOT_IN_SAMPLE | GUC_NO_SHOW_ALL;

    DefineCustomIntVariable(
        "irwi.debug_fail_after", "For tests: raises an error after this many page changes.", NULL,
        &fail_after, 0, 0, PG_INT32_MAX, PGC_SUSET, flags, NULL, restart_count, NULL);
    DefineCustomIntVariable("irwi.debug_pause_after",
                            "For tests: waits for advisory lock 1 after this many page changes.",
                            NULL, &pause_after, 0, 0, PG_INT32_MAX, PGC_SUSET, flags, NULL,
                            restart_count, NULL);
}

/* The wait can be cancelled even in work that otherwise comes to its end first. */
static void
pause_here(void)
{
    uint32 holdoffs = QueryCancelHoldoffCount;

    QueryCancelHoldoffCount = 0;
    DirectFunctionCall1(pg_advisory_lock_shared_int8, Int64GetDatum(1));
    DirectFunctionCall1(pg_advisory_unlock_shared_int8, Int64GetDatum(1));
    QueryCancelHoldoffCount = holdoffs;
}

/* Called after each change. */
void
fault_point(void)
{
    if (++records == fail_after)
        ereport(ERROR, errcode(ERRCODE_QUERY_CANCELED),
                errmsg("irwi.debug_fail_after was reached"));

    /* While interrupts are held off, so is some buffer's lock. */
    if (records == pause_after && InterruptHoldoffCount == 0)
        pause_here();
}
