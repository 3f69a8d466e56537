/*
 * The rules that hold between a page and its ancestors.
 *
 * Writers go on during the check, so the tour's copies may break such a rule without any damage:
 * a leaf has a unit that came after its parent was copied. A fault therefore counts only if the
 * page and all its ancestors read the same twice. They were then all so at one moment, and the
 * tree is valid at every moment.
 */
#include "inspect/check.h"

#include "miscadmin.h"

#include "inspect/live_postings.h"
#include "storage/allocate.h"
#include "storage/leaf.h"

/* A page, its parent, and so on up to the root. */
typedef struct Lineage
{
    int count;
    const PageCopy *pages[MAX_LEVEL + 1];
    int slots[MAX_LEVEL + 1]; /* in each but the first, of the page before it */
} Lineage;

typedef struct Fault
{
    BlockNumber block;
    const char *rule; /* NULL for none */
} Fault;

#define NO_FAULT ((Fault){0, NULL})
#define NOT_IN_USE "a link leads to a page that is not in use"

/* A label with an id that occurs in a leaf. */
typedef struct Occurrence
{
    Label label;
    bool has_id;
    int64 id;
} Occurrence;

/* What a leaf's ancestors must cover. */
typedef struct Contents
{
    Mbb mbb;
    LabelSet labels;
    Occurrence *occurrences; /* by label, Total included */
    int count;
} Contents;

static int
compare_occurrences(const void *left, const void *right)
{
    return COMPARE(((const Occurrence *) left)->label, ((const Occurrence *) right)->label);
}

static Contents
contents_of(const Tree *tree, const PageCopy *leaf)
{
    UnitList list = {0};

    leaf_decode(tree, leaf->ref.block, leaf->image.data, &list);

    Contents contents = {.mbb = MBB_EMPTY,
                         .occurrences = palloc(2 * (size_t) list.count * sizeof(Occurrence))};

    for (int i = 0; i < list.count; i++)
    {
        const Unit *unit = &list.units[i];
        bool has_id = !(unit->flags & UNIT_NO_ID);
        bool new_id = i == 0 || unit[-1].id != unit->id || unit[-1].flags != unit->flags;
        Mbb mbb = unit->flags & UNIT_NO_SEGMENT ? MBB_EMPTY : segment_mbb(&unit->segment);

        mbb_extend(&contents.mbb, &mbb);
        if (new_id)
            contents.occurrences[contents.count++] = (Occurrence){LABEL_TOTAL, has_id, unit->id};
        if (new_id || unit[-1].label != unit->label)
            contents.occurrences[contents.count++] = (Occurrence){unit->label, has_id, unit->id};
    }
    qsort(contents.occurrences, contents.count, sizeof(Occurrence), compare_occurrences);
    for (int i = 0; i < contents.count; i++)
        labelset_add(&contents.labels, contents.occurrences[i].label);
    labelset_normalize(&contents.labels);
    return contents;
}

/* Returns the rule that a node's summary of one child breaks, if any. */
static const char *
judge_summary(Tree *tree, const PageCopy *node, int slot, const Contents *contents)
{
    const Occurrence *next = contents->occurrences, *end = next + contents->count;
    Mbb mbb = child_mbb(&node_of(node)->children[slot]);
    bool has_ids = true;

    if (!mbb_is_empty(&contents->mbb) && !mbb_covers(&mbb, &contents->mbb))
        return "a child's box does not cover the units below it";
    if (slot >= node_posted_count(node))
        return NULL;

    LivePostings *live = live_begin(tree, node, family_of(node), &contents->labels);

    for (Posting posting; live_next(live, &posting);)
        for (; posting.slot == slot && next < end && next->label == posting.label; next++)
            has_ids &= !next->has_id || posting.shares_total ||
                       packed_ids_contain(posting.ids, &tree->ids, next->id);
    live_end(live);
    if (!has_ids)
        return "an id set lacks a trajectory below it";
    return next < end ? "a label below it has no posting" : NULL;
}

