#include "search/witness.h"

#include "access/tableam.h"
#include "access/visibilitymap.h"
#include "pgstat.h"

#include "storage/rows.h"

/* Rows come in no order, so several pages of the map stay pinned. Each covers about 256 MB. */
#define MAP_PINS 16
#define BLOCKS_PER_MAP_PAGE ((BLCKSZ - MAXALIGN(SizeOfPageHeaderData)) * 8 / BITS_PER_HEAPBLOCK)

struct Witness
{
    Relation heap;
    Relation index;
    Snapshot snapshot;
    IndexFetchTableData *fetch;
    TupleTableSlot *slot;
    RowTest admits; /* may be NULL */
    void *admits_context;
    bool trusts_map;
    uint32 vacuums; /* when the index was opened */
    Buffer meta;
    Buffer maps[MAP_PINS];
    BlockNumber heap_blocks; /* once a prefetch has needed it */
    int64 asked;
    int64 seen;
};

Witness *
witness_begin(Relation heap, Relation index, Snapshot snapshot)
{
    Witness *witness = palloc(sizeof(Witness));

    *witness = (Witness){.heap = heap,
                         .index = index,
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

/* `meta` must have been read before any other page. */
void
witness_trust_map(Witness *witness, const Meta *meta)
{
    witness->trusts_map = true;
    witness->vacuums = meta->vacuums;
}

static inline bool
is_all_visible(Witness *witness, BlockNumber block)
{
    return VM_ALL_VISIBLE(witness->heap, block,
                          &witness->maps[block / BLOCKS_PER_MAP_PAGE % MAP_PINS]);
}

/*
 * Whether what the map has said so far holds. The count is read without a lock: VACUUM goes on to
 * the map only when it has stored all of it, and any other value than ours just ends the trust.
 */
static bool
map_holds(Witness *witness)
{
    if (!BufferIsValid(witness->meta))
        witness->meta = ReadBuffer(witness->index, META_BLOCK);

    const volatile Meta *meta = page_body(BufferGetPage(witness->meta));

    pg_read_barrier();
    witness->trusts_map = meta->vacuums == witness->vacuums;
    return witness->trusts_map;
}

static bool
may_vouch(const Witness *witness)
{
    return witness->trusts_map && witness->admits == NULL;
}

/* Whether the map shows that the rows on a page are visible, for all units read so far. */
bool
witness_vouches_for_page(Witness *witness, BlockNumber block)
{
    return may_vouch(witness) && is_all_visible(witness, block) && map_holds(witness);
}

static bool
are_all_visible(Witness *witness, const Column *blocks)
{
    for (uint64 code = 0; code <= blocks->top; code++)
        if (!is_all_visible(witness, (BlockNumber) (blocks->base + code * blocks->step)))
            return false;
    return true;
}

/* Those of the given units of an open run that the map shows to be visible. */
uint64
witness_vouches(Witness *witness, const Run *run, uint64 units)
{
    const Column *blocks = &run->columns[RUN_BLOCK];

    if (!may_vouch(witness))
        return 0;
    if (blocks->top >= (uint64) __builtin_popcountll(units) || !are_all_visible(witness, blocks))
        for (uint64 rest = units; rest != 0;)
        {
            int unit = pop_lowest_bit(&rest);

            if (!is_all_visible(witness, (BlockNumber) column_value(blocks, unit)))
                units &= ~(UINT64CONST(1) << unit);
        }
    if (units == 0 || !map_holds(witness))
        return 0;
    witness->asked += __builtin_popcountll(units);
    return units;
}

/* Whether the map has not been enough so far. */
bool
witness_needs_table(const Witness *witness)
{
    return witness->seen > 0;
}

/* For a row that it will be asked about. A damaged unit may name a page that is not there. */
void
witness_prefetch(Witness *witness, int64 row)
{
    ItemPointerData tid = tid_of_row(row);
    BlockNumber block = ItemPointerGetBlockNumberNoCheck(&tid);

    if (witness->heap_blocks == 0)
        witness->heap_blocks = RelationGetNumberOfBlocks(witness->heap);
    if (block < witness->heap_blocks && !witness_vouches_for_page(witness, block))
        PrefetchBuffer(witness->heap, MAIN_FORKNUM, block);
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
    if (BufferIsValid(witness->meta))
        ReleaseBuffer(witness->meta);
    for (int i = 0; i < MAP_PINS; i++)
        if (BufferIsValid(witness->maps[i]))
            ReleaseBuffer(witness->maps[i]);
    ExecDropSingleTupleTableSlot(witness->slot);
    table_index_fetch_end(witness->fetch);
}
