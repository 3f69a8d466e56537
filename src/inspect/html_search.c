/* The inspector's steps, and what their search read and pruned. */
#include "inspect/html.h"

#include "query/sequential.h"

/* The search goes down level by level, so it is the lowest verdicts that are left out. */
#define MAX_JUDGED_PAGES 200000

#define MAX_STEP_CHARACTERS 300

/* A letter for each step: one of `verdict_letters`, or '-' where the step never came. */
typedef struct JudgedPage
{
    BlockNumber page;
    char letters[MAX_STEPS + 1];
} JudgedPage;

static const char verdict_letters[VERDICTS] = {[KEPT] = 'k',
                                               [PRUNED_BY_BOX] = 'b',
                                               [PRUNED_BY_LABEL] = 'l',
                                               [PRUNED_BY_TIME] = 't',
                                               [PRUNED_BY_ID] = 'i'};

static bool
has_room(const Inspector *inspector)
{
    return hash_get_num_entries(inspector->verdicts) < MAX_JUDGED_PAGES;
}

static void
judge_page(void *context, BlockNumber page, int step, Verdict verdict)
{
    Inspector *inspector = context;
    bool found;
    JudgedPage *judged = hash_search(inspector->verdicts, &page,
                                     has_room(inspector) ? HASH_ENTER : HASH_FIND, &found);

    if (judged == NULL)
        return;
    if (!found)
    {
        memset(judged->letters, '-', inspector->steps.count);
        judged->letters[inspector->steps.count] = '\0';
    }
    judged->letters[step] = verdict_letters[verdict];
}

/* Empty if no step came to the page. */
const char *
html_verdicts(const Inspector *inspector, BlockNumber page)
{
    const JudgedPage *judged =
        inspector->verdicts ? hash_search(inspector->verdicts, &page, HASH_FIND, NULL) : NULL;

    return judged != NULL ? judged->letters : "";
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

/* A search that is set up knows the numbers of its labels. */
static LabelSet
wanted_labels(const Inspector *inspector)
{
    Search *search = search_begin(inspector->steps, NULL);

    search_add_index(search, inspector->target.index, NULL);
    return ((const Source *) linitial(search->sources))->with_total;
}

void
html_search(Inspector *inspector)
{
    StringInfo out = &inspector->out;

    appendStringInfoString(out, "\"steps\":[");
    for (int step = 0; step < inspector->steps.count; step++)
        write_step(out, &inspector->steps.steps[step]);
    json_close(out, ']');
    if (inspector->steps.count == 0)
    {
        labelset_add(&inspector->wanted, LABEL_TOTAL);
        return;
    }

    Trace *trace = palloc0(sizeof(Trace));

    inspector->verdicts = hash_create("irwi inspector", 256,
                                      &(HASHCTL){.keysize = sizeof(BlockNumber),
                                                 .entrysize = sizeof(JudgedPage),
                                                 .hcxt = CurrentMemoryContext},
                                      HASH_ELEM | HASH_BLOBS | HASH_CONTEXT);
    trace->verdict = judge_page;
    trace->context = inspector;
    sequential_search(&inspector->target, inspector->steps, &(Answer){0}, trace);
    write_tallies(out, trace, inspector->steps.count);
    appendStringInfo(out, "\"hasAllVerdicts\":%s,", has_room(inspector) ? "true" : "false");
    inspector->wanted = wanted_labels(inspector);
}
