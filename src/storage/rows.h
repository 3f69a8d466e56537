/* The units that a row puts in the index. */
#ifndef IRWI_STORAGE_ROWS_H
#define IRWI_STORAGE_ROWS_H

#include "compat.h"

#include "storage/itemptr.h"

#include "core/run.h"
#include "storage/tree.h"

/* A row's indexed values. */
typedef struct Row
{
    ItemPointer tid;
    const Datum *values;
    const bool *nulls;
} Row;

/* The unit's `label` is not set. If its id is a name, it has that name's first number. */
typedef void (*UnitSink)(void *context, const Unit *unit, Text label, Text name);
typedef void (*RunSink)(Tree *tree, const Run *run);

extern void row_units(const Columns *columns, const Row *row, UnitSink sink, void *context);
extern void row_runs(Tree *tree, const Row *row, RunSink sink);

static inline int64
row_of_tid(const ItemPointerData *tid)
{
    return row_number(ItemPointerGetBlockNumberNoCheck(tid),
                      ItemPointerGetOffsetNumberNoCheck(tid));
}

static inline ItemPointerData
tid_of_row(int64 row)
{
    ItemPointerData tid;

    ItemPointerSet(&tid, (BlockNumber) (row >> 16), (OffsetNumber) (row & 0xffff));
    return tid;
}

#endif
