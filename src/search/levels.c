#include "search/levels.h"

#include "utils/memutils.h"

#include "search/lookup.h"
#include "search/prefetch.h"

#define FEW_NODES 8
#define FEW_LEAVES 4
#define SMALL_SET_SIZE 160

typedef struct Levels
{
    Pass *pass;
    MemoryContext ids_context; /* for the candidates' id sets */
    Frontier next;
    Lookup lookup;
    const Source *labelled; /* for which these two are made: */
    LabelSet all_labels;    /* of all steps */
    LabelSet with_total;
    LabelSet only_total;
    int probe_steps[MAX_STEPS];
    PageCopy node;
    bool needs_ids; /* of that node's children */
} Levels;

/*
 * A lone step shares no ids with another, and needs them only for slices and to skip leaves. A few
 * leaves are read as soon as the postings.
 */
static bool
needs_ids(const Levels *levels, bool needs_labels)
{
    const Pass *pass = levels->pass;
    int64 asked = child_set_size(levels->lookup.probes[0].asked);
    int level = node_level(&levels->node);

    if (pass->step_count > 1 || pass->shared != NULL)
        return true;
    if (pass->is_sliced && asked * pass->frontier.count >= fewest_to_slice(level - 1))
        return true;
    return level == 1 && (needs_labels || asked > FEW_LEAVES);
}

/* Made anew for each source in turn, as there may be many, with many labels each. */
static void
collect_labels(Levels *levels, const Source *source)
{
    LabelSet *with_total = &levels->with_total, *all = &levels->all_labels;

    *with_total = (LabelSet){.labels = with_total->labels, .capacity = with_total->capacity};
    labelset_add(with_total, LABEL_TOTAL);
    for (uint64 steps = levels->pass->steps.bits; steps != 0;)
    {
        const LabelSet *own = step_labels(levels->pass, source, pop_lowest_bit(&steps))->allowed;

        if (own != NULL)
            labelset_add_all(with_total, own);
    }
    labelset_normalize(with_total);
    *all = (LabelSet){.labels = all->labels, .capacity = all->capacity};
    for (int i = 1; i < with_total->count; i++)
        labelset_add(all, with_total->labels[i]);
    levels->labelled = source;
}

static const LabelSet *
wanted_postings(Levels *levels, const Source *source, bool needs_labels)
{
    static const LabelSet none;

    if (!needs_labels)
        return levels->needs_ids ? &levels->only_total : &none;
    if (levels->labelled != source)
        collect_labels(levels, source);
    return levels->needs_ids ? &levels->with_total : &levels->all_labels;
}

static ChildSet
children_for_condition(const PageCopy *node, const Condition *condition)
{
    ChildSet children = children_in_window(node, &condition->window);

    for (ChildSet rest = condition_is_window(condition) ? 0 : children; rest != 0;)
    {
        int slot = pop_child(&rest);
        Mbb mbb = child_mbb(&node_of(node)->children[slot]);

        if (condition_rules_out(condition, &mbb))
            children &= ~CHILD(slot);
    }
    return children;
}

static void
ask_node(Levels *levels, const Candidate *candidate)
{
    Pass *pass = levels->pass;
    Source *source = candidate->source;
    Lookup *lookup = &levels->lookup;

    lookup->tree = source->tree;
    lookup->ids = shares_scheme(pass, source) ? pass->shared : NULL;
    do
    {
        bool needs_labels = false;

        lookup->probe_count = 0;
        for (uint64 steps = candidate->steps; steps != 0;)
        {
            int step = levels->probe_steps[lookup->probe_count] = pop_lowest_bit(&steps);
            Probe *probe = &lookup->probes[lookup->probe_count++];

            probe->labels = step_labels(pass, source, step)->allowed;
            probe->asked = children_for_condition(&levels->node, step_condition(pass, step));
            needs_labels |= probe->labels != NULL && probe->asked != 0;
        }
        levels->needs_ids = needs_ids(levels, needs_labels);
        lookup->wanted = wanted_postings(levels, source, needs_labels);
    } while (!lookup_node(lookup, &levels->node));
}

