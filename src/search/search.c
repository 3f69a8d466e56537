#include "search/search.h"

#include "utils/memutils.h"

#include "search/collect.h"
#include "search/greedy.h"
#include "search/levels.h"
#include "search/prefetch.h"
#include "search/slices.h"
#include "storage/roster.h"
#include "util/allocator.h"

struct Search
{
    const Pattern *pattern;
    Trace *trace;
    size_t memory;
    LabelKeys label_keys;
    List *sources;
    int64 reads;
    Spool kept;
    Slices *slices;
};

/* The search allocates about work_mem in the current memory context. `trace` may be NULL. */
Search *
search_begin(Steps steps, Trace *trace)
{
    Search *search = palloc(sizeof(Search));

    prepare_allocator();
    *search = (Search){.pattern = pattern_create(steps),
                       .trace = trace,
                       .memory = (size_t) work_mem * 1024,
                       .reads = backend_reads()};
    spool_init(&search->kept, search->memory / 2);
    return search;
}

static void
trace_labels(const Search *search, const Source *source)
{
    for (int i = 0; i < condition_count(&search->pattern->order); i++)
        if (source->origin.labels[i].allowed != NULL)
            labelset_add_all(&search->trace->labels, source->origin.labels[i].allowed);
    labelset_normalize(&search->trace->labels);
}

/* Without a witness, every unit counts. */
void
search_add_tree(Search *search, Tree *tree, const Meta *meta, Witness *witness)
{
    Source *source = source_open(tree, meta, witness);

    if (search->sources == NIL)
        search->label_keys = label_keys(search->pattern, &source->tree->columns);
    source_find_labels(source, search->pattern, search->label_keys);
    if (search->sources == NIL && search->trace != NULL)
        trace_labels(search, source);
    search->sources = lappend(search->sources, source);
}

/* The conditions in use from one on, as many as a pass can take. The steps have their own pass. */
static ConditionSet
conditions_from(const Order *order, int first)
{
    int end = first == 0 ? order->count : Min(first + 64, condition_count(order));
    ConditionSet set = {first, 0};

    for (int condition = first; condition < end; condition++)
        if (order_uses(order, condition))
            set.bits |= STEP_BIT(condition - first);
    return set;
}

/* A pass that stands at the roots. */
static Pass *
begin_pass(Search *search, ConditionSet steps, IdSet *shared, bool trims_time)
{
    Pass *pass = palloc(sizeof(Pass));

    *pass = (Pass){.pattern = search->pattern,
                   .steps = steps,
                   .step_count = 64 - __builtin_clzll(steps.bits),
                   .trims_time = trims_time,
                   .memory = search->memory,
                   .trace = search->trace,
                   .scheme = ((const Source *) linitial(search->sources))->tree->ids,
                   .shared = shared,
                   .kept = &search->kept,
                   .reads = search->reads};
    for (int i = 0; i < list_length(search->sources); i++)
    {
        Source *source = list_nth(search->sources, i);

        add_buffer_to_frontier(pass, source);
        frontier_add(&pass->frontier, source, ROOT_LINK, ANY_LEVEL)->steps = steps.bits;
    }
    return pass;
}

/* An occurrence has whole visits, so for those no time is trimmed. */
static Pass *
begin_first_pass(Search *search, const Answer *answer, IdSet *shared)
{
    return begin_pass(search, conditions_from(&search->pattern->order, 0), shared,
                      answer->occurrence == NULL);
}

static Pass *
reach_leaves(Pass *pass)
{
    search_levels(pass, true);
    for (int i = 0; i < pass->frontier.count; i++)
        pass->frontier.candidates[i].source->has_candidates = true;
    return pass;
}

static void
search_by_evidence(Search *search, Pass *steps, const Answer *answer)
{
    const Order *order = &search->pattern->order;
    Evidence *evidence = evidence_begin(search->pattern, search->memory);
    List *promises = list_make1(collect_leaves(steps, evidence));

    if (search->pattern->parts & SPOILING_PARTS)
        share_exact_ids(steps, evidence_sift(evidence));

    bool any_left = steps->shared == NULL || steps->shared->count > 0;

    for (int first = order->count; first < condition_count(order) && any_left; first += 64)
    {
        ConditionSet others = conditions_from(order, first);

        if (others.bits == 0)
            continue;

        Pass *pass = reach_leaves(begin_pass(search, others, steps->shared, false));

        promises = lappend(promises, collect_leaves(pass, evidence));
    }
    evidence_conclude(evidence, answer);
    for (int i = 0; i < list_length(promises); i++)
        promises_end(list_nth(promises, i));
}

static bool
try_greedy(Search *search, Pass *pass, const Answer *answer)
{
    MemoryContext own =
        AllocSetContextCreate(CurrentMemoryContext, "irwi greedy", ALLOCSET_DEFAULT_SIZES);
    MemoryContext caller = MemoryContextSwitchTo(own);
    bool has_answered = greedy_search(pass, answer);

    MemoryContextSwitchTo(caller);
    MemoryContextDelete(own);
    return has_answered;
}

/* The greedy search uses up the frontier, so if that fails, the same ids start from the roots. */
static void
answer_from_leaves(Search *search, Pass *pass, const Answer *answer)
{
    uint64 kept = search->kept.size;

    if (!greedy_suffices(search->pattern, answer))
        search_by_evidence(search, pass, answer);
    else if (!try_greedy(search, pass, answer))
    {
        if (search->trace != NULL)
            trace_restart(search->trace);
        pfree(pass->frontier.candidates);
        spool_truncate(&search->kept, kept);
        pass = begin_first_pass(search, answer, search->slices != NULL ? pass->shared : NULL);
        search_by_evidence(search, reach_leaves(pass), answer);
    }
    spool_truncate(&search->kept, kept);
}

/* Gives the whole answer, and ends the search. */
void
search_run(Search *search, const Answer *answer)
{
    if (search->sources != NIL)
        answer_from_leaves(search, reach_leaves(begin_first_pass(search, answer, NULL)), answer);
    search_end(search);
}

/* Gives the next part of the answer, which may be empty. Returns false if there is no more. */
bool
search_run_some(Search *search, const Answer *answer)
{
    Assert(search->trace == NULL && search->sources != NIL);
    if (search->slices == NULL)
        search->slices = slices_begin(begin_first_pass(search, answer, NULL));

    Pass *slice = slices_next(search->slices);

    if (slice != NULL)
        answer_from_leaves(search, slice, answer);
    return slice != NULL;
}

/* Closes any temporary file. */
void
search_end(Search *search)
{
    spool_free(&search->kept);
}

/* After the search: the trees that may hold units which bear on its answer. */
List *
search_trees(const Search *search)
{
    List *trees = NIL;

    for (int i = 0; i < list_length(search->sources); i++)
    {
        const Source *source = list_nth(search->sources, i);

        if (source->has_candidates)
            trees = lappend(trees, source->tree);
    }
    return trees;
}

/* Whether a name could have different numbers in the search's indexes. */
bool
search_may_split_names(const Search *search)
{
    for (int i = 0; i < list_length(search->sources) && list_length(search->sources) > 1; i++)
    {
        Tree *tree = ((const Source *) list_nth(search->sources, i))->tree;

        if (is_name_type(tree->columns.id_type) && roster_has_displaced(tree))
            return true;
    }
    return false;
}
