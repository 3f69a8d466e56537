#include "search/search.h"

#include "utils/memutils.h"

#include "search/collect.h"
#include "search/greedy.h"
#include "search/leaves.h"
#include "search/levels.h"
#include "storage/roster.h"

struct Search
{
    const Pattern *pattern;
    Trace *trace;
    size_t memory;
    LabelKeys label_keys;
    List *sources;
};

/* The search allocates about work_mem in the current memory context. `trace` may be NULL. */
Search *
search_begin(Steps steps, Trace *trace)
{
    Search *search = palloc(sizeof(Search));

    *search = (Search){
        .pattern = pattern_create(steps), .trace = trace, .memory = (size_t) work_mem * 1024};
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
search_add_index(Search *search, Relation index, Witness *witness)
{
    Source *source = source_open(index, witness);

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

/* Returns a pass that has reached the leaves. */
static Pass *
run_pass(const Search *search, ConditionSet steps, IdSet *shared, bool trims_time)
{
    Pass *pass = palloc(sizeof(Pass));

    *pass = (Pass){.pattern = search->pattern,
                   .steps = steps,
                   .step_count = 64 - __builtin_clzll(steps.bits),
                   .trims_time = trims_time,
                   .memory = search->memory,
                   .trace = search->trace,
                   .scheme = ((const Source *) linitial(search->sources))->tree->ids,
                   .shared = shared};
    spool_init(&pass->kept, search->memory / 2);
    for (int i = 0; i < list_length(search->sources); i++)
    {
        Source *source = list_nth(search->sources, i);

        add_buffer_to_frontier(pass, source);
        frontier_add(&pass->frontier, source, ROOT_LINK, ANY_LEVEL)->steps = steps.bits;
    }
    search_levels(pass);
    for (int i = 0; i < pass->frontier.count; i++)
        pass->frontier.candidates[i].source->has_candidates = true;
    return pass;
}

static bool
try_greedy(const Search *search, const Answer *answer)
{
    MemoryContext own =
        AllocSetContextCreate(CurrentMemoryContext, "irwi greedy", ALLOCSET_DEFAULT_SIZES);
    MemoryContext caller = MemoryContextSwitchTo(own);
    Pass *pass = run_pass(search, conditions_from(&search->pattern->order, 0), NULL, true);
    bool has_answered = greedy_search(pass, answer);

    spool_free(&pass->kept);
    MemoryContextSwitchTo(caller);
    MemoryContextDelete(own);
    if (!has_answered && search->trace != NULL)
        trace_restart(search->trace);
    return has_answered;
}

static Pass *
collect_pass(const Search *search, Evidence *evidence, ConditionSet steps, IdSet *shared,
             bool trims_time)
{
    Pass *pass = run_pass(search, steps, shared, trims_time);

    collect_leaves(pass, evidence);
    return pass;
}

/* An occurrence has whole visits, so for those no time is trimmed. */
static void
search_by_evidence(const Search *search, const Answer *answer)
{
    const Order *order = &search->pattern->order;
    Evidence *evidence = evidence_begin(search->pattern, search->memory);
    Pass *steps =
        collect_pass(search, evidence, conditions_from(order, 0), NULL, answer->occurrence == NULL);
    List *passes = list_make1(steps);

    if (search->pattern->parts & SPOILING_PARTS)
        share_exact_ids(steps, evidence_sift(evidence));

    bool any_left = steps->shared == NULL || steps->shared->count > 0;

    for (int first = order->count; first < condition_count(order) && any_left; first += 64)
        if (conditions_from(order, first).bits != 0)
            passes = lappend(passes, collect_pass(search, evidence, conditions_from(order, first),
                                                  steps->shared, false));
    evidence_conclude(evidence, answer);
    drop_unread_leaves(steps);
    for (int i = 0; i < list_length(passes); i++)
        spool_free(&((Pass *) list_nth(passes, i))->kept);
}

void
search_run(Search *search, const Answer *answer)
{
    if (search->sources == NIL)
        return;
    if (!greedy_suffices(search->pattern, answer) || !try_greedy(search, answer))
        search_by_evidence(search, answer);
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
