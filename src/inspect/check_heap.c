/*
 * heapallindexed: every visible row must have exactly its own units in the index. Fingerprints of
 * both sides are sorted by row and compared.
 */
#include "inspect/check.h"

#include "access/tableam.h"
#include "catalog/index.h"
#include "common/hashfn.h"
#include "miscadmin.h"
#include "utils/guc.h"
#include "utils/memutils.h"
#include "utils/snapmgr.h"

#include "storage/dictionary.h"
#include "storage/rows.h"

/* A record's keys are the row, the unit's fingerprint and its page; this one means the table. */
#define IN_TABLE (-1)

typedef struct TableSide
{
    Tree *tree;
    Sorter *units;
    MemoryContext row_context;
} TableSide;

Sorter *
check_heap_begin(void)
{
    return sorter_begin(3, (size_t) maintenance_work_mem * 1024, NULL);
}

static void
add_unit(Sorter *units, const Unit *unit, int64 page)
{
    uint64 seed = scramble(scramble(unit->id) + ((uint64) unit->label << 8 | unit->flags));
    uint64 print =
        hash_bytes_extended((const unsigned char *) &unit->segment, sizeof(Segment), seed);

    sorter_add(units, (int64[]){row_number(unit->block, unit->offset), (int64) print, page}, NULL,
               0);
}

void
check_heap_add(Sorter *units, const Unit *unit, BlockNumber page)
{
    add_unit(units, unit, page);
}

static void
add_table_unit(void *context, const Unit *unit, Text label)
{
    TableSide *side = context;
    Unit labelled = *unit;

    labelled.label = dictionary_find(side->tree, label);
    add_unit(side->units, &labelled, IN_TABLE);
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

/* Index expressions run as the table's owner, as in any other maintenance. */
static void
scan_table(const Target *target, TableSide *side)
{
    IndexInfo *info = BuildIndexInfo(target->index);
    int guc_level = NewGUCNestLevel();
    int security;
    Oid user;

    GetUserIdAndSecContext(&user, &security);
    SetUserIdAndSecContext(target->table->rd_rel->relowner,
                           security | SECURITY_RESTRICTED_OPERATION);
    info->ii_Concurrent = true;
    table_index_build_scan(
        target->table, target->index, info, true, false, add_table_row, side,
        table_beginscan_strat(target->table, GetActiveSnapshot(), 0, NULL, true, true));
    AtEOXact_GUC(false, guc_level);
    SetUserIdAndSecContext(user, security);
}

static void
row_differs(const Tree *tree, int64 row, int64 page)
{
    ItemPointerData tid = tid_of_row(row);
    char *name = psprintf("(%u,%u)", ItemPointerGetBlockNumberNoCheck(&tid),
                          ItemPointerGetOffsetNumberNoCheck(&tid));

    if (page != IN_TABLE)
        page_damaged(
            tree, (BlockNumber) page,
            psprintf("it holds a unit that row %s does not have, or has less often", name));
    ereport(ERROR, errcode(ERRCODE_INDEX_CORRUPTED),
            errmsg("index \"%s\" is damaged: no page holds a unit of row %s",
                   RelationGetRelationName(tree->index), name),
            errhint("Please REINDEX it."));
}

/* Consumes one row's records. Those of a row that the snapshot does not see prove nothing. */
static bool
compare_row(const Tree *tree, Sorter *units, SortRecord *record)
{
    int64 row = record->keys[0], surplus_page = IN_TABLE;
    bool more = true, is_visible = false, is_missing = false;

    while (more && record->keys[0] == row)
    {
        int64 print = record->keys[1], balance = 0, page = IN_TABLE;

        for (; more && record->keys[0] == row && record->keys[1] == print;
             more = sorter_next(units, record))
        {
            page = record->keys[2];
            is_visible |= page == IN_TABLE;
            balance += page == IN_TABLE ? -1 : 1;
        }
        is_missing |= balance < 0;
        surplus_page = balance > 0 ? page : surplus_page;
        CHECK_FOR_INTERRUPTS();
    }
    if (is_missing || (is_visible && surplus_page != IN_TABLE))
        row_differs(tree, row, surplus_page);
    return more;
}

/* The active snapshot must be older than the reading of the index. Ends the sorter. */
void
check_heap(const Target *target, Sorter *units)
{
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
        more = compare_row(side.tree, units, &record);
    sorter_end(units);
}
