/* Running a sequential query on what a SQL function was given. */
#ifndef IRWI_QUERY_SEQUENTIAL_H
#define IRWI_QUERY_SEQUENTIAL_H

#include "search/search.h"
#include "query/target.h"

extern void sequential_search(const Target *target, Steps steps, const Answer *answer,
                              Trace *trace);

#endif
