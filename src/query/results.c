#include "query/results.h"

#include "access/tupmacs.h"
#include "catalog/pg_type_d.h"
#include "miscadmin.h"
#include "utils/lsyscache.h"

#include "core/keyed.h"
#include "core/unit.h"
#include "core/varint.h"
#include "util/result.h"
#include "util/spool.h"

#define MAX_COLUMNS 32

/* The rows of one id. It may have none. */
typedef struct IdRows
{
    int64 id;
    uint64 start;
    uint64 end;
    Datum name;
} IdRows;

#define ST_SORT sort_by_number
#define ST_ELEMENT_TYPE IdRows
#define ST_COMPARE(a, b) COMPARE((a)->id, (b)->id)
#define ST_CHECK_FOR_INTERRUPTS
#define ST_SCOPE static
#define ST_DEFINE
#include "lib/sort_template.h"

/* The values after the id follow, each aligned: a Datum, or the bytes that one points to. */
typedef struct HeldRow
{
    uint32 size; /* with this header */
    uint32 null_mask;
} HeldRow;

struct Results
{
    FunctionCallInfo fcinfo;
    const Target *target;
    TupleDesc columns;
    Oid id_type; /* as it is asked for, with domains resolved */
    void *domain_state;
    MemoryContext context;
    IdTest admits;
    void *admits_context;
    Spool rows;
    char *row; /* the one that is on its way into or out of the spool */
    int row_capacity;
    IdRows *ids;
    int count;
    int capacity;
};

static void
check_id_type(const Results *results)
{
    Oid stored = results->target->columns.id_type, asked = results->id_type;

    if (asked == stored || (is_integer_type(asked) && is_integer_type(stored)) ||
        (asked == VARCHAROID && stored == TEXTOID))
        return;

    const char *function = get_func_name(results->fcinfo->flinfo->fn_oid);

    ereport(ERROR, errcode(ERRCODE_DATATYPE_MISMATCH),
            errmsg("the ids of index \"%s\" have type %s, not %s",
                   RelationGetRelationName(results->target->index), format_type_be(stored),
                   format_type_be(asked)),
            errhint("Call %s%s(NULL::%s, ...).", function, results->fcinfo->nargs == 2 ? "_as" : "",
                    format_type_be(stored)));
}

/* The index must have an id. result_begin must have been called. */
Results *
results_begin(FunctionCallInfo fcinfo, const Target *target)
{
    Results *results = palloc(sizeof(Results));
    TupleDesc columns = ((ReturnSetInfo *) fcinfo->resultinfo)->setDesc;

    *results = (Results){.fcinfo = fcinfo,
                         .target = target,
                         .columns = columns,
                         .id_type = getBaseType(TupleDescAttr(columns, 0)->atttypid),
                         .context = CurrentMemoryContext};
    check_id_type(results);
    spool_init(&results->rows, (size_t) work_mem * 1024 / 2);
    return results;
}

/* From now on, the rows of ids that fail the test are dropped. NULL admits all. */
void
results_restrict(Results *results, IdTest admits, void *context)
{
    results->admits = admits;
    results->admits_context = context;
}

static bool
is_admitted(const Results *results, Datum id)
{
    return results->admits == NULL || results->admits(results->admits_context, id);
}

static void
give_row(Results *results, Datum *values, uint32 null_mask)
{
    Oid declared = TupleDescAttr(results->columns, 0)->atttypid;

    if (declared != results->id_type)
        domain_check(values[0], false, declared, &results->domain_state, results->context);
    result_add(results->fcinfo, values, null_mask);
}

static Datum
integer_datum(int64 id, Oid type)
{
    if (type == INT8OID)
        return Int64GetDatum(id);
    return DirectFunctionCall1(type == INT4OID ? int84 : int82, Int64GetDatum(id));
}

/* Has results_end check the id's name, though it has no row. */
void
results_mention(Results *results, int64 id)
{
    if (is_integer_type(results->id_type) ||
        (results->count > 0 && results->ids[results->count - 1].id == id))
        return;

    MemoryContext caller = MemoryContextSwitchTo(results->context);

    results->ids =
        array_reserve(results->ids, &results->capacity, results->count + 1, sizeof(IdRows));
    results->ids[results->count++] = (IdRows){id, results->rows.size, results->rows.size};
    MemoryContextSwitchTo(caller);
}

static void
reserve_row(Results *results, size_t size)
{
    MemoryContext caller = MemoryContextSwitchTo(results->context);

    results->row = array_reserve(results->row, &results->row_capacity, (int) size, 1);
    MemoryContextSwitchTo(caller);
}

/* Of a value that is held at `bytes`. */
static size_t
held_size(Form_pg_attribute column, const char *bytes)
{
    return column->attbyval ? sizeof(Datum) : att_addlength_pointer(0, column->attlen, bytes);
}

static void
hold_row(Results *results, const Datum *values, uint32 null_mask)
{
    size_t size = sizeof(HeldRow);

    reserve_row(results, size);
    for (int i = 1; i < results->columns->natts; i++)
    {
        if (null_mask >> i & 1)
            continue;

        Form_pg_attribute column = TupleDescAttr(results->columns, i);
        const char *bytes =
            column->attbyval ? (const char *) &values[i] : DatumGetPointer(values[i]);
        size_t length = held_size(column, bytes);

        reserve_row(results, size + MAXALIGN(length));
        memcpy(results->row + size, bytes, length);
        size += MAXALIGN(length);
    }
    *(HeldRow *) results->row = (HeldRow){size, null_mask};
    spool_append(&results->rows, results->row, size);
}

