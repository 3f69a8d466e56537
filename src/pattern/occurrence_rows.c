#include "pattern/occurrence_rows.h"

#include "catalog/pg_type_d.h"

#include "util/result.h"

typedef struct OccurrenceRows
{
    FunctionCallInfo fcinfo;
    int step_count;
    bool with_ids;
} OccurrenceRows;

ArrayType *
visits_array(Datum *visits, int count)
{
    return construct_array(visits, count, TSTZRANGEOID, -1, false, TYPALIGN_DOUBLE);
}

static void
add_row(void *context, int64 id, int number, Datum *visits)
{
    const OccurrenceRows *rows = context;
    ArrayType *array = visits_array(visits, rows->step_count);
    Datum values[] = {Int64GetDatum(id), Int32GetDatum(number), PointerGetDatum(array)};

    result_add(rows->fcinfo, rows->with_ids ? values : values + 1, 0);
    pfree(array);
}

/* The columns are the trajectory's id if `with_ids`, the occurrence's number, and its visits. */
Answer
occurrence_rows(FunctionCallInfo fcinfo, int step_count, bool with_ids)
{
    OccurrenceRows *rows = palloc(sizeof(OccurrenceRows));

    *rows = (OccurrenceRows){fcinfo, step_count, with_ids};
    return (Answer){.occurrence = add_row, .context = rows};
}
