/* The inspector's steps, and what their search read and pruned. */
#include "inspect/html.h"

#include "inspect/verdict.h"
#include "query/sequential.h"

#define MAX_JUDGED_PAGES 200000

#define MAX_STEP_CHARACTERS 300

/* A letter for each step, or '-' where it never came. Empty if none came to the page. */
void
html_verdicts(const Inspector *inspector, BlockNumber page, char letters[MAX_STEPS + 1])
{
    const JudgedPage *judged = inspector->trace != NULL ? trace_page(inspector->trace, page) : NULL;
    int count = judged != NULL ? inspector->steps.count : 0;

    for (int step = 0; step < count; step++)
        letters[step] =
            judged->verdicts[step] == NOT_REACHED ? '-' : verdict_name(judged->verdicts[step])[0];
    letters[count] = '\0';
}

extern Datum irwi_step_out(PG_FUNCTION_ARGS);

static void
write_step(StringInfo out, const Step *step)
{
    char *words = DatumGetCString(DirectFunctionCall1(irwi_step_out, step_datum(step)));
    Window window = step_window(step);

    appendStringInfoString(out, "{\"text\":");
    json_string(out, words, (int) strlen(words), MAX_STEP_CHARACTERS);
    appendStringInfoString(out, "\"box\":");
    json_mbb(out, &window.bounds);
    json_close(out, '}');
    pfree(words);
}

/* The rows of irwi_explain. */
static void
write_tallies(StringInfo out, const Trace *trace, int step_count)
{
    appendStringInfoString(out, "\"tallies\":[");
    for (int level = trace->top; level >= 0; level--)
        for (int step = 0; step < step_count; step++)
        {
            appendStringInfo(out, "[%d,%d,", level, step + 1);
            json_integer(out, trace->tallies[level][step].pages);
            for (int verdict = 0; verdict < VERDICTS; verdict++)
                json_integer(out, trace->tallies[level][step].entries[verdict]);
            json_close(out, ']');
        }
    json_close(out, ']');
}

void
html_search(Inspector *inspector)
{
    StringInfo out = &inspector->out;

    appendStringInfoString(out, "\"steps\":[");
    for (int step = 0; step < inspector->steps.count; step++)
        write_step(out, &inspector->steps.steps[step]);
    json_close(out, ']');
    labelset_add(&inspector->wanted, LABEL_TOTAL);
    if (inspector->steps.count == 0)
        return;

    Trace *trace = inspector->trace = trace_create(MAX_JUDGED_PAGES);

    sequential_search(&inspector->target, inspector->steps, &(Answer){0}, trace);
    write_tallies(out, trace, inspector->steps.count);
    appendStringInfo(out, "\"hasAllVerdicts\":%s,", trace_is_full(trace) ? "false" : "true");
    labelset_add_all(&inspector->wanted, &trace->labels);
}
