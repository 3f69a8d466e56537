/* Setting up a search, and its bookkeeping. */
#include "search/search.h"

#include "miscadmin.h"

#include "storage/dictionary.h"

/* The search allocates in the current memory context, about work_mem in all. */
Search *
search_begin(Steps steps, Trace *trace)
{
    Search *search = palloc0(sizeof(Search));

    search->steps = steps;
    search->trace = trace;
    search->memory = (size_t) work_mem * 1024;
    for (int step = 0; step < steps.count; step++)
        search->windows[step] = step_window(&steps.steps[step]);
    spool_init(&search->kept, search->memory / 2);
    return search;
}

/* The numbers of all steps' labels, one step after the other. */
static const Label *
find_labels(Tree *tree, Steps steps)
{
    int count = 0;

    for (int step = 0; step < steps.count; step++)
        count += steps.steps[step].label_count;

    Text *texts = palloc(count * sizeof(Text));
    int64 *scratch = palloc(count * sizeof(int64));

    count = 0;
    for (const Step *step = steps.steps; step < steps.steps + steps.count; step++)
        for (int i = 0; i < step->label_count; i++, count++)
            texts[count] = label_of_datum(label_input(&tree->columns, step->labels[i]),
                                          tree->columns.label_type, &scratch[count]);
    return dictionary_find_all(tree, texts, count);
}

static void
set_labels(Source *source, Steps steps)
{
    const Label *next = find_labels(source->tree, steps);

    for (int step = 0; step < steps.count; step++)
    {
        if (!(steps.steps[step].parts & STEP_LABELS))
            continue;

        LabelSet *labels = source->labels[step] = palloc0(sizeof(LabelSet));

        for (int i = 0; i < steps.steps[step].label_count; i++, next++)
            if (*next != 0)
                labelset_add(labels, *next);
        labelset_normalize(labels);
        labelset_add_all(&source->all_labels, labels);
    }
    labelset_normalize(&source->all_labels);
    labelset_add(&source->with_total, LABEL_TOTAL);
    labelset_add_all(&source->with_total, &source->all_labels);
}

void
search_add_index(Search *search, Relation index, Witness *witness)
{
    Source *source = palloc0(sizeof(Source));

    source->tree = tree_open(index, &source->meta);
    source->tree->is_searched = true;
    source->witness = witness;
    set_labels(source, search->steps);
    if (search->sources == NIL)
        search->scheme = source->tree->ids;
    search->sources = lappend(search->sources, source);
}

void
search_run(Search *search, const Answer *answer)
{
    for (int i = 0; i < list_length(search->sources); i++)
    {
        Source *source = list_nth(search->sources, i);

        search_buffer(search, source);
        frontier_add(&search->frontier, source, ROOT_LINK, ANY_LEVEL)->steps =
            low_bits(search->steps.count);
    }
    search_levels(search);
    search_leaves(search, answer);
    spool_free(&search->kept);
}

/* The candidate starts with no steps, all times and any ids. */
Candidate *
frontier_add(Frontier *frontier, Source *source, Link link, int level)
{
    frontier->candidates = array_reserve(frontier->candidates, &frontier->capacity,
                                         frontier->count + 1, sizeof(Candidate));

    Candidate *candidate = &frontier->candidates[frontier->count++];

    *candidate = (Candidate){.source = source,
                             .link = link,
                             .level = (int8) level,
                             .tmin = PG_INT64_MIN,
                             .tmax = PG_INT64_MAX};
    return candidate;
}

/* Books the pages read since the last call. */
void
tally_pages(Search *search, Source *source, int level, int step)
{
    if (search->trace == NULL)
        return;
    search->trace->top = Max(search->trace->top, level);
    search->trace->tallies[level][step].pages += source->tree->pages_read - source->pages_tallied;
    source->pages_tallied = source->tree->pages_read;
}

/* A step gives up a candidate that its parent had kept. */
void
drop_step(Search *search, Candidate *candidate, int step, Verdict verdict)
{
    Trace *trace = search->trace;

    candidate->steps &= ~(UINT64CONST(1) << step);
    if (trace == NULL || !candidate->has_parent)
        return;
    trace->tallies[candidate->level + 1][step].entries[KEPT]--;
    trace->tallies[candidate->level + 1][step].entries[verdict]++;
    if (trace->verdict != NULL)
        trace->verdict(trace->context, candidate->link.page.block, step, verdict);
}