/* The first value is set here. Bit i of `null_mask` makes column i NULL. */
void
results_add(Results *results, int64 id, Datum *values, uint32 null_mask)
{
    if (!is_integer_type(results->id_type))
    {
        results_mention(results, id);
        hold_row(results, values, null_mask);
        results->ids[results->count - 1].end = results->rows.size;
    }
    else if (is_admitted(results, Int64GetDatum(id)))
    {
        values[0] = integer_datum(id, results->id_type);
        give_row(results, values, null_mask);
    }
}

/* Returns the offset of the next row. */
static uint64
give_held_row(Results *results, Datum id, uint64 offset)
{
    HeldRow row;
    Datum values[MAX_COLUMNS];
    const char *at = results->row;

    spool_read(&results->rows, offset, &row, sizeof(row));
    spool_read(&results->rows, offset + sizeof(row), results->row, row.size - sizeof(row));
    values[0] = id;
    for (int i = 1; i < results->columns->natts; i++)
    {
        if (row.null_mask >> i & 1)
            continue;

        Form_pg_attribute column = TupleDescAttr(results->columns, i);

        values[i] = column->attbyval ? *(const Datum *) at : PointerGetDatum(at);
        at += MAXALIGN(held_size(column, at));
    }
    give_row(results, values, row.null_mask);
    return offset + row.size;
}

/* False if a number stands for two names. */
static bool
find_names(Results *results, const Names *names)
{
    int64 numbers[NAMES_AT_ONCE];
    Datum found[NAMES_AT_ONCE];

    sort_by_number(results->ids, results->count);
    for (int done = 0; done < results->count; done += NAMES_AT_ONCE)
    {
        int count = Min(results->count - done, NAMES_AT_ONCE);

        for (int i = 0; i < count; i++)
            numbers[i] = results->ids[done + i].id;
        if (!names_resolve(names, results->target->columns.id_type, numbers, count, found))
            return false;
        for (int i = 0; i < count; i++)
            results->ids[done + i].name = found[i];
    }
    return true;
}

/* A rank's value is a place among the results' ids. */
static Text
name_of_rank(const Results *results, const Keyed *rank)
{
    return name_of_datum(results->ids[rank->value].name, results->target->columns.id_type);
}

/* How many bytes the names begin with alike. */
static int
common_prefix(const Results *results, const Keyed *ranks, int count)
{
    Text first = name_of_rank(results, &ranks[0]);
    int size = first.size;

    for (int i = 1; i < count && size > 0; i++)
    {
        Text name = name_of_rank(results, &ranks[i]);

        CHECK_FOR_INTERRUPTS();
        size = Min(size, name.size);
        while (memcmp(name.bytes, first.bytes, size) != 0)
            size--;
    }
    return size;
}

/* Eight bytes in their order. Zeros can fill up, since text has none and uuids have one length. */
static int64
key_of(Text name, int skipped)
{
    uint64 key = 0;

    if (name.size - skipped >= (int) sizeof(key))
        key = __builtin_bswap64(load_word((const uint8 *) name.bytes + skipped));
    else
        for (int i = skipped; i < name.size; i++)
            key |= (uint64) (uint8) name.bytes[i] << (56 - 8 * (i - skipped));
    return (int64) (key ^ SIGN_BIT);
}

/*
 * By bytes, as a collation's order would cost more than the search. All keys tie only if a damaged
 * roster has one name twice.
 */
static void
sort_by_name(const Results *results, Keyed *ranks, int count)
{
    int skipped = common_prefix(results, ranks, count);

    for (int i = 0; i < count; i++)
    {
        CHECK_FOR_INTERRUPTS();
        ranks[i].key = key_of(name_of_rank(results, &ranks[i]), skipped);
    }
    keyed_sort(ranks, count);
    for (int first = 0, end = 1; first < count; first = end++)
    {
        while (end < count && ranks[end].key == ranks[first].key)
            end++;
        if (end - first > 1 && end - first < count)
            sort_by_name(results, ranks + first, end - first);
    }
}

/* The ids that have rows. */
static int
rank_by_name(const Results *results, Keyed *ranks)
{
    int count = 0;

    for (int i = 0; i < results->count; i++)
    {
        if (results->ids[i].start == results->ids[i].end)
            continue;
        if (results->ids[i].name == 0)
            ereport(ERROR, errcode(ERRCODE_INDEX_CORRUPTED),
                    errmsg("index \"%s\" is damaged: an id is not in the roster",
                           RelationGetRelationName(results->target->index)),
                    errhint("Please REINDEX it."));
        ranks[count++].value = i;
    }
    if (count > 1)
        sort_by_name(results, ranks, count);
    return count;
}

static void
give_held_rows(Results *results)
{
    Keyed *ranks = palloc_extended(results->count * sizeof(Keyed), MCXT_ALLOC_HUGE);
    int count = rank_by_name(results, ranks);

    for (int i = 0; i < count; i++)
    {
        const IdRows *rows = &results->ids[ranks[i].value];

        CHECK_FOR_INTERRUPTS();
        if (!is_admitted(results, rows->name))
            continue;
        for (uint64 offset = rows->start; offset < rows->end;)
        {
            CHECK_FOR_INTERRUPTS();
            offset = give_held_row(results, rows->name, offset);
        }
    }
}

/*
 * Gives out what was held back. If a number stands for two names, gives nothing and returns false;
 * the results are then empty, and may be filled again.
 */
bool
results_end(Results *results, const Names *names)
{
    bool is_clear = find_names(results, names);

    if (is_clear)
        give_held_rows(results);
    spool_free(&results->rows);
    results->count = 0;
    return is_clear;
}
