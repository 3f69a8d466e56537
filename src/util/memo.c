/*
 * There is one memo for the backend, so the partitions of a table, or a scan and its recheck, share
 * their results. It is emptied when the transaction ends: only that long does a TOAST pointer
 * surely stand for one value.
 */
#include "util/memo.h"

#include "common/hashfn.h"
#include "lib/ilist.h"
#include "miscadmin.h"
#include "utils/lsyscache.h"
#include "utils/memutils.h"

#define BUCKETS 1024
#define MOST_ENTRIES 4096

/*
 * The outer side of a join seldom comes back to a value, and keeping all would only touch fresh
 * memory. So the memo starts small, and grows whenever a forgotten result is asked for again.
 */
#define FIRST_ENTRIES 32
#define ENTRIES_FOR_A_REGRET 4

/* Or work_mem, if that is more. */
#define MOST_KILOBYTES (32 * 1024)

/* So many entries stay whatever their size, so that the largest regions are remembered too. */
#define FEWEST_ENTRIES 4

/* An argument that is itself a result was asked for a moment ago, so it is among so many. */
#define RECENT_ENTRIES 8

/* With less to read, a function is about as quick as the memo. */
#define SMALL_ARGUMENTS 256

/* Of each end of an argument, so many bytes are hashed. */
#define HASHED_BYTES 96

#define MOST_ARGUMENTS 16

/* What stands for an argument. It has no padding, so marks are compared as bytes. */
typedef struct Mark
{
    uint64 source; /* the serial number of the result that the argument lies in, or 0 */
    uint64 word;   /* its offset there, or the argument itself if that is passed by value */
    uint64 size;   /* of the bytes that stand for it otherwise */
    Oid type;
    uint32 is_null;
} Mark;

typedef struct Key
{
    PGFunction function;
    int count;
    bool is_large;
    Mark marks[MOST_ARGUMENTS];
    const char *bytes[MOST_ARGUMENTS];
} Key;

/* Followed by the result, and then by the bytes of the key. */
typedef struct Entry
{
    dlist_node by_age;
    dlist_node in_bucket;
    uint64 serial;
    int64 holders; /* the memo, and each call whose memory context has not been reset */
    size_t size;
    uint32 hash;
    Key key;
} Entry;

static struct
{
    MemoryContext context;
    dlist_head by_age; /* the latest used first */
    dlist_head buckets[BUCKETS];
    uint32 forgotten[MOST_ENTRIES]; /* hashes */
    int count;
    int added_room; /* in entries */
    size_t size;
    uint64 last_serial;
    bool awaits_end;
} memo;

static char *
entry_result(Entry *entry)
{
    return (char *) entry + MAXALIGN(sizeof(Entry));
}

static void
release(void *argument)
{
    Entry *entry = argument;

    entry->holders--;
    if (entry->holders == 0)
        pfree(entry);
}

static void
forget_oldest(void)
{
    Entry *entry = dlist_tail_element(Entry, by_age, &memo.by_age);

    dlist_delete(&entry->by_age);
    dlist_delete(&entry->in_bucket);
    memo.forgotten[entry->hash % MOST_ENTRIES] = entry->hash;
    memo.count--;
    memo.size -= entry->size;
    release(entry);
}

static void
forget_all(void *unused)
{
    while (memo.count > 0)
        forget_oldest();
    memset(memo.forgotten, 0, sizeof(memo.forgotten));
    memo.added_room = 0;
    memo.awaits_end = false;
}

static void
call_at_reset(MemoryContext context, MemoryContextCallbackFunction function, void *argument)
{
    MemoryContextCallback *callback = MemoryContextAlloc(context, sizeof(MemoryContextCallback));

    *callback = (MemoryContextCallback){.func = function, .arg = argument};
    MemoryContextRegisterResetCallback(context, callback);
}

static void
open_memo(void)
{
    if (memo.context == NULL)
        memo.context = AllocSetContextCreate(TopMemoryContext, "irwi memo", ALLOCSET_DEFAULT_SIZES);
    if (!memo.awaits_end)
        call_at_reset(TopTransactionContext, forget_all, NULL);
    memo.awaits_end = true;
}

