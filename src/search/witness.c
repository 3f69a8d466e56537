#include "search/witness.h"

#include "access/tableam.h"
#include "catalog/index.h"
#include "executor/executor.h"
#include "pgstat.h"
#include "storage/predicate.h"

#include "storage/rows.h"

struct Witness
{
    Relation index;
    Snapshot snapshot;
    IndexFetchTableData *fetch;
    TupleTableSlot *slot;
    IndexInfo *info; /* these two are made when a label is first asked for */
    EState *executor;
};

/* Does for a search what index_beginscan does for a scan. */
Witness *
witness_begin(Relation heap, Relation index, Snapshot snapshot)
{
    Witness *witness = palloc(sizeof(Witness));

    PredicateLockRelation(index, snapshot);
    pgstat_count_index_scan(index);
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

    pgstat_count_index_tuples(witness->index, 1);
    if (!table_index_fetch_tuple(witness->fetch, &tid, witness->snapshot, witness->slot, &again,
                                 NULL))
        return false;
    pgstat_count_heap_fetch(witness->index);
    return true;
}

/* After a HOT update, this is not the row that the index names. */
int64
witness_row(const Witness *witness)
{
    return row_of_tid(&witness->slot->tts_tid);
}

/* The label in its text form, valid until the next call. */
Text
witness_label(Witness *witness, const Columns *columns)
{
    Datum values[INDEX_MAX_KEYS];
    bool nulls[INDEX_MAX_KEYS];

    if (columns->label == NO_COLUMN)
        return TEXT_NULL;
    if (witness->executor == NULL)
    {
        witness->info = BuildIndexInfo(witness->index);
        witness->executor = CreateExecutorState();
        GetPerTupleExprContext(witness->executor)->ecxt_scantuple = witness->slot;
    }
    ResetPerTupleExprContext(witness->executor);

    MemoryContext caller = MemoryContextSwitchTo(GetPerTupleMemoryContext(witness->executor));

    FormIndexDatum(witness->info, witness->slot, witness->executor, values, nulls);

    Text label = nulls[columns->label] ? TEXT_NULL : label_as_text(columns, values[columns->label]);

    MemoryContextSwitchTo(caller);
    return label;
}

void
witness_end(Witness *witness)
{
    if (witness->executor != NULL)
        FreeExecutorState(witness->executor);
    ExecDropSingleTupleTableSlot(witness->slot);
    table_index_fetch_end(witness->fetch);
}
