#include "query/results.h"

#include "access/htup_details.h"
#include "catalog/pg_type_d.h"
#include "miscadmin.h"
#include "port/pg_bswap.h"
#include "utils/lsyscache.h"

#include "core/base.h"
#include "util/result.h"
#include "util/spool.h"

#define NAMES_AT_ONCE 1000

/* The rows of one id. It may have none. */
typedef struct IdRows
{
    int64 id;
    uint64 start;
    uint64 end;
    Text name;
} IdRows;

#define ST_SORT sort_by_number
#define ST_ELEMENT_TYPE IdRows
#define ST_COMPARE(a, b) COMPARE((a)->id, (b)->id)
#define ST_CHECK_FOR_INTERRUPTS
#define ST_SCOPE static
#define ST_DEFINE
#include "lib/sort_template.h"

/* The key is the first bytes in which names may differ. */
typedef struct Ranked
{
    uint64 key;
    const IdRows *rows;
} Ranked;

#define ST_SORT sort_by_name
#define ST_ELEMENT_TYPE Ranked
#define ST_COMPARE(a, b)                                                                           \
    ((a)->key != (b)->key ? COMPARE((a)->key, (b)->key)                                            \
                          : name_compare((a)->rows->name, (b)->rows->name))
#define ST_CHECK_FOR_INTERRUPTS
#define ST_SCOPE static
#define ST_DEFINE
#include "lib/sort_template.h"

struct Results
{
    FunctionCallInfo fcinfo;
    const Target *target;
    TupleDesc columns;
    Oid id_type; /* as it is asked for, with domains resolved */
    void *domain_state;
    MemoryContext context;
    Spool rows; /* each a size and a tuple, with NULL for the id */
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

/* The first value is set here. Bit i of `null_mask` makes column i NULL. */
void
results_add(Results *results, int64 id, Datum *values, uint32 null_mask)
{
    bool nulls[32];

    if (is_integer_type(results->id_type))
    {
        values[0] = integer_datum(id, results->id_type);
        give_row(results, values, null_mask);
        return;
    }
    results_mention(results, id);
    for (int i = 0; i < results->columns->natts; i++)
        nulls[i] = i == 0 || (null_mask >> i & 1);

    HeapTuple row = heap_form_tuple(results->columns, values, nulls);

    spool_append(&results->rows, &row->t_len, sizeof(row->t_len));
    spool_append(&results->rows, row->t_data, row->t_len);
    results->ids[results->count - 1].end = results->rows.size;
    pfree(row);
}

/* Returns the offset of the next row. */
static uint64
give_held_row(Results *results, Datum id, uint64 offset)
{
    HeapTupleData row = {0};
    Datum values[32];
    bool nulls[32];
    uint32 null_mask = 0;

    spool_read(&results->rows, offset, &row.t_len, sizeof(row.t_len));
    row.t_data = palloc(row.t_len);
    spool_read(&results->rows, offset + sizeof(row.t_len), row.t_data, row.t_len);
    heap_deform_tuple(&row, results->columns, values, nulls);
    values[0] = id;
    for (int i = 1; i < results->columns->natts; i++)
        null_mask |= (uint32) nulls[i] << i;
    give_row(results, values, null_mask);
    pfree(row.t_data);
    return offset + sizeof(row.t_len) + row.t_len;
}

/* False if a number stands for two names. */
static bool
find_names(Results *results, const Names *names)
{
    int64 numbers[NAMES_AT_ONCE];
    Text found[NAMES_AT_ONCE];

    sort_by_number(results->ids, results->count);
    for (int done = 0; done < results->count; done += NAMES_AT_ONCE)
    {
        int count = Min(results->count - done, NAMES_AT_ONCE);

        for (int i = 0; i < count; i++)
            numbers[i] = results->ids[done + i].id;
        if (!names_resolve(names, numbers, count, found))
            return false;
        for (int i = 0; i < count; i++)
            results->ids[done + i].name = found[i];
    }
    return true;
}

/* How many bytes all names begin with alike. */
static int
common_prefix(const Ranked *ranked, int count)
{
    int size = count > 0 ? ranked[0].rows->name.size : 0;

    for (int i = 1; i < count; i++)
    {
        Text name = ranked[i].rows->name;

        size = Min(size, name.size);
        while (memcmp(name.bytes, ranked[0].rows->name.bytes, size) != 0)
            size--;
    }
    return size;
}

static uint64
key_of(Text name, int skipped)
{
    uint64 key = 0;

    memcpy(&key, name.bytes + skipped, Min(name.size - skipped, (int) sizeof(key)));
    return pg_ntoh64(key);
}

/* The ids that have rows. By bytes, as a collation's order would cost more than the search. */
static int
rank_by_name(const Results *results, Ranked *ranked)
{
    int count = 0;

    for (const IdRows *rows = results->ids; rows < results->ids + results->count; rows++)
    {
        if (rows->start == rows->end)
            continue;
        if (rows->name.bytes == NULL)
            ereport(ERROR, errcode(ERRCODE_INDEX_CORRUPTED),
                    errmsg("index \"%s\" is damaged: an id is not in the roster",
                           RelationGetRelationName(results->target->index)),
                    errhint("Please REINDEX it."));
        ranked[count++].rows = rows;
    }

    int skipped = common_prefix(ranked, count);

    for (int i = 0; i < count; i++)
        ranked[i].key = key_of(ranked[i].rows->name, skipped);
    sort_by_name(ranked, count);
    return count;
}

static void
give_held_rows(Results *results)
{
    Ranked *ranked = palloc_extended(results->count * sizeof(Ranked), MCXT_ALLOC_HUGE);
    int count = rank_by_name(results, ranked);

    for (int i = 0; i < count; i++)
    {
        const IdRows *rows = ranked[i].rows;
        Datum id = name_datum(rows->name, results->target->columns.id_type);

        for (uint64 offset = rows->start; offset < rows->end;)
        {
            CHECK_FOR_INTERRUPTS();
            offset = give_held_row(results, id, offset);
        }
        pfree(DatumGetPointer(id));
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
