/*
 * Fuzzes input functions inside a server. What one accepts must come back unchanged from its text
 * and from its binary form; what it refuses must get a proper SQLSTATE.
 */
#include "compat.h"

#include "access/xact.h"
#include "catalog/pg_type_d.h"
#include "mb/pg_wchar.h"
#include "utils/array.h"
#include "utils/builtins.h"
#include "utils/datum.h"
#include "utils/lsyscache.h"
#include "utils/memutils.h"
#include "utils/resowner.h"

#include "allocate.h"
#include "fuzzer.h"

PG_MODULE_MAGIC;

typedef Datum (*Reader)(const char *bytes, int size);

/* What is being fuzzed. */
static struct
{
    Reader read;
    Oid function; /* for read_by_function */
    Oid input, output, receive, send;
    int16 length;
} subject;

static Datum
read_text(const char *bytes, int size)
{
    return OidInputFunctionCall(subject.input, unconstify(char *, bytes), InvalidOid, -1);
}

static Datum
read_binary(const char *bytes, int size)
{
    StringInfoData message = {.data = unconstify(char *, bytes), .len = size, .maxlen = size};

    return OidReceiveFunctionCall(subject.receive, &message, InvalidOid, -1);
}

static Datum
read_by_function(const char *bytes, int size)
{
    return OidFunctionCall1(subject.function, CStringGetTextDatum(bytes));
}

static void
check_round_trips(Datum accepted)
{
    if (subject.length < 0)
        accepted = PointerGetDatum(PG_DETOAST_DATUM(accepted));

    Size size = datumGetSize(accepted, false, subject.length);
    Datum value = PointerGetDatum(memcpy(palloc(size), DatumGetPointer(accepted), size));
    char *printed = OidOutputFunctionCall(subject.output, value);
    bytea *sent = OidSendFunctionCall(subject.send, value);

    if (!datumIsEqual(value, read_text(printed, 0), false, subject.length))
        fuzzer_fail(psprintf("the value differs from that of its text, %s", printed));
    if (!datumIsEqual(value, read_binary(VARDATA(sent), VARSIZE(sent) - VARHDRSZ), false,
                      subject.length))
        fuzzer_fail("the value differs from that of its binary form");
}

static bool
is_accepted(const char *bytes, int size)
{
    MemoryContext caller = CurrentMemoryContext;
    volatile bool accepted = false;

    PG_TRY();
    {
        Datum value = subject.read(bytes, size);

        accepted = true;
        check_round_trips(value);
    }
    PG_CATCH();
    {
        MemoryContextSwitchTo(caller);

        const ErrorData *error = CopyErrorData();

        if (accepted || error->sqlerrcode == ERRCODE_INTERNAL_ERROR)
            fuzzer_fail(psprintf("%s: %s", accepted ? "no round trip" : "XX000", error->message));
        if (!pg_verifymbstr(error->message, strlen(error->message), true))
            fuzzer_fail("the error message cuts a character in two");
        FlushErrorState();
    }
    PG_END_TRY();
    return accepted;
}

/* The subtransaction takes along whatever a case leaves behind. */
static bool
try_input(const char *bytes, int size)
{
    MemoryContext caller = CurrentMemoryContext;
    ResourceOwner owner = CurrentResourceOwner;

    /* The server lets no such text in. */
    if (subject.read != read_binary && !pg_verifymbstr(bytes, size, true))
        return false;
    BeginInternalSubTransaction(NULL);
    MemoryContextSwitchTo(CurTransactionContext);
    allocations_begin();

    bool accepted = is_accepted(bytes, size);

    RollbackAndReleaseCurrentSubTransaction();
    allocations_end();
    MemoryContextSwitchTo(caller);
    CurrentResourceOwner = owner;
    return accepted;
}

static void
choose_subject(Oid function)
{
    Oid type = get_func_rettype(function), parameter;
    bool is_varlena;

    getTypeInputInfo(type, &subject.input, &parameter);
    getTypeOutputInfo(type, &subject.output, &is_varlena);
    getTypeBinaryInputInfo(type, &subject.receive, &parameter);
    getTypeBinaryOutputInfo(type, &subject.send, &is_varlena);
    subject.length = get_typlen(type);
    subject.function = function;
    subject.read = function == subject.input     ? read_text
                   : function == subject.receive ? read_binary
                                                 : read_by_function;
}

/*
 * fuzz(function, examples, seed, seconds), for a type's input or receive function or for any
 * function from text to a type. The examples are text in each case.
 */
SQL_FUNCTION(fuzz)
{
    ArrayIterator examples = array_create_iterator(PG_GETARG_ARRAYTYPE_P(1), 0, NULL);
    Datum example;
    bool is_null;

    choose_subject(PG_GETARG_OID(0));
    while (array_iterate(examples, &example, &is_null))
    {
        if (subject.read == read_binary)
            example = PointerGetDatum(
                OidSendFunctionCall(subject.send, read_text(TextDatumGetCString(example), 0)));
        fuzzer_add_example(VARDATA_ANY(DatumGetPointer(example)),
                           VARSIZE_ANY_EXHDR(DatumGetPointer(example)));
    }
    random_seed(PG_GETARG_INT64(2));
    fuzzer_run(get_func_name(subject.function), try_input, subject.read != read_binary,
               PG_GETARG_FLOAT8(3));
    PG_RETURN_VOID();
}
