/*
 * The inner levels of the sequential search. At each level the steps take turns, the one with
 * the fewest candidates first. A node is read for all its steps at once; when a step's nodes are
 * done, its ids narrow the shared ones and spare the later steps some of theirs.
 */
#include "search/search.h"

#include "miscadmin.h"
#include "utils/memutils.h"

#include "search/lookup.h"

/* The shared ids are trimmed to this, whenever four times as many intervals have piled up. */
#define SHARED_INTERVALS 32768

typedef struct Levels
{
    Search *search;
    MemoryContext ids_context; /* for the candidates' id sets */
    Frontier next;
    Lookup lookup;
    LabelSet only_total;
    int probe_steps[MAX_STEPS];
    PageCopy node;
} Levels;

/* A lone step shares no ids with another, and needs them only to skip leaves. */
static bool
needs_ids(const Levels *levels)
{
    return levels->search->steps.count > 1 || node_level(&levels->node) == 1;
}

static const LabelSet *
wanted_postings(const Levels *levels, const Source *source, bool needs_labels)
{
    static const LabelSet none;

    if (needs_ids(levels))
        return needs_labels ? &source->with_total : &levels->only_total;
    return needs_labels ? &source->all_labels : &none;
}

static void
ask_node(Levels *levels, const Candidate *candidate)
{
    Search *search = levels->search;
    Source *source = candidate->source;
    Lookup *lookup = &levels->lookup;

    lookup->tree = source->tree;
    lookup->ids = shares_scheme(search, source) ? search->shared : NULL;
    do
    {
        bool needs_labels = false;

        lookup->probe_count = 0;
        for (uint64 steps = candidate->steps; steps != 0;)
        {
            int step = levels->probe_steps[lookup->probe_count] = pop_lowest_bit(&steps);
            Probe *probe = &lookup->probes[lookup->probe_count++];

            probe->labels = source->labels[step];
            probe->asked = children_in_window(&levels->node, &search->windows[step]);
            needs_labels |= probe->labels != NULL && probe->asked != 0;
        }
        lookup->wanted = wanted_postings(levels, source, needs_labels);
    } while (!lookup_node(lookup, &levels->node));
}

static void
trace_probe(const Levels *levels, const Probe *probe, int step)
{
    const PageCopy *node = &levels->node;
    Trace *trace = levels->search->trace;

    for (int slot = 0; slot < node_child_count(node); slot++)
    {
        ChildSet child = CHILD(slot);
        Verdict verdict = probe->found & child               ? KEPT
                          : !(probe->asked & child)          ? PRUNED_BY_BOX
                          : levels->lookup.lacks_ids & child ? PRUNED_BY_ID
                                                             : PRUNED_BY_LABEL;

        trace->tallies[node_level(node)][step].entries[verdict]++;
        if (trace->verdict != NULL)
            trace->verdict(trace->context, node_of(node)->children[slot].link.page.block, step,
                           verdict);
    }
}

/* Beyond their share of the memory, candidates go without id sets. */
static void
give_ids(Levels *levels, Candidate *candidate, int slot)
{
    const Lookup *lookup = &levels->lookup;
    const Search *search = levels->search;

    if (!needs_ids(levels) || !shares_scheme(search, candidate->source) ||
        MemoryContextMemAllocated(levels->ids_context, false) > search->memory / 2)
        return;

    MemoryContext caller = MemoryContextSwitchTo(levels->ids_context);

    candidate->ids = packed_ids_copy(lookup_slice(lookup, lookup->totals[slot]));
    for (int i = 0; i < lookup->probe_count; i++)
    {
        if (!(lookup->probes[i].narrower & CHILD(slot)))
            continue;
        if (candidate->step_ids == NULL)
        {
            candidate->step_ids = palloc(search->steps.count * sizeof(PackedIds));
            for (int step = 0; step < search->steps.count; step++)
                candidate->step_ids[step] = candidate->ids;
        }
        candidate->step_ids[levels->probe_steps[i]] =
            packed_ids_copy(lookup_slice(lookup, lookup->probes[i].ids[slot]));
    }
    MemoryContextSwitchTo(caller);
}

