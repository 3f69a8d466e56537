#include "search/witness.h"

#include "access/tableam.h"
#include "pgstat.h"

#include "storage/rows.h"

struct Witness
{
    Relation index;
    Snapshot snapshot;
    IndexFetchTableData *fetch;
    TupleTableSlot *slot;
    RowTest admits; /* may be NULL */
    void *admits_context;
    int64 asked;
    int64 seen;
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

/* From now on it sees only the visible rows that pass a test. */
void
witness_restrict(Witness *witness, RowTest admits, void *context)
{
    witness->admits = admits;
    witness->admits_context = context;
}

/* Whether some version of the row is visible. The next two functions are about that version. */
bool
witness_sees(Witness *witness, int64 row)
{
    ItemPointerData tid = tid_of_row(row);
    bool again = false;

    bool is_visible = table_index_fetch_tuple(witness->fetch, &tid, witness->snapshot,
                                              witness->slot, &again, NULL);

    if (is_visible && witness->admits != NULL)
        is_visible = witness->admits(witness->admits_context, witness->slot);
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

/*
 * The value of one of the index's columns, valid until the next row. That of an expression is given
 * as NULL: a reader whose query does not name the expression must not be made to run it.
 */
Datum
witness_value(Witness *witness, int column, bool *is_null)
{
    *is_null = true;
    if (!is_plain_column(witness->index, column))
        return 0;
    return slot_getattr(witness->slot, witness->index->rd_index->indkey.values[column], is_null);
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
    ExecDropSingleTupleTableSlot(witness->slot);
    table_index_fetch_end(witness->fetch);
}
