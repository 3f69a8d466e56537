/*
 * Remembers the latest results of pure functions, so that a large value from a joined row is
 * detoasted or converted once, not for every row that it meets.
 *
 * A result is a varlena that is shared: it must be neither changed nor freed. Like a palloc'd one,
 * it lasts until the memory context that was current at the call is reset.
 */
#ifndef IRWI_UTIL_MEMO_H
#define IRWI_UTIL_MEMO_H

#include "compat.h"

/* Begins the definition of an immutable SQL function that returns a varlena and is remembered. */
#define MEMO_FUNCTION(name)                                                                        \
    static Datum name##_body(PG_FUNCTION_ARGS);                                                    \
    SQL_FUNCTION(name)                                                                             \
    {                                                                                              \
        return memo_call(name##_body, fcinfo);                                                     \
    }                                                                                              \
    static Datum name##_body(PG_FUNCTION_ARGS)

extern Datum memo_call(PGFunction function, FunctionCallInfo fcinfo);
extern const void *memo_convert(PGFunction function, Datum varlena);
extern const void *memo_detoast(Datum varlena);

#endif