/* A child's summary may be wider than its parent's, so units are held against every ancestor. */
static Fault
judge_leaf(Tree *tree, const Lineage *lineage)
{
    Contents contents = contents_of(tree, lineage->pages[0]);
    Fault fault = NO_FAULT;

    for (int i = 1; i < lineage->count && contents.count > 0 && fault.rule == NULL; i++)
        fault = (Fault){lineage->pages[i]->ref.block,
                        judge_summary(tree, lineage->pages[i], lineage->slots[i], &contents)};
    return fault;
}

static Fault
judge_node(Tree *tree, const PageCopy *node)
{
    ExtentList pages = {0};

    if (!directory_read(tree, node, NULL, &pages, &pages))
        return (Fault){node->ref.block, "a link leads to a page that was freed or reused"};
    for (int i = 0; i < pages.count; i++)
    {
        CHECK_FOR_INTERRUPTS();
        if (!block_is_in_use(tree, pages.extents[i].page.block))
            return (Fault){pages.extents[i].page.block, NOT_IN_USE};
    }
    return NO_FAULT;
}

static Fault
judge(Tree *tree, const Lineage *lineage)
{
    const PageCopy *page = lineage->pages[0];
    Link link = lineage->count > 1 ? node_of(lineage->pages[1])->children[lineage->slots[1]].link
                                   : ROOT_LINK;

    if (!page_is_in_use(page->image.data))
        return (Fault){page->ref.block, NOT_IN_USE};
    if (link_to(page).stamp != link.stamp)
        return (Fault){page->ref.block, "its stamp is not that of its parent's link"};
    if (node_level(page) == 0)
        return judge_leaf(tree, lineage);
    if (node_of(page)->bare_count > 0 && lineage->count > 1 &&
        lineage->slots[1] < node_posted_count(lineage->pages[1]))
        return (Fault){page->ref.block, BARE_BELOW_POSTED};
    return judge_node(tree, page);
}

static Lineage
lineage_of_tour(const Stop *stop)
{
    Lineage lineage = {.count = 1, .pages = {&stop->page}};

    for (; stop->parent != NULL; stop = stop->parent)
    {
        lineage.pages[lineage.count] = &stop->parent->page;
        lineage.slots[lineage.count++] = stop->slot;
    }
    return lineage;
}

/* Adds the node that now links to the lineage's highest page: the stop's, or one split off it. */
static bool
add_parent(Tree *tree, const Stop *stop, Lineage *lineage)
{
    PageCopy *node = palloc(sizeof(PageCopy));
    PageRef child = lineage->pages[lineage->count - 1]->ref;

    for (Siblings siblings = siblings_begin(tree, stop->link, stop->level);
         siblings_next(&siblings, node);)
    {
        int slot = node_find_child(node, child);

        if (slot < 0)
            continue;
        lineage->pages[lineage->count] = node;
        lineage->slots[lineage->count++] = slot;
        return true;
    }
    return false;
}

/* Returns false if the page has been unlinked, or the root has been raised or lowered. */
static bool
read_lineage(Tree *tree, const Stop *stop, Lineage *lineage)
{
    PageCopy *page = palloc(sizeof(PageCopy));

    node_read(tree, stop->page.ref, stop->level, page);
    *lineage = (Lineage){.count = 1, .pages = {page}};
    for (const Stop *above = stop->parent; above != NULL; above = above->parent)
        if (!add_parent(tree, above, lineage))
            return false;
    return true;
}

static bool
lineages_are_equal(const Lineage *a, const Lineage *b)
{
    for (int i = 0; i < a->count; i++)
        if (!pages_are_equal(a->pages[i], b->pages[i]))
            return false;
    return true;
}

void
check_lineage(Tree *tree, const Stop *stop)
{
    Lineage judged = lineage_of_tour(stop), now;

    for (Fault fault; (fault = judge(tree, &judged)).rule != NULL; judged = now)
    {
        if (!read_lineage(tree, stop, &now))
            return;
        if (lineages_are_equal(&judged, &now))
            page_damaged(tree, fault.block, fault.rule);
    }
}