static void
add_children(Levels *levels, Source *source)
{
    const Lookup *lookup = &levels->lookup;
    ChildSet children = 0;

    for (int i = 0; i < lookup->probe_count; i++)
    {
        children |= lookup->probes[i].found;
        if (levels->search->trace != NULL)
            trace_probe(levels, &lookup->probes[i], levels->probe_steps[i]);
    }
    while (children != 0)
    {
        int slot = pop_child(&children);
        const Child *child = &node_of(&levels->node)->children[slot];
        Candidate *candidate =
            frontier_add(&levels->next, source, child->link, node_level(&levels->node) - 1);

        candidate->has_parent = true;
        candidate->tmin = child->tmin;
        candidate->tmax = child->tmax;
        for (int i = 0; i < lookup->probe_count; i++)
            if (lookup->probes[i].found & CHILD(slot))
                candidate->steps |= UINT64CONST(1) << levels->probe_steps[i];
        give_ids(levels, candidate, slot);
    }
}

static void
prune_by_ids(Search *search, Candidate *candidate)
{
    for (uint64 steps = candidate->steps; steps != 0 && search->shared != NULL;)
    {
        int step = pop_lowest_bit(&steps);

        if (!may_have_ids(search, search->shared, candidate_ids(candidate, step)))
            drop_step(search, candidate, step, PRUNED_BY_ID);
        else if (candidate->step_ids == NULL)
            return;
    }
}

static void
expand(Levels *levels, Candidate *candidate)
{
    Source *source = candidate->source;

    prune_by_ids(levels->search, candidate);
    if (candidate->steps == 0)
        return;
    for (Siblings siblings = siblings_begin(source->tree, candidate->link, candidate->level);
         siblings_next(&siblings, &levels->node);)
    {
        ask_node(levels, candidate);
        add_children(levels, source);
        tally_pages(levels->search, source, node_level(&levels->node),
                    __builtin_ctzll(candidate->steps));
    }
    candidate->steps = 0;
}

/* Intersects the shared ids with those that a step can still find. */
static void
narrow_shared_ids(Search *search, const Frontier *frontier, int step)
{
    IdSet ids = {0};

    for (const Candidate *c = frontier->candidates; c < frontier->candidates + frontier->count; c++)
    {
        if (!(c->steps >> step & 1))
            continue;
        if (candidate_ids(c, step).bytes == NULL)
        {
            idset_free(&ids);
            return;
        }
        idset_add_packed(&ids, candidate_ids(c, step));
        if (ids.count > 4 * SHARED_INTERVALS)
        {
            CHECK_FOR_INTERRUPTS();
            idset_normalize(&ids);
            idset_trim(&ids, SHARED_INTERVALS);
        }
    }
    idset_normalize(&ids);
    if (search->shared == NULL)
        search->shared = memcpy(palloc(sizeof(IdSet)), &ids, sizeof(IdSet));
    else
    {
        idset_intersect(search->shared, &ids);
        idset_trim(search->shared, 4 * SHARED_INTERVALS);
        idset_free(&ids);
    }
}

/* TrimTimeWindows: a step is met no earlier than the one before, and no later than the next. */
static void
trim_time_windows(const Search *search, Span *windows)
{
    const Frontier *frontier = &search->frontier;
    int count = search->steps.count;
    int64 first[MAX_STEPS], last[MAX_STEPS];

    for (int step = 0; step < count; step++)
    {
        first[step] = PG_INT64_MAX;
        last[step] = PG_INT64_MIN;
    }
    for (const Candidate *c = frontier->candidates; c < frontier->candidates + frontier->count; c++)
        for (uint64 steps = c->steps; steps != 0;)
        {
            int step = pop_lowest_bit(&steps);

            first[step] = Min(first[step], c->tmin);
            last[step] = Max(last[step], c->tmax);
        }
    for (int step = 0; step < count; step++)
        windows[step] =
            span_intersection(span_between(first[step], last[step]), search->windows[step].period);
    for (int step = 1; step < count; step++)
        windows[step] = span_intersection(
            windows[step], span_shift(windows[step - 1], step_delay(&search->steps.steps[step])));
    for (int step = count - 1; step > 0; step--)
        windows[step - 1] = span_intersection(
            windows[step - 1],
            span_shift(windows[step], span_reverse(step_delay(&search->steps.steps[step]))));
}

