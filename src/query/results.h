/*
 * The rows of a sequential function, whose first column is the id. Those of one id come together.
 * If numbers stand for names, the rows are held back, and go out in the order of the names' bytes.
 */
#ifndef IRWI_QUERY_RESULTS_H
#define IRWI_QUERY_RESULTS_H

#include "query/names.h"
#include "query/target.h"

typedef struct Results Results;

/* The id is a value of the index's column. */
typedef bool (*IdTest)(void *context, Datum id);

extern Results *results_begin(FunctionCallInfo fcinfo, const Target *target);
extern void results_restrict(Results *results, IdTest admits, void *context);
extern void results_add(Results *results, int64 id, Datum *values, uint32 null_mask);
extern void results_mention(Results *results, int64 id);
extern bool results_end(Results *results, const Names *names);

#endif
