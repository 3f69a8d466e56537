/* irwi_explain and irwi_trace: run a search, and tell what it read and what it pruned. */
#include "query/sequential.h"

#include "utils/builtins.h"
#include "utils/hsearch.h"

#include "util/result.h"

SQL_FUNCTION(irwi_explain)
{
    Steps steps = steps_of_array(PG_GETARG_DATUM(1));
    Target target = target_open(PG_GETARG_OID(0), TO_INSPECT, AccessShareLock);
    Trace *trace = palloc0(sizeof(Trace));

    InitMaterializedSRF(fcinfo, 0);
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

/* The verdicts on one page. */
typedef struct Verdicts
{
    BlockNumber page;
    int8 by_step[MAX_STEPS]; /* -1 where a step never came */
} Verdicts;

static void
note_verdict(void *table, BlockNumber page, int step, Verdict verdict)
{
    bool found;
    Verdicts *verdicts = hash_search(table, &page, HASH_ENTER, &found);

    if (!found)
        memset(verdicts->by_step, -1, sizeof(verdicts->by_step));
    verdicts->by_step[step] = (int8) verdict;
}

SQL_FUNCTION(irwi_trace)
{
    static const char *const names[VERDICTS] = {"kept", "box", "label", "time", "id"};
    Steps steps = steps_of_array(PG_GETARG_DATUM(1));
    Target target = target_open_stored(PG_GETARG_OID(0));
    Trace *trace = palloc0(sizeof(Trace));
    HASHCTL layout = {.keysize = sizeof(BlockNumber),
                      .entrysize = sizeof(Verdicts),
                      .hcxt = CurrentMemoryContext};
    HASH_SEQ_STATUS position;
    Datum texts[VERDICTS];

    InitMaterializedSRF(fcinfo, 0);
    trace->verdict = note_verdict;
    trace->context = hash_create("irwi trace", 256, &layout, HASH_ELEM | HASH_BLOBS | HASH_CONTEXT);
    sequential_search(&target, steps, &(Answer){0}, trace);
    target_close(&target);
    for (int verdict = 0; verdict < VERDICTS; verdict++)
        texts[verdict] = CStringGetTextDatum(names[verdict]);
    hash_seq_init(&position, trace->context);
    for (const Verdicts *verdicts; (verdicts = hash_seq_search(&position)) != NULL;)
        for (int step = 0; step < steps.count; step++)
            if (verdicts->by_step[step] >= 0)
                result_add(fcinfo,
                           (Datum[]){Int64GetDatum(verdicts->page), Int32GetDatum(step + 1),
                                     texts[verdicts->by_step[step]]},
                           0);
    return 0;
}
