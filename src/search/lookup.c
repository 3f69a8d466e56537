#include "search/lookup.h"

/* Four sides of a box, compared at once. Those that face down are negated. */
typedef float Sides __attribute__((vector_size(16)));
typedef uint64 SideMasks __attribute__((vector_size(16)));

/* Lists the slots whose times meet a box's. No branches, which here would be coin tosses. */
static int
slots_during(const PageCopy *node, int64 tmin, int64 tmax, uint8 *slots)
{
    const Child *children = node_of(node)->children;
    const bool is_always = tmin == PG_INT64_MIN && tmax == PG_INT64_MAX;
    int count = 0;

    for (int slot = 0, end = node_child_count(node); slot < end; slot++)
    {
        slots[count] = (uint8) slot;
        count += is_always || (children[slot].tmin <= tmax) & (tmin <= children[slot].tmax);
    }
    return count;
}

/* Likewise keeps those of a list that meet a box in space. */
static int
keep_slots_near(const Child *children, const Mbb *mbb, uint8 *slots, int count)
{
    Child box;
    int kept = 0;

    child_set_mbb(&box, mbb);

    const Sides reach = {box.xmax, box.ymax, -box.xmin, -box.ymin}, signs = {1, 1, -1, -1};

    for (int i = 0; i < count; i++)
    {
        const Child *child = &children[slots[i]];
        Sides sides = {child->xmin, child->ymin, child->xmax, child->ymax};
        SideMasks beyond = (SideMasks) (sides * signs > reach);

        slots[kept] = slots[i];
        kept += (beyond[0] | beyond[1]) == 0;
    }
    return kept;
}

ChildSet
children_in_window(const PageCopy *node, const Window *window)
{
    const Child *children = node_of(node)->children;
    uint8 near[MAX_CHILDREN];
    int count = slots_during(node, window->bounds.tmin, window->bounds.tmax, near);
    ChildSet found = 0;

    count = keep_slots_near(children, &window->bounds, near, count);
    for (int i = 0; i < count; i++)
    {
        Mbb mbb = child_mbb(&children[near[i]]);

        if (window_may_meet(window, &mbb))
            found |= CHILD(near[i]);
    }
    return found;
}

static IdSlice
keep_ids(Lookup *lookup, PackedIds ids)
{
    IdSlice slice = {lookup->bytes.len, ids.size};

    appendBinaryStringInfoNT(&lookup->bytes, (const char *) ids.bytes, ids.size);
    return slice;
}

static bool
has_wanted_id(const Lookup *lookup, PackedIds ids)
{
    return lookup->ids == NULL || idset_meets(lookup->ids, &lookup->tree->ids, ids);
}

/*
 * The probes that name a label and could still learn something. A child with two of a probe's
 * labels is left with Total's ids, so for many labels the first few lists tell all.
 */
static uint64
open_probes(const Lookup *lookup, Label label, bool *any_open)
{
    uint64 probes = 0;

    *any_open = false;
    for (int i = 0; i < lookup->probe_count; i++)
    {
        const Probe *probe = &lookup->probes[i];

        if ((probe->asked & ~lookup->lacks_ids & (~probe->found | probe->narrower)) == 0)
            continue;
        *any_open = true;
        probes |= (uint64) labelset_contains(probe->labels, label) << i;
    }
    return probes;
}

static void
tell_probes(Lookup *lookup, uint64 probes, const Posting *posting)
{
    ChildSet child = CHILD(posting->slot);
    bool has_own_ids = !posting->shares_total && labelset_contains(lookup->wanted, LABEL_TOTAL);

    while (probes != 0)
    {
        Probe *probe = &lookup->probes[pop_lowest_bit(&probes)];

        if (!(probe->asked & child))
            continue;
        probe->narrower &= ~child;
        if (has_own_ids && !(probe->found & child))
        {
            probe->narrower |= child;
            probe->ids[posting->slot] = keep_ids(lookup, posting->ids);
        }
        probe->found |= child;
    }
}

static void
read_postings(Lookup *lookup, PostingCursor *cursor, ChildSet asked)
{
    ChildSet with_total = 0;
    Label label = LABEL_TOTAL;
    uint64 probes = 0;
    bool any_open = true;
    PackedIdsImage image;

    for (Posting posting; any_open && postings_next(cursor, &posting);)
    {
        if (posting.label != label)
            probes = open_probes(lookup, label = posting.label, &any_open);
        if (!(asked & CHILD(posting.slot)))
            continue;
        if (label != LABEL_TOTAL)
        {
            tell_probes(lookup, probes, &posting);
            continue;
        }

        PackedIds ids = posting_ids(cursor, &posting, &image);

        if (has_wanted_id(lookup, ids))
        {
            with_total |= CHILD(posting.slot);
            lookup->totals[posting.slot] = keep_ids(lookup, ids);
        }
        else
        {
            lookup->lacks_ids |= CHILD(posting.slot);
            asked &= ~CHILD(posting.slot);
        }
    }
    if (!cursor->outdated && labelset_contains(lookup->wanted, LABEL_TOTAL) && with_total != asked)
        page_damaged(lookup->tree, cursor->node->ref.block, "a child has no posting for Total");
}

/* Bare children may have any label and any id. */
static void
find_bare_children(Lookup *lookup, ChildSet bare)
{
    PackedIdsImage image;
    IdSlice any = keep_ids(lookup, idset_pack_all(&image));

    for (Probe *probe = lookup->probes; probe < lookup->probes + lookup->probe_count; probe++)
        probe->found |= probe->asked & bare;
    while (bare != 0)
        lookup->totals[pop_child(&bare)] = any;
}

/*
 * Answers the probes. Returns false if the node was rewritten meanwhile: it has then been read
 * anew, and the caller must ask again.
 */
bool
lookup_node(Lookup *lookup, PageCopy *node)
{
    ChildSet asked = 0;
    PostingCursor cursor;

    lookup->lacks_ids = 0;
    resetStringInfo(&lookup->bytes);
    for (Probe *probe = lookup->probes; probe < lookup->probes + lookup->probe_count; probe++)
    {
        asked |= probe->asked;
        probe->found = probe->labels == NULL ? probe->asked : 0;
        probe->narrower = 0;
    }

    ChildSet bare = asked & node_bare_children(node);

    if (bare != 0)
        find_bare_children(lookup, bare);
    asked &= ~bare;
    if (asked == 0 || lookup->wanted->count == 0)
        return true;
    postings_begin(&cursor, lookup->tree, node, lookup->wanted);
    read_postings(lookup, &cursor, asked);
    for (Probe *probe = lookup->probes; probe < lookup->probes + lookup->probe_count; probe++)
        probe->found &= ~lookup->lacks_ids;
    return postings_end_or_reread(&cursor, node);
}
