#include "types/input.h"

#include "miscadmin.h"
#include "nodes/nodes.h"

/* Anything else, such as a timeout or a lack of memory, stays an error. */
static bool
is_about_the_input(int code)
{
    return ERRCODE_TO_CATEGORY(code) == ERRCODE_DATA_EXCEPTION ||
           code == ERRCODE_PROGRAM_LIMIT_EXCEEDED;
}

/* Raising an error zeroes the counts that hold off interrupts, so they are put back. */
static Datum
read_softly(FunctionCallInfo fcinfo, Datum (*read)(const char *input))
{
    const uint32 interrupts_held = InterruptHoldoffCount, cancels_held = QueryCancelHoldoffCount;
    MemoryContext caller = CurrentMemoryContext;
    volatile Datum value = 0;

    PG_TRY();
    {
        value = read(PG_GETARG_CSTRING(0));
    }
    PG_CATCH();
    {
        if (!is_about_the_input(geterrcode()))
            PG_RE_THROW();
        MemoryContextSwitchTo(caller);

        ErrorData *error = CopyErrorData();

        FlushErrorState();
        InterruptHoldoffCount = interrupts_held;
        QueryCancelHoldoffCount = cancels_held;
        save_soft_error(fcinfo, error);
    }
    PG_END_TRY();
    return value;
}

Datum
read_input(FunctionCallInfo fcinfo, Datum (*read)(const char *input))
{
    return wants_soft_errors(fcinfo) ? read_softly(fcinfo, read) : read(PG_GETARG_CSTRING(0));
}
