#include "search/slices.h"

#include "core/keyed.h"
#include "search/levels.h"

/*
 * A page that two slices need is read twice. So what goes ahead is 1/256 of a frontier, then 1/16,
 * and is given up if it would have to read more than 1/8.
 */
#define FIRST_DIVISOR 256
#define GROWTH 16
#define LARGEST_SHARE 8

/* A pass that has got to some level, and what is left of its ids. */
typedef struct Remainder
{
    Pass *pass;
    Keyed *least_ids; /* sorted: of each candidate of its most selective step */
    int count;
    int divisor;
} Remainder;

struct Slices
{
    List *stack; /* of Remainder; the last has the least ids */
};

static int64
least_id(PackedIds ids)
{
    IdCursor cursor = id_cursor(ids);

    return ids.bytes != NULL && id_cursor_next(&cursor) ? cursor.range.first : PG_INT64_MIN;
}

static void
list_least_ids(Remainder *rest)
{
    const Frontier *frontier = &rest->pass->frontier;
    int step = most_selective(rest->pass, rest->pass->steps.bits);

    rest->least_ids = palloc_extended(frontier->count * sizeof(Keyed), MCXT_ALLOC_HUGE);
    for (const Candidate *c = frontier->candidates; c < frontier->candidates + frontier->count; c++)
        if (c->steps & STEP_BIT(step))
            rest->least_ids[rest->count++].key = least_id(candidate_ids(c, step));
    keyed_sort(rest->least_ids, rest->count);
}

/* A Bloom filter has no order. */
static void
push(Slices *slices, Pass *pass)
{
    Remainder *rest = palloc(sizeof(Remainder));
    int fewest = fewest_to_slice(frontier_level(&pass->frontier)) / GROWTH;

    *rest = (Remainder){.pass = pass, .divisor = FIRST_DIVISOR};
    if (pass->scheme.bloom_slice == 0 && pass->frontier.count >= fewest * GROWTH)
        list_least_ids(rest);
    while (rest->divisor > 1 && rest->count / rest->divisor < fewest)
        rest->divisor /= GROWTH;
    slices->stack = lappend(slices->stack, rest);
}

static void
share_range(Pass *pass, IdRange range)
{
    share_ids(pass, &(IdSet){.ranges = &range, .count = 1});
}

/* The part of a pass for the ids below a bound, which it gives up. NULL if that is too much. */
static Pass *
split_off(Pass *pass, int64 bound)
{
    Pass *part = memcpy(palloc(sizeof(Pass)), pass, sizeof(Pass));

    part->frontier = (Frontier){0};
    part->shared = NULL;
    share_range(part, (IdRange){PG_INT64_MIN, bound - 1});
    if (pass->shared != NULL)
        share_ids(part, pass->shared);
    for (int i = 0; i < pass->frontier.count; i++)
    {
        Candidate own = pass->frontier.candidates[i];

        CHECK_FOR_INTERRUPTS();
        prune_by_ids(part, &own);
        if (own.steps != 0)
            *frontier_add(&part->frontier, own.source, own.link, own.level) = own;
        if (part->frontier.count > pass->frontier.count / LARGEST_SHARE)
            return NULL;
    }
    share_range(pass, (IdRange){bound, PG_INT64_MAX});
    return part;
}

static Pass *
next_part(Slices *slices)
{
    Remainder *rest = llast(slices->stack);

    while (rest->divisor > 1)
    {
        int64 bound = rest->least_ids[rest->count / rest->divisor].key;
        Pass *part = bound > PG_INT64_MIN ? split_off(rest->pass, bound) : NULL;

        rest->divisor /= GROWTH;
        if (part != NULL)
            return part;
    }
    slices->stack = list_delete_last(slices->stack);
    return rest->pass;
}

/* The pass must have no trace. The slices share its `kept`. */
Slices *
slices_begin(Pass *pass)
{
    Slices *slices = palloc0(sizeof(Slices));

    pass->is_sliced = true;
    push(slices, pass);
    return slices;
}

/* A pass that has reached the leaves, or NULL at the end. */
Pass *
slices_next(Slices *slices)
{
    while (slices->stack != NIL)
    {
        Pass *part = next_part(slices);

        if (frontier_level(&part->frontier) == 0)
            return part;
        search_levels(part, false);
        push(slices, part);
    }
    return NULL;
}