/* Drops what the other steps rule out. */
static void
prune(Search *search)
{
    Frontier *frontier = &search->frontier;
    Span windows[MAX_STEPS];
    int kept = 0;

    trim_time_windows(search, windows);
    for (Candidate *c = frontier->candidates; c < frontier->candidates + frontier->count; c++)
    {
        CHECK_FOR_INTERRUPTS();
        for (uint64 steps = c->steps; steps != 0;)
        {
            int step = pop_lowest_bit(&steps);

            if (span_is_empty(span_intersection(windows[step], span_between(c->tmin, c->tmax))))
                drop_step(search, c, step, PRUNED_BY_TIME);
        }
        prune_by_ids(search, c);
        if (c->steps != 0)
            frontier->candidates[kept++] = *c;
    }
    frontier->count = kept;
}

/* Of the given steps, the one that has the fewest candidates; among equals, the narrowest. */
static int
most_selective(const Search *search, uint64 steps)
{
    const Frontier *frontier = &search->frontier;
    int64 least = PG_INT64_MAX;
    int best = 0;

    while (steps != 0)
    {
        int step = pop_lowest_bit(&steps);
        int64 weight = search->windows[step].region == NULL;

        for (int i = 0; i < frontier->count; i++)
            weight += 2 * (int64) (frontier->candidates[i].steps >> step & 1);
        if (weight < least)
        {
            least = weight;
            best = step;
        }
    }
    return best;
}

/* Replaces the candidates of a level by their children. Those of lower trees wait. */
static void
descend(Levels *levels, int level)
{
    Search *search = levels->search;
    Frontier *frontier = &search->frontier;
    Candidate *end = frontier->candidates + frontier->count;

    levels->next = (Frontier){0};
    for (Candidate *c = frontier->candidates; c < end; c++)
        if (c->level != level)
        {
            *frontier_add(&levels->next, c->source, c->link, c->level) = *c;
            c->steps = 0;
        }
    for (uint64 waiting = low_bits(search->steps.count); waiting != 0;)
    {
        int step = most_selective(search, waiting);

        waiting &= ~(UINT64CONST(1) << step);
        for (Candidate *c = frontier->candidates; c < end; c++)
            if (c->steps >> step & 1)
                expand(levels, c);
        if (search->steps.count > 1)
            narrow_shared_ids(search, &levels->next, step);
    }
    pfree(frontier->candidates);
    *frontier = levels->next;
    if (search->steps.count > 1)
        prune(search);
}

/* Takes the frontier from the roots to the leaves. */
void
search_levels(Search *search)
{
    Levels *levels = palloc(sizeof(Levels));

    levels->search = search;
    levels->only_total = (LabelSet){0};
    labelset_add(&levels->only_total, LABEL_TOTAL);
    levels->ids_context = AllocSetContextCreate(CurrentMemoryContext, "irwi id sets", 0,
                                                ALLOCSET_DEFAULT_INITSIZE, (Size) 64 * 1024);
    levels->lookup.probes = palloc(search->steps.count * sizeof(Probe));
    initStringInfo(&levels->lookup.bytes);
    for (int level = ANY_LEVEL; level != 0 && search->frontier.count > 0;)
    {
        descend(levels, level);
        level = 0;
        for (int i = 0; i < search->frontier.count; i++)
            level = Max(level, search->frontier.candidates[i].level);
    }
}
