/*
 * The names behind the numbers of one search, where ids are text or uuids.
 *
 * A search of indexes goes by their rosters' numbers. Those are exact within one index, but two
 * partitions could give one number to two names, or two numbers to one. Either is as good as never
 * seen, so it is only looked out for; the search is then done by SELECTs, which number the names
 * as they meet them.
 */
#ifndef IRWI_QUERY_NAMES_H
#define IRWI_QUERY_NAMES_H

#include "compat.h"

#include "nodes/pg_list.h"

#include "util/interner.h"

/* For names_resolve. */
#define NAMES_AT_ONCE 1000

typedef struct Names
{
    List *trees; /* whose units a search of indexes came to */

    /* What SELECTs have met. A name's number is its place, plus one. */
    Interner *numbers;
    Text *met;
    int count;
    int capacity;
} Names;

extern Names names_for_selects(void);
extern int64 names_find(Names *names, Text name);
extern int64 names_add(Names *names, Text name);
extern bool names_resolve(const Names *names, Oid type, const int64 *numbers, int count,
                          Datum *found);

#endif