/* Results never change, so a place in one tells as much as the bytes there. */
static bool
mark_by_source(Mark *mark, const char *pointer)
{
    dlist_iter iter;
    int seen = 0;

    dlist_foreach(iter, &memo.by_age)
    {
        Entry *entry = dlist_container(Entry, by_age, iter.cur);
        uintptr_t offset = (uintptr_t) pointer - (uintptr_t) entry_result(entry);

        if (offset < VARSIZE(entry_result(entry)))
        {
            mark->source = entry->serial;
            mark->word = offset;
            return true;
        }
        if (++seen == RECENT_ENTRIES)
            break;
    }
    return false;
}

static void
add_bytes(Key *key, Oid type, const char *bytes, size_t size)
{
    Mark *mark = &key->marks[key->count];

    *mark = (Mark){.type = type};
    key->bytes[key->count++] = bytes;
    key->is_large |= size > SMALL_ARGUMENTS;
    if (size <= SMALL_ARGUMENTS || !mark_by_source(mark, bytes))
        mark->size = size;
}

static void
add_varlena(Key *key, Oid type, Datum value)
{
    const char *bytes = DatumGetPointer(value);

    /* A pointer to memory may lead to something else next time. */
    if (VARATT_IS_EXTERNAL(bytes) && !VARATT_IS_EXTERNAL_ONDISK(bytes))
        bytes = (const char *) PG_DETOAST_DATUM(value);
    key->is_large |= VARATT_IS_EXTERNAL(bytes) || VARATT_IS_COMPRESSED(bytes);
    add_bytes(key, type, bytes, VARSIZE_ANY(bytes));
}

static void
add_argument(Key *key, NullableDatum argument, Oid type)
{
    int16 length;
    bool by_value;

    get_typlenbyval(type, &length, &by_value);
    if (argument.isnull)
        key->marks[key->count++] = (Mark){.type = type, .is_null = true};
    else if (by_value)
        key->marks[key->count++] = (Mark){.word = argument.value, .type = type};
    else if (length == -1)
        add_varlena(key, type, argument.value);
    else
    {
        const char *bytes = DatumGetPointer(argument.value);

        add_bytes(key, type, bytes, length > 0 ? (size_t) length : strlen(bytes));
    }
}

static uint32
hash_more(uint32 hash, const void *bytes, size_t size)
{
    return hash_combine(hash, hash_bytes(bytes, (int) size));
}

static uint32
hash_key(const Key *key)
{
    uint32 hash = hash_more(0, key->marks, key->count * sizeof(Mark));

    for (int i = 0; i < key->count; i++)
    {
        size_t size = key->marks[i].size;

        if (size > 0)
            hash = hash_more(hash, key->bytes[i], Min(size, HASHED_BYTES));
        if (size > HASHED_BYTES)
            hash = hash_more(hash, key->bytes[i] + size - HASHED_BYTES, HASHED_BYTES);
    }
    return hash;
}

static bool
keys_equal(const Key *a, const Key *b)
{
    if (a->function != b->function || a->count != b->count ||
        memcmp(a->marks, b->marks, a->count * sizeof(Mark)) != 0)
        return false;
    for (int i = 0; i < a->count; i++)
        if (a->marks[i].size > 0 && memcmp(a->bytes[i], b->bytes[i], a->marks[i].size) != 0)
            return false;
    return true;
}

static Entry *
find_entry(const Key *key, uint32 hash)
{
    dlist_iter iter;

    dlist_foreach(iter, &memo.buckets[hash % BUCKETS])
    {
        Entry *entry = dlist_container(Entry, in_bucket, iter.cur);

        if (entry->hash == hash && keys_equal(&entry->key, key))
            return entry;
    }
    return NULL;
}

