#include "search/trace.h"

Trace *
trace_create(int64 max_pages)
{
    Trace *trace = palloc0(sizeof(Trace));
    HASHCTL layout = {.keysize = sizeof(BlockNumber),
                      .entrysize = sizeof(JudgedPage),
                      .hcxt = CurrentMemoryContext};

    trace->pages = hash_create("irwi trace", 256, &layout, HASH_ELEM | HASH_BLOBS | HASH_CONTEXT);
    trace->max_pages = max_pages;
    return trace;
}

/* For a search that starts over. The pages that it has read still count. */
void
trace_restart(Trace *trace)
{
    HASH_SEQ_STATUS position;

    for (int level = 0; level <= trace->top; level++)
        for (int step = 0; step < MAX_STEPS; step++)
            trace->tallies[level][step] = (Tally){.pages = trace->tallies[level][step].pages};
    hash_seq_init(&position, trace->pages);
    for (JudgedPage *judged; (judged = hash_seq_search(&position)) != NULL;)
        hash_search(trace->pages, &judged->page, HASH_REMOVE, NULL);
}

bool
trace_is_full(const Trace *trace)
{
    return hash_get_num_entries(trace->pages) >= trace->max_pages;
}

/* Notes that a step followed the link to a page, or why not. The last word holds. */
void
trace_link(Trace *trace, BlockNumber page, int step, Verdict verdict)
{
    bool found;
    JudgedPage *judged =
        hash_search(trace->pages, &page, trace_is_full(trace) ? HASH_FIND : HASH_ENTER, &found);

    if (judged == NULL)
        return;
    if (!found)
        memset(judged->verdicts, NOT_REACHED, sizeof(judged->verdicts));
    judged->verdicts[step] = (int8) verdict;
}

/* NULL if no step came to the page. */
const JudgedPage *
trace_page(const Trace *trace, BlockNumber page)
{
    return hash_search(trace->pages, &page, HASH_FIND, NULL);
}
