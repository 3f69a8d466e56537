/* The rows of a set-returning function. */
#ifndef IRWI_UTIL_RESULT_H
#define IRWI_UTIL_RESULT_H

#include "compat.h"

#include "funcapi.h"
#include "utils/tuplestore.h"

/* Without this flag, each call would leave its look-up of the columns in the query's memory. */
static inline void
result_begin(FunctionCallInfo fcinfo)
{
    InitMaterializedSRF(fcinfo, MAT_SRF_USE_EXPECTED_DESC);
}

/* After result_begin. Bit i of `null_mask` makes column i NULL. */
static inline void
result_add(FunctionCallInfo fcinfo, Datum *values, uint32 null_mask)
{
    ReturnSetInfo *result = (ReturnSetInfo *) fcinfo->resultinfo;
    bool nulls[32];

    for (int i = 0; i < result->setDesc->natts; i++)
        nulls[i] = null_mask >> i & 1;
    tuplestore_putvalues(result->setResult, result->setDesc, values, nulls);
}

#endif
