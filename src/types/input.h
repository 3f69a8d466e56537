/* Input functions, with the soft errors that pg_input_is_valid and COPY's ON_ERROR ask for. */
#ifndef IRWI_TYPES_INPUT_H
#define IRWI_TYPES_INPUT_H

#include "compat.h"

/*
 * Begins the definition of an input function, whose body reads `input`. Its errors may be caught
 * without a subtransaction, so it must take nothing but memory: no lock, pin or file.
 */
#define INPUT_FUNCTION(name)                                                                       \
    static Datum name##_body(const char *input);                                                   \
    SQL_FUNCTION(name)                                                                             \
    {                                                                                              \
        return read_input(fcinfo, name##_body);                                                    \
    }                                                                                              \
    static Datum name##_body(const char *input)

extern Datum read_input(FunctionCallInfo fcinfo, Datum (*read)(const char *input));

#endif
