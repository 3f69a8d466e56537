/* Remembers a number for each of a set of byte strings. */
#ifndef IRWI_UTIL_INTERNER_H
#define IRWI_UTIL_INTERNER_H

#include "compat.h"

#include "utils/builtins.h"

/* Bytes that belong to someone else. NULL `bytes` is SQL's NULL. */
typedef struct Text
{
    const char *bytes;
    int size;
} Text;

#define TEXT_NULL ((Text){NULL, 0})

typedef struct Interner Interner;

static inline bool
text_equal(Text a, Text b)
{
    if (a.bytes == NULL || b.bytes == NULL)
        return a.bytes == b.bytes;
    return a.size == b.size && memcmp(a.bytes, b.bytes, a.size) == 0;
}

/* The bytes of a text value, detoasted in the current memory context if need be. */
static inline Text
text_of_datum(Datum datum)
{
    const text *value = DatumGetTextPP(datum);

    return (Text){VARDATA_ANY(value), (int) VARSIZE_ANY_EXHDR(value)};
}

/* A copy as a text value. */
static inline Datum
text_datum(Text value)
{
    return PointerGetDatum(cstring_to_text_with_len(value.bytes, value.size));
}

extern Interner *interner_create(void);
extern uint32 interner_find(Interner *interner, Text key);
extern Text interner_add(Interner *interner, Text key, uint32 number);
extern size_t interner_memory(const Interner *interner);
extern void interner_clear(Interner *interner);

#endif
