/* The access method as PostgreSQL sees it. */
#include "am/am.h"

#include "commands/vacuum.h"
#include "utils/guc.h"
#include "utils/memutils.h"

#include "build/build.h"
#include "maintain/feed.h"
#include "maintain/vacuum.h"
#include "plan/cost.h"
#include "storage/fault.h"
#include "storage/meta.h"

PG_MODULE_MAGIC;

extern PGDLLEXPORT void _PG_init(void);

void
_PG_init(void)
{
    options_register();
    fault_register();
    DefineCustomBoolVariable("irwi.use_vectors",
                             "Uses the processor's vector instructions where it has them.",
                             "Results are the same either way.", &column_use_vectors, true,
                             PGC_USERSET, 0, NULL, NULL, NULL);
    MarkGUCPrefixReserved("irwi");
}

/* The tree stays open for the statement, and with it the labels that it has looked up. */
static bool
insert_row(Relation index, Datum *values, bool *nulls, ItemPointer tid, Relation heap,
           IndexUniqueCheck check, bool is_unchanged, IndexInfo *info)
{
    if (info->ii_AmCache == NULL)
    {
        MemoryContext caller = MemoryContextSwitchTo(info->ii_Context);

        info->ii_AmCache = tree_open(index, NULL);
        MemoryContextSwitchTo(caller);
    }

    Tree *tree = info->ii_AmCache;
    MemoryContext caller = MemoryContextSwitchTo(
        AllocSetContextCreate(CurrentMemoryContext, "irwi row", ALLOCSET_DEFAULT_SIZES));

    tree->index = index;
    feed_row(tree, &(Row){tid, values, nulls});
    MemoryContextDelete(MemoryContextSwitchTo(caller));
    return false;
}

SQL_FUNCTION(irwi_handler)
{
    IndexAmRoutine *routine = makeNode(IndexAmRoutine);

    *routine = (IndexAmRoutine)
    {
        .type = T_IndexAmRoutine, .amstrategies = STRATEGY_COUNT, .amcanorderbyop = true,
        .amcanmulticol = true, .amoptionalkey = true, .amsearcharray = true,
        .amusemaintenanceworkmem = true,
        .amparallelvacuumoptions = VACUUM_OPTION_PARALLEL_BULKDEL | VACUUM_OPTION_PARALLEL_CLEANUP,
        AM_FIELDS_SINCE_17

        .ambuild = build_index, .ambuildempty = build_empty_index,
        .ambuildphasename = build_phase_name, .aminsert = insert_row, .ambulkdelete = vacuum_remove,
        .amvacuumcleanup = vacuum_clean_up, .amcostestimate = estimate_cost,
        .amoptions = options_parse, .amvalidate = validate_class, .ambeginscan = scan_begin,
        .amrescan = scan_restart, .amgettuple = scan_next, .amcanreturn = scan_can_return,
        .amgetbitmap = scan_bitmap, .amendscan = scan_end,
    };
    PG_RETURN_POINTER(routine);
}
