#include "storage/summary.h"

#include "storage/leaf.h"

typedef struct Summary
{
    Tree *tree;
    PostingSink sink;
    void *context;
    double total_ids; /* the cardinality of Total's id set */
    uint64 units;

    /* The label being summed up. */
    Label label;
    uint64 count;
    IdSet ids;
} Summary;

/* Consecutive units of a run with one label. */
typedef struct Stretch
{
    Label label;
    uint8 count;
    bool has_id;
    int64 id;
} Stretch;

#define ST_SORT sort_stretches
#define ST_ELEMENT_TYPE Stretch
#define ST_COMPARE(a, b) COMPARE((a)->label, (b)->label)
#define ST_SCOPE static
#define ST_DEFINE
#include "lib/sort_template.h"

/* A label keeps an id set of its own only if that rules out at least half of Total's. */
static void
finish_label(Summary *summary)
{
    PackedIdsImage image;
    Posting posting = {.label = summary->label,
                       .count = summary->count,
                       .ids = idset_pack(&summary->ids, &summary->tree->ids, &image)};
    double ids = idset_cardinality(&summary->ids);

    if (summary->label == LABEL_TOTAL)
    {
        summary->total_ids = ids;
        summary->units = summary->count;
    }
    else
        posting.shares_total = 2 * ids > summary->total_ids || summary->total_ids == 0;
    summary->sink(summary->context, &posting);
    summary->count = 0;
    summary->ids.count = 0;
}

static void
count_label(Summary *summary, Label label, uint64 count)
{
    if (label != summary->label)
        finish_label(summary);
    summary->label = label;
    summary->count += count;
}

static Mbb
summarize_leaf(Summary *summary, const PageCopy *leaf)
{
    const IdScheme *scheme = &summary->tree->ids;
    LeafCursor cursor = leaf_cursor(summary->tree, leaf->ref.block, leaf->image.data);
    Mbb mbb = MBB_EMPTY;
    int count = 0, capacity = 256;
    Stretch *stretches = palloc(capacity * sizeof(Stretch));

    for (Run run; leaf_next_open(&cursor, &run);)
    {
        bool has_id = !(run.flags & UNIT_NO_ID);
        int first = count;

        mbb_extend(&mbb, &run.mbb);
        count_label(summary, LABEL_TOTAL, run_live_count(&run));
        if (has_id)
            idset_add(&summary->ids, scheme, run.id);
        stretches = array_reserve(stretches, &capacity, count + run.count, sizeof(Stretch));
        for (uint64 units = run.live; units != 0; stretches[count - 1].count++)
        {
            Label label = run_label(&run, pop_lowest_bit(&units));

            if (count == first || stretches[count - 1].label != label)
                stretches[count++] = (Stretch){label, 0, has_id, run.id};
        }
    }
    sort_stretches(stretches, count);
    for (int i = 0; i < count; i++)
    {
        count_label(summary, stretches[i].label, stretches[i].count);
        if (stretches[i].has_id)
            idset_add(&summary->ids, scheme, stretches[i].id);
    }
    pfree(stretches);
    return mbb;
}

static Mbb
summarize_node(Summary *summary, const PageCopy *node)
{
    PackedIds totals[MAX_CHILDREN] = {0};
    PostingCursor cursor;
    PackedIdsImage image;

    if (node_of(node)->bare_count > 0)
        page_damaged(summary->tree, node->ref.block, BARE_BELOW_POSTED);
    postings_begin(&cursor, summary->tree, node, NULL);
    for (Posting posting; postings_next(&cursor, &posting);)
    {
        PackedIds ids =
            posting.shares_total ? totals[posting.slot] : posting_ids(&cursor, &posting, &image);

        if (posting.label == LABEL_TOTAL)
            totals[posting.slot] = packed_ids_copy(ids);
        count_label(summary, posting.label, posting.count);
        idset_add_packed(&summary->ids, ids);
    }
    postings_end(&cursor);
    for (int slot = 0; slot < MAX_CHILDREN; slot++)
        if (totals[slot].bytes != NULL)
            pfree(unconstify(uint8 *, totals[slot].bytes));
    return node_mbb(node);
}

/* Summarises a leaf or a node that nobody else can rewrite, and returns its parent's entry. */
Child
summarize(Tree *tree, const PageCopy *page, PostingSink sink, void *context)
{
    Summary summary = {.tree = tree, .sink = sink, .context = context, .label = LABEL_TOTAL};
    Mbb mbb =
        node_level(page) == 0 ? summarize_leaf(&summary, page) : summarize_node(&summary, page);
    Child child = {.link = link_to(page)};

    finish_label(&summary);
    idset_free(&summary.ids);
    child_set_mbb(&child, &mbb);
    child.units = (uint32) Min(summary.units, PG_UINT32_MAX);
    return child;
}

static void
add_to_profile(void *context, Posting *posting)
{
    Profile *profile = context;

    if (posting->label == LABEL_TOTAL)
        profile->total = (float) posting->count;
    else
        profile_count(profile, posting->label, (double) posting->count);
}

/* Of a leaf or node, as an entry of its parent. */
void
page_profile(Tree *tree, const PageCopy *page, Profile *profile)
{
    profile_init(profile);

    Child child = summarize(tree, page, add_to_profile, profile);

    profile->mbb = child_mbb(&child);
    profile->load = 1.0f / (float) tree->max_children;
}

/* The profiles of a node's children by slot, counting only the wanted labels; NULL for all. */
Profile *
children_profiles(Tree *tree, const PageCopy *node, const LabelSet *wanted)
{
    Profile *profiles = palloc(node_child_count(node) * sizeof(Profile));
    PostingCursor cursor;

    for (int slot = 0; slot < node_child_count(node); slot++)
    {
        const Child *child = &node_of(node)->children[slot];

        profile_init(&profiles[slot]);
        profiles[slot].mbb = child_mbb(child);
        profiles[slot].total = (float) child->units;
        profiles[slot].load = 1.0f / (float) tree->max_children;
    }
    postings_begin(&cursor, tree, node, wanted);
    for (Posting posting; postings_next(&cursor, &posting);)
        add_to_profile(&profiles[posting.slot], &posting);
    postings_end(&cursor);
    return profiles;
}