static Entry *
copy_entry(const Key *key, uint32 hash, const struct varlena *result)
{
    size_t size = MAXALIGN(sizeof(Entry)) + VARSIZE(result);

    for (int i = 0; i < key->count; i++)
        size += key->marks[i].size;

    Entry *entry = MemoryContextAllocHuge(memo.context, size);
    char *to = entry_result(entry) + VARSIZE(result);

    memo.last_serial++;
    *entry =
        (Entry){.serial = memo.last_serial, .holders = 1, .size = size, .hash = hash, .key = *key};
    memcpy(entry_result(entry), result, VARSIZE(result));
    for (int i = 0; i < key->count; i++)
        if (key->marks[i].size > 0)
        {
            entry->key.bytes[i] = memcpy(to, key->bytes[i], key->marks[i].size);
            to += key->marks[i].size;
        }
    return entry;
}

static bool
is_overfull(void)
{
    size_t room = (size_t) Max(MOST_KILOBYTES, work_mem) * 1024;

    return memo.count > FIRST_ENTRIES + memo.added_room ||
           (memo.size > room && memo.count > FEWEST_ENTRIES);
}

static Entry *
add_entry(const Key *key, uint32 hash, Datum result)
{
    open_memo();

    Entry *entry = copy_entry(key, hash, PG_DETOAST_DATUM(result));

    if (memo.forgotten[hash % MOST_ENTRIES] == hash)
        memo.added_room = Min(memo.added_room + ENTRIES_FOR_A_REGRET, MOST_ENTRIES - FIRST_ENTRIES);
    dlist_push_head(&memo.by_age, &entry->by_age);
    dlist_push_head(&memo.buckets[hash % BUCKETS], &entry->in_bucket);
    memo.count++;
    memo.size += entry->size;
    while (is_overfull())
        forget_oldest();
    return entry;
}

static Datum
recall(const Key *key, FunctionCallInfo fcinfo)
{
    if (!key->is_large)
        return key->function(fcinfo);

    uint32 hash = hash_key(key);
    Entry *entry = find_entry(key, hash);

    if (entry == NULL)
    {
        Datum result = key->function(fcinfo);

        if (fcinfo->isnull)
            return result;
        entry = add_entry(key, hash, result);
    }
    dlist_move_head(&memo.by_age, &entry->by_age);
    call_at_reset(CurrentMemoryContext, release, entry);
    entry->holders++;
    return PointerGetDatum(entry_result(entry));
}

/* Not an initializer: most of a key is never used, and this runs for every row. */
static void
begin_key(Key *key, PGFunction function)
{
    key->function = function;
    key->count = 0;
    key->is_large = false;
}

/* Calls a function with the arguments of a call from SQL. Nothing else may decide its result. */
Datum
memo_call(PGFunction function, FunctionCallInfo fcinfo)
{
    Key key;

    begin_key(&key, function);
    for (int i = 0; i < PG_NARGS(); i++)
    {
        Oid type = get_fn_expr_argtype(fcinfo->flinfo, i);

        if (!OidIsValid(type) || i == MOST_ARGUMENTS)
            return function(fcinfo);
        add_argument(&key, fcinfo->args[i], type);
    }
    return recall(&key, fcinfo);
}

/* Calls a function of one varlena, as DirectFunctionCall1 would. */
const void *
memo_convert(PGFunction function, Datum varlena)
{
    LOCAL_FCINFO(fcinfo, 1);
    Key key;

    InitFunctionCallInfoData(*fcinfo, NULL, 1, InvalidOid, NULL, NULL);
    fcinfo->args[0] = (NullableDatum){.value = varlena};
    begin_key(&key, function);
    add_varlena(&key, InvalidOid, varlena);
    return DatumGetPointer(recall(&key, fcinfo));
}

static Datum
detoast(PG_FUNCTION_ARGS)
{
    PG_RETURN_POINTER(PG_GETARG_VARLENA_P(0));
}

/* PG_DETOAST_DATUM for a value that many rows may meet. */
const void *
memo_detoast(Datum varlena)
{
    const char *bytes = DatumGetPointer(varlena);

    if (VARATT_IS_EXTERNAL_ONDISK(bytes) || VARATT_IS_COMPRESSED(bytes))
        return memo_convert(detoast, varlena);
    return PG_DETOAST_DATUM(varlena);
}
