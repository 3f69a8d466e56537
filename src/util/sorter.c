#include "util/sorter.h"

#include "catalog/pg_operator_d.h"
#include "catalog/pg_type_d.h"
#include "executor/tuptable.h"
#include "utils/memutils.h"

#define MIN_KILOBYTES 64

struct Sorter
{
    MemoryContext context;
    Tuplesortstate *state;
    int key_count;
    TupleTableSlot *input;
    TupleTableSlot *output;
    bytea *staging;
    size_t staging_size;
};

/* `coordinate` is NULL unless the sort is part of a parallel one. */
Sorter *
sorter_begin(int key_count, size_t memory, SortCoordinate coordinate)
{
    MemoryContext context =
        AllocSetContextCreate(CurrentMemoryContext, "irwi sorter", ALLOCSET_SMALL_SIZES);
    MemoryContext caller = MemoryContextSwitchTo(context);
    Sorter *sorter = palloc(sizeof(Sorter));
    TupleDesc columns = CreateTemplateTupleDesc(key_count + 1);
    AttrNumber keys[SORTER_MAX_KEYS];
    Oid operators[SORTER_MAX_KEYS], collations[SORTER_MAX_KEYS] = {InvalidOid};
    bool nulls_first[SORTER_MAX_KEYS] = {false};
    int kilobytes = (int) Max(Min(memory / 1024, PG_INT32_MAX), MIN_KILOBYTES);

    for (int i = 0; i < key_count; i++)
    {
        keys[i] = (AttrNumber) (i + 1);
        operators[i] = Int8LessOperator;
        TupleDescInitEntry(columns, keys[i], NULL, INT8OID, -1, 0);
    }
    TupleDescInitEntry(columns, (AttrNumber) (key_count + 1), NULL, BYTEAOID, -1, 0);
    *sorter = (Sorter){
        .context = context,
        .state = tuplesort_begin_heap(columns, key_count, keys, operators, collations, nulls_first,
                                      kilobytes, coordinate, TUPLESORT_NONE),
        .key_count = key_count,
        .input = MakeSingleTupleTableSlot(columns, &TTSOpsVirtual),
        .output = MakeSingleTupleTableSlot(columns, &TTSOpsMinimalTuple),
        .staging = palloc(VARHDRSZ),
    };
    MemoryContextSwitchTo(caller);
    return sorter;
}

void
sorter_add(Sorter *sorter, const int64 *keys, const void *data, size_t size)
{
    TupleTableSlot *slot = sorter->input;

    if (size > sorter->staging_size)
    {
        sorter->staging_size = 2 * size;
        sorter->staging = repalloc(sorter->staging, VARHDRSZ + sorter->staging_size);
    }
    SET_VARSIZE(sorter->staging, VARHDRSZ + size);
    if (size > 0)
        memcpy(VARDATA(sorter->staging), data, size);

    ExecClearTuple(slot);
    memset(slot->tts_isnull, false, (sorter->key_count + 1) * sizeof(bool));
    for (int i = 0; i < sorter->key_count; i++)
        slot->tts_values[i] = Int64GetDatum(keys[i]);
    slot->tts_values[sorter->key_count] = PointerGetDatum(sorter->staging);
    tuplesort_puttupleslot(sorter->state, ExecStoreVirtualTuple(slot));
}

/* Ends the input. Records with equal keys come out in no particular order. */
void
sorter_sort(Sorter *sorter)
{
    tuplesort_performsort(sorter->state);
}

bool
sorter_next(Sorter *sorter, SortRecord *record)
{
    TupleTableSlot *slot = sorter->output;

    if (!tuplesort_gettupleslot(sorter->state, true, false, slot, NULL))
        return false;
    slot_getallattrs(slot);
    for (int i = 0; i < sorter->key_count; i++)
        record->keys[i] = DatumGetInt64(slot->tts_values[i]);

    const bytea *data = (const bytea *) DatumGetPointer(slot->tts_values[sorter->key_count]);

    record->data = VARDATA_ANY(data);
    record->size = VARSIZE_ANY_EXHDR(data);
    return true;
}

/* Empties a sorter that is not parallel, for new input. */
void
sorter_reset(Sorter *sorter)
{
    ExecClearTuple(sorter->output);
    tuplesort_reset(sorter->state);
}

void
sorter_end(Sorter *sorter)
{
    tuplesort_end(sorter->state);
    MemoryContextDelete(sorter->context);
}