static void
trace_probe(const Levels *levels, const Probe *probe, int step)
{
    const PageCopy *node = &levels->node;

    for (int slot = 0; slot < node_child_count(node); slot++)
    {
        ChildSet child = CHILD(slot);
        Verdict verdict = probe->found & child               ? KEPT
                          : !(probe->asked & child)          ? PRUNED_BY_BOX
                          : levels->lookup.lacks_ids & child ? PRUNED_BY_ID
                                                             : PRUNED_BY_LABEL;

        tally_entry(levels->pass, node_level(node), step, verdict);
        trace_link(levels->pass->trace, node_of(node)->children[slot].link.page.block, step,
                   verdict);
    }
}

/* Beyond their share of the memory, candidates go without id sets. */
static void
give_ids(Levels *levels, Candidate *candidate, int slot)
{
    const Lookup *lookup = &levels->lookup;
    const Pass *pass = levels->pass;

    if (!levels->needs_ids || !shares_scheme(pass, candidate->source) ||
        MemoryContextMemAllocated(levels->ids_context, false) > pass->memory / 2)
        return;

    MemoryContext caller = MemoryContextSwitchTo(levels->ids_context);

    candidate->ids = packed_ids_copy(lookup_slice(lookup, lookup->totals[slot]));
    for (int i = 0; i < lookup->probe_count; i++)
    {
        if (!(lookup->probes[i].narrower & CHILD(slot)))
            continue;
        if (candidate->step_ids == NULL)
        {
            candidate->step_ids = palloc(pass->step_count * sizeof(PackedIds));
            for (int step = 0; step < pass->step_count; step++)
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
        if (levels->pass->trace != NULL && is_first_pass(levels->pass))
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
                candidate->steps |= STEP_BIT(levels->probe_steps[i]);
        give_ids(levels, candidate, slot);
    }
}

static void
expand(Levels *levels, Candidate *candidate)
{
    Source *source = candidate->source;

    for (Siblings siblings = siblings_begin(source->tree, candidate->link, candidate->level);
         siblings_next(&siblings, &levels->node);)
    {
        ask_node(levels, candidate);
        add_children(levels, source);
        tally_pages(levels->pass, source, node_level(&levels->node),
                    __builtin_ctzll(candidate->steps));
    }
    candidate->steps = 0;
}

/*
 * Whether to unite a step's id sets. Many nodes with large sets leave out too few ids to spare
 * another step a node, and their union would be a third of a small search.
 */
static bool
may_rule_out_ids(const Frontier *frontier, int step)
{
    int64 nodes = 0, bytes = 0;

    for (const Candidate *c = frontier->candidates; c < frontier->candidates + frontier->count; c++)
    {
        if (!(c->steps & STEP_BIT(step)))
            continue;
        if (candidate_ids(c, step).bytes == NULL)
            return false;
        nodes += c->level != 0;
        bytes += candidate_ids(c, step).size;
    }
    return nodes <= FEW_NODES || bytes <= nodes * SMALL_SET_SIZE;
}

/* Intersects the shared ids with those that a step can still find. */
static void
narrow_shared_ids(Pass *pass, const Frontier *frontier, int step)
{
    IdSet ids = {0};

    for (const Candidate *c = frontier->candidates; c < frontier->candidates + frontier->count; c++)
    {
        if (!(c->steps >> step & 1))
            continue;
        idset_add_packed(&ids, candidate_ids(c, step));
        if (ids.count > SHARED_INTERVALS)
        {
            CHECK_FOR_INTERRUPTS();
            idset_normalize(&ids);
            idset_trim(&ids, SHARED_INTERVALS / 4);
        }
    }
    idset_normalize(&ids);
    share_ids(pass, &ids);
    idset_free(&ids);
}

/* For each step, the times at which its candidates can matter. */
static void
trim_time_windows(const Pass *pass, Span *windows)
{
    const Frontier *frontier = &pass->frontier;
    int count = pass->step_count;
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
        windows[step] = span_intersection(span_between(first[step], last[step]),
                                          step_condition(pass, step)->window.period);
    if (pass->trims_time)
        pattern_trim(pass->pattern, windows);
}

/* Drops what the other steps rule out. */
static void
prune(Pass *pass)
{
    Frontier *frontier = &pass->frontier;
    Span windows[MAX_STEPS];
    int kept = 0;

    trim_time_windows(pass, windows);
    for (Candidate *c = frontier->candidates; c < frontier->candidates + frontier->count; c++)
    {
        CHECK_FOR_INTERRUPTS();
        for (uint64 steps = c->steps; steps != 0;)
        {
            int step = pop_lowest_bit(&steps);

            if (span_is_empty(span_intersection(windows[step], span_between(c->tmin, c->tmax))))
                drop_step(pass, c, step, PRUNED_BY_TIME);
        }
        prune_by_ids(pass, c);
        if (c->steps != 0)
            frontier->candidates[kept++] = *c;
    }
    frontier->count = kept;
}

static const LabelSet *
postings_to_prefetch(void *context, Source *source)
{
    Levels *levels = context;

    if (levels->labelled != source)
        collect_labels(levels, source);
    return &levels->with_total;
}

static void
expand_step(Levels *levels, int step)
{
    Pass *pass = levels->pass;
    Candidate *end = pass->frontier.candidates + pass->frontier.count;
    bool has_prefetched = false;

    for (Candidate *c = pass->frontier.candidates; c < end; c++)
        if (c->steps & STEP_BIT(step))
            prune_by_ids(pass, c);
    for (Candidate *c = pass->frontier.candidates; c < end; c++)
    {
        if (!(c->steps & STEP_BIT(step)))
            continue;
        if (!has_prefetched && is_cold(pass))
        {
            prefetch_nodes(pass, step, postings_to_prefetch, levels);
            has_prefetched = true;
        }
        expand(levels, c);
    }
}

/* Replaces the candidates of a level by their children. Those of lower trees wait. */
static void
descend(Levels *levels, int level)
{
    Pass *pass = levels->pass;
    Frontier *frontier = &pass->frontier;
    Candidate *end = frontier->candidates + frontier->count;

    bool steps_prune = is_first_pass(pass) && pass->step_count > 1;

    levels->next = (Frontier){0};
    for (Candidate *c = frontier->candidates; c < end; c++)
        if (c->level != level)
        {
            *frontier_add(&levels->next, c->source, c->link, c->level) = *c;
            c->steps = 0;
        }
    for (uint64 waiting = pass->steps.bits; waiting != 0;)
    {
        int step = most_selective(pass, waiting);

        waiting &= ~STEP_BIT(step);
        expand_step(levels, step);
        if (steps_prune && may_rule_out_ids(&levels->next, step))
            narrow_shared_ids(pass, &levels->next, step);
    }
    pfree(frontier->candidates);
    *frontier = levels->next;
    if (steps_prune)
        prune(pass);
}

/* Takes the frontier down by one level, or all the way to the leaves. */
void
search_levels(Pass *pass, bool to_leaves)
{
    Levels *levels = palloc(sizeof(Levels));

    levels->pass = pass;
    levels->labelled = NULL;
    levels->only_total = levels->all_labels = levels->with_total = (LabelSet){0};
    labelset_add(&levels->only_total, LABEL_TOTAL);
    levels->ids_context = AllocSetContextCreate(CurrentMemoryContext, "irwi id sets", 0,
                                                ALLOCSET_DEFAULT_INITSIZE, (Size) 64 * 1024);
    levels->lookup.probes = palloc(pass->step_count * sizeof(Probe));
    initStringInfo(&levels->lookup.bytes);
    for (int level; (level = frontier_level(&pass->frontier)) != 0;)
    {
        descend(levels, level);
        if (!to_leaves)
            break;
    }
    pfree(levels->lookup.bytes.data);
    pfree(levels);
}
