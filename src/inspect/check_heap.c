/*
 * heapallindexed: every visible row must have exactly its own units in the index. Fingerprints of
 * both sides are sorted by row and compared.
 */
#include "inspect/check.h"

#include "access/tableam.h"
#include "catalog/index.h"
#include "common/hashfn.h"
#include "miscadmin.h"
#include "utils/memutils.h"
#include "utils/snapmgr.h"

#include "storage/dictionary.h"
#include "storage/roster.h"
#include "storage/rows.h"

/* A record's keys are the row, the unit's fingerprint, its Holder and its page. */
#define SORT_KEYS 4

typedef enum Holder
{
    IN_TABLE,
    IN_BUFFER,
    IN_TREE,
    HOLDERS
} Holder;

typedef struct TableSide
{
    Tree *tree;
    Sorter *units;
    MemoryContext row_context;
} TableSide;

Inventory *
inventory_begin(void)
{
    Inventory *inventory = palloc0(sizeof(Inventory));

    inventory->units = sorter_begin(SORT_KEYS, (size_t) maintenance_work_mem * 1024, NULL);
    return inventory;
}

static void
add_unit(Sorter *units, const Unit *unit, Holder holder, BlockNumber page)
{
    uint64 seed = scramble(scramble(unit->id) + ((uint64) unit->label << 8 | unit->flags));
    uint64 print =
        hash_bytes_extended((const unsigned char *) &unit->segment, sizeof(Segment), seed);
    int64 keys[SORT_KEYS] = {row_number(unit->block, unit->offset), (int64) print, holder, page};

    sorter_add(units, keys, NULL, 0);
}

void
inventory_add(Inventory *inventory, const Unit *unit, const PageCopy *page)
{
    Holder holder = page_tail(page->image.data)->kind == PAGE_BUFFER ? IN_BUFFER : IN_TREE;

    add_unit(inventory->units, unit, holder, page->ref.block);
}

static void
add_table_unit(void *context, const Unit *unit, Text label, Text name)
{
    TableSide *side = context;
    Unit labelled = *unit;

    labelled.label = dictionary_find(side->tree, label);
    if (name.bytes != NULL && !roster_find(side->tree, name, &labelled.id))
        page_damaged(side->tree, DICTIONARY_BLOCK, "an id is not in the roster");
    add_unit(side->units, &labelled, IN_TABLE, InvalidBlockNumber);
}

static void
add_table_row(Relation index, ItemPointer tid, Datum *values, bool *nulls, bool is_alive,
              void *context)
{
    TableSide *side = context;
    MemoryContext caller = MemoryContextSwitchTo(side->row_context);

    row_units(&side->tree->columns, &(Row){tid, values, nulls}, add_table_unit, side);
    MemoryContextSwitchTo(caller);
    MemoryContextReset(side->row_context);
}

static void
scan_table(const Target *target, TableSide *side)
{
    IndexInfo *info = BuildIndexInfo(target->index);

    info->ii_Concurrent = true;
    table_index_build_scan(
        target->table, target->index, info, true, false, add_table_row, side,
        table_beginscan_strat(target->table, GetActiveSnapshot(), 0, NULL, true, true));
}

static void
row_differs(const Tree *tree, int64 row, BlockNumber surplus_page)
{
    ItemPointerData tid = tid_of_row(row);
    char *name = psprintf("(%u,%u)", ItemPointerGetBlockNumberNoCheck(&tid),
                          ItemPointerGetOffsetNumberNoCheck(&tid));

    if (surplus_page != InvalidBlockNumber)
        page_damaged(
            tree, surplus_page,
            psprintf("it holds a unit that row %s does not have, or has less often", name));
    ereport(ERROR, errcode(ERRCODE_INDEX_CORRUPTED),
            errmsg("index \"%s\" is damaged: no page holds a unit of row %s",
                   RelationGetRelationName(tree->index), name),
            errhint("Please REINDEX it."));
}

/* Consumes one row's records. Those of a row that the snapshot does not see prove nothing. */
static bool
compare_row(const Tree *tree, const Inventory *inventory, SortRecord *record)
{
    int64 row = record->keys[0];
    BlockNumber surplus_page = InvalidBlockNumber;
    bool more = true, is_visible = false, is_missing = false;

    while (more && record->keys[0] == row)
    {
        int64 print = record->keys[1], counts[HOLDERS] = {0};
        BlockNumber page = InvalidBlockNumber;

        for (; more && record->keys[0] == row && record->keys[1] == print;
             more = sorter_next(inventory->units, record))
        {
            counts[record->keys[2]]++;
            page = (BlockNumber) record->keys[3];
        }

        int64 most = counts[IN_BUFFER] + counts[IN_TREE];
        int64 least = inventory->may_repeat ? Max(counts[IN_BUFFER], counts[IN_TREE]) : most;

        is_visible |= counts[IN_TABLE] > 0;
        is_missing |= most < counts[IN_TABLE];
        surplus_page = least > counts[IN_TABLE] ? page : surplus_page;
        CHECK_FOR_INTERRUPTS();
    }
    if (is_missing || (is_visible && surplus_page != InvalidBlockNumber))
        row_differs(tree, row, surplus_page);
    return more;
}

/*
 * Runs the index's expressions, so the caller must have become the table's owner. The active
 * snapshot must be older than the inventory, which this ends.
 */
void
check_heap(const Target *target, Inventory *inventory)
{
    Sorter *units = inventory->units;
    TableSide side = {
        tree_open(target->index, NULL), units,
        AllocSetContextCreate(CurrentMemoryContext, "irwi row", ALLOCSET_DEFAULT_SIZES)};
    SortRecord record;

    if (!index_suits_snapshot(target->index))
        ereport(ERROR, errcode(ERRCODE_T_R_SERIALIZATION_FAILURE),
                errmsg("index \"%s\" is too new for this transaction to compare it with its table",
                       RelationGetRelationName(target->index)));
    scan_table(target, &side);
    sorter_sort(units);
    for (bool more = sorter_next(units, &record); more;)
        more = compare_row(side.tree, inventory, &record);
    sorter_end(units);
}
