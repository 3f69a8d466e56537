#include "search/frontier.h"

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

/* The highest level among its candidates. */
int
frontier_level(const Frontier *frontier)
{
    int level = 0;

    for (int i = 0; i < frontier->count; i++)
        if (frontier->candidates[i].level == ANY_LEVEL)
            return ANY_LEVEL;
        else
            level = Max(level, frontier->candidates[i].level);
    return level;
}

/* Of the given steps, the one that has the fewest candidates; among equals, the narrowest. */
int
most_selective(const Pass *pass, uint64 steps)
{
    const Frontier *frontier = &pass->frontier;
    int64 least = PG_INT64_MAX;
    int best = 0;

    while (steps != 0)
    {
        int step = pop_lowest_bit(&steps);
        int64 weight = step_condition(pass, step)->window.region == NULL;

        CHECK_FOR_INTERRUPTS();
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

/* Narrows the shared ids to those of a normalized set in the pass's scheme. */
void
share_ids(Pass *pass, const IdSet *ids)
{
    if (pass->shared == NULL)
    {
        pass->shared = palloc0(sizeof(IdSet));
        idset_add_range(pass->shared, (IdRange){PG_INT64_MIN, PG_INT64_MAX});
    }
    idset_intersect(pass->shared, ids);
    idset_trim(pass->shared, SHARED_INTERVALS);
    idset_make_guide(pass->shared);
}

/* Likewise for a set of the ids themselves. A Bloom filter of more than a few would be full. */
void
share_exact_ids(Pass *pass, const IdSet *ids)
{
    IdSet filter = {0};

    if (pass->scheme.bloom_slice == 0)
    {
        share_ids(pass, ids);
        return;
    }
    if (idset_cardinality(ids) > 4.0 * pass->scheme.bloom_slice)
        return;
    for (int i = 0; i < ids->count; i++)
        for (int64 offset = ids->ranges[i].last - ids->ranges[i].first; offset >= 0; offset--)
            idset_add(&filter, &pass->scheme, ids->ranges[i].first + offset);
    idset_normalize(&filter);
    share_ids(pass, &filter);
    idset_free(&filter);
}

/* Books the pages read since the last call. */
void
tally_pages(Pass *pass, Source *source, int level, int step)
{
    Trace *trace = pass->trace;

    if (trace == NULL)
        return;
    trace->top = Max(trace->top, level);
    trace->tallies[level][pattern_step_of(pass->pattern, pass->steps.first + step)].pages +=
        source->tree->pages_read - source->pages_tallied;
    source->pages_tallied = source->tree->pages_read;
}

/* Reads a page without booking it: what irwi_explain counts must not depend on the cache. */
void
peek_page(const Candidate *candidate, PageCopy *page)
{
    Tree *tree = candidate->source->tree;
    int64 pages_read = tree->pages_read;

    node_read(tree, candidate->link.page, candidate->level, page);
    tree->pages_read = pages_read;
}

/* A step gives up a candidate that its parent had kept. */
void
drop_step(Pass *pass, Candidate *candidate, int step, Verdict verdict)
{
    candidate->steps &= ~STEP_BIT(step);
    if (pass->trace == NULL || !is_first_pass(pass) || !candidate->has_parent)
        return;
    pass->trace->tallies[candidate->level + 1][step].entries[KEPT]--;
    tally_entry(pass, candidate->level + 1, step, verdict);
    trace_link(pass->trace, candidate->link.page.block, step, verdict);
}

/* Drops the steps for which a candidate has none of the shared ids. */
void
prune_by_ids(Pass *pass, Candidate *candidate)
{
    for (uint64 steps = candidate->steps; steps != 0 && pass->shared != NULL;)
    {
        int step = pop_lowest_bit(&steps);

        if (!may_have_ids(pass, pass->shared, candidate_ids(candidate, step)))
            drop_step(pass, candidate, step, PRUNED_BY_ID);
        else if (candidate->step_ids == NULL)
            return;
    }
}
