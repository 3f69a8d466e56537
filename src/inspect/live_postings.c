#include "inspect/live_postings.h"

Family *
family_of(const PageCopy *node)
{
    int count = node_child_count(node);
    Family *family = palloc(sizeof(Family) + count * sizeof(PageRef));

    family->count = count;
    for (int slot = 0; slot < count; slot++)
        family->children[slot] = node_of(node)->children[slot].link.page;
    return family;
}

static int
slot_in_family(const Family *family, PageRef child, int likely_slot)
{
    if (likely_slot < family->count && ref_equal(family->children[likely_slot], child))
        return likely_slot;
    for (int slot = 0; slot < family->count; slot++)
        if (ref_equal(family->children[slot], child))
            return slot;
    return -1;
}

static void
open_version(LivePostings *live)
{
    const Child *children = node_of(&live->node)->children;

    for (int slot = 0; slot < node_child_count(&live->node); slot++)
        live->slots[slot] = slot_in_family(live->family, children[slot].link.page, slot);
    postings_begin_at(&live->cursor, live->tree, &live->node, live->wanted, live->label);
}

/* For the wanted labels, or all if NULL. The family is the node's own, or an earlier version's. */
LivePostings *
live_begin(Tree *tree, const PageCopy *node, const Family *family, const LabelSet *wanted)
{
    LivePostings *live = palloc(sizeof(LivePostings));

    memset(live, 0, offsetof(LivePostings, node));
    live->tree = tree;
    live->wanted = wanted;
    live->family = family;
    live->node.ref = node->ref;
    page_copy_image(live->node.image.data, node->image.data);
    open_version(live);
    return live;
}

static bool
next_in_any_version(LivePostings *live, Posting *posting)
{
    for (;;)
    {
        bool found = postings_next(&live->cursor, posting);

        if (!live->cursor.outdated)
            return found;
        postings_end_or_reread(&live->cursor, &live->node);
        live->was_rewritten = live->catches_up = true;
        open_version(live);
    }
}

static bool
was_given(const LivePostings *live, Label label, int slot)
{
    return live->catches_up &&
           (label < live->label || (label == live->label && (live->given & CHILD(slot))));
}

/* A posting's own ids include the noted ones, and are valid until the next call. */
bool
live_next(LivePostings *live, Posting *posting)
{
    while (next_in_any_version(live, posting))
    {
        int slot = live->slots[posting->slot];

        if (slot < 0 || was_given(live, posting->label, slot))
            continue;
        if (posting->label != live->label)
        {
            live->label = posting->label;
            live->given = 0;
            live->catches_up = false;
        }
        live->given |= CHILD(slot);
        posting->ids = posting_ids(&live->cursor, posting, &live->image);
        posting->slot = slot;
        return true;
    }
    return false;
}

void
live_end(LivePostings *live)
{
    postings_end(&live->cursor);
    pfree(live);
}
