/* irwi_explain and irwi_trace: run a search, and tell what it read and what it pruned. */
#include "query/sequential.h"

#include "utils/builtins.h"

#include "inspect/verdict.h"
#include "util/result.h"

SQL_FUNCTION(irwi_explain)
{
    Steps steps = steps_of_array(PG_GETARG_DATUM(1));
    Target target = target_open(PG_GETARG_OID(0), TO_INSPECT, AccessShareLock);
    Trace *trace = trace_create(0);

    result_begin(fcinfo);
    sequential_search(&target, steps, &(Answer){0}, trace);
    target_close(&target);
    for (int level = trace->top; level >= 0; level--)
        for (int step = 0; step < steps.count; step++)
        {
            const Tally *tally = &trace->tallies[level][step];
            Datum values[3 + VERDICTS] = {Int32GetDatum(level), Int32GetDatum(step + 1),
                                          Int64GetDatum(tally->pages)};

            for (int verdict = 0; verdict < VERDICTS; verdict++)
                values[3 + verdict] = Int64GetDatum(tally->entries[verdict]);
            result_add(fcinfo, values, 0);
        }
    return 0;
}

SQL_FUNCTION(irwi_trace)
{
    Steps steps = steps_of_array(PG_GETARG_DATUM(1));
    Target target = target_open_stored(PG_GETARG_OID(0));
    Trace *trace = trace_create(PG_INT64_MAX);
    HASH_SEQ_STATUS position;
    Datum texts[VERDICTS];

    result_begin(fcinfo);
    sequential_search(&target, steps, &(Answer){0}, trace);
    target_close(&target);
    for (int verdict = 0; verdict < VERDICTS; verdict++)
        texts[verdict] = CStringGetTextDatum(verdict_name(verdict));
    hash_seq_init(&position, trace->pages);
    for (const JudgedPage *judged; (judged = hash_seq_search(&position)) != NULL;)
        for (int step = 0; step < steps.count; step++)
            if (judged->verdicts[step] != NOT_REACHED)
                result_add(fcinfo,
                           (Datum[]){Int64GetDatum(judged->page), Int32GetDatum(step + 1),
                                     texts[judged->verdicts[step]]},
                           0);
    return 0;
}
