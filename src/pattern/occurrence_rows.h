/* An answer's occurrences as the rows of a set-returning function. */
#ifndef IRWI_PATTERN_OCCURRENCE_ROWS_H
#define IRWI_PATTERN_OCCURRENCE_ROWS_H

#include "pattern/answer.h"

#include "utils/array.h"

extern ArrayType *visits_array(Datum *visits, int count);
extern Answer occurrence_rows(FunctionCallInfo fcinfo, int step_count, bool with_ids);

#endif
