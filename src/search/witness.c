#include "search/witness.h"

#include "access/tableam.h"
#include "catalog/index.h"
#include "executor/executor.h"
#include "pgstat.h"
#include "utils/memutils.h"

#include "storage/rows.h"

struct Witness
{
    Relation index;
    Snapshot snapshot;
    IndexFetchTableData *fetch;
    TupleTableSlot *slot;
    int64 asked;
    int64 seen;
    IndexInfo *info; /* these two are made when values are first asked for */
    EState *executor;
};

Witness *
witness_begin(Relation heap, Relation index, Snapshot snapshot)
{
    Witness *witness = palloc(sizeof(Witness));

    *witness = (Witness){.index = index,
                         .snapshot = snapshot,
                         .fetch = table_index_fetch_begin(heap),
                         .slot = table_slot_create(heap, NULL)};
    return witness;
}

/* Whether some version of the row is visible. The next two functions are about that version. */
bool
witness_sees(Witness *witness, int64 row)
{
    ItemPointerData tid = tid_of_row(row);
    bool again = false;

    bool is_visible = table_index_fetch_tuple(witness->fetch, &tid, witness->snapshot,
                                              witness->slot, &again, NULL);

    witness->asked++;
    witness->seen += is_visible;
    return is_visible;
}

/* After a HOT update, this is not the row that the index names. */
int64
witness_row(const Witness *witness)
{
    return row_of_tid(&witness->slot->tts_tid);
}

/* The indexed values, valid until the next call. */
void
witness_values(Witness *witness, Datum *values, bool *nulls)
{
    if (witness->executor == NULL)
    {
        MemoryContext caller = MemoryContextSwitchTo(GetMemoryChunkContext(witness));

        witness->info = BuildIndexInfo(witness->index);
        witness->executor = CreateExecutorState();
        MemoryContextSwitchTo(caller);
        GetPerTupleExprContext(witness->executor)->ecxt_scantuple = witness->slot;
    }
    ResetPerTupleExprContext(witness->executor);

    MemoryContext caller = MemoryContextSwitchTo(GetPerTupleMemoryContext(witness->executor));

    FormIndexDatum(witness->info, witness->slot, witness->executor, values, nulls);
    MemoryContextSwitchTo(caller);
}

/* Counts a search in the index's statistics, as the executor counts a scan. */
void
witness_report(const Witness *witness)
{
    pgstat_count_index_scan(witness->index);
    pgstat_count_index_tuples(witness->index, witness->asked);
    for (int64 i = 0; i < witness->seen; i++)
        pgstat_count_heap_fetch(witness->index);
}

void
witness_end(Witness *witness)
{
    if (witness->executor != NULL)
        FreeExecutorState(witness->executor);
    ExecDropSingleTupleTableSlot(witness->slot);
    table_index_fetch_end(witness->fetch);
}
