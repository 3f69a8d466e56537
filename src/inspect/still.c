#include "inspect/still.h"

#include "access/xlog.h"
#include "access/xlogrecovery.h"

#include "query/target.h"
#include "storage/meta.h"
#include "tree/walk.h"
#include "util/result.h"

/* No lock holds up replay, so on a standby an inconsistency may be no more than a change. */
static void
inspect_during_replay(Tree *tree, Inspection inspection, void *context)
{
    XLogRecPtr before = GetXLogReplayRecPtr(NULL);
    MemoryContext caller = CurrentMemoryContext;

    PG_TRY();
    {
        inspection(tree, context);
    }
    PG_CATCH();
    {
        MemoryContextSwitchTo(caller);

        ErrorData *error = CopyErrorData();

        if (error->sqlerrcode != ERRCODE_INDEX_CORRUPTED || GetCurrentReplayRecPtr(NULL) == before)
            PG_RE_THROW();
        FlushErrorState();
        ereport(ERROR, errcode(ERRCODE_T_R_SERIALIZATION_FAILURE),
                errmsg("canceling statement due to conflict with recovery"),
                errdetail("While WAL was being replayed, %s.", error->message),
                errhint("Call pg_wal_replay_pause() first to tell a change from damage."));
    }
    PG_END_TRY();
}

/* On a primary, writers of this index wait until the inspection is over. Readers go on. */
void
inspect_still(Relation index, Inspection inspection, void *context)
{
    Tree *tree = tree_open(index, NULL);

    if (RecoveryInProgress())
    {
        inspect_during_replay(tree, inspection, context);
        return;
    }
    writers_exclude(tree);
    inspection(tree, context);
    writers_admit(tree);
}

/* The body of a set-returning function whose first argument is an index. It is the context. */
Datum
inspect_argument(FunctionCallInfo fcinfo, Inspection inspection)
{
    Target target = target_open_stored(PG_GETARG_OID(0));

    InitMaterializedSRF(fcinfo, 0);
    inspect_still(target.index, inspection, fcinfo);
    target_close(&target);
    return 0;
}
