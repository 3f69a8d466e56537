#include "search/leaves.h"

#include "storage/buffer.h"

/* What comes before a page's runs in a spool. */
typedef struct KeptPage
{
    BlockNumber block;
    uint32 size;
} KeptPage;

static bool
may_have_label(const LabelSet *labels, const Run *run)
{
    const Column *column = &run->columns[RUN_LABEL];

    return labels == NULL ||
           labelset_meets_range(labels, (Label) column->base, (Label) column_max(column));
}

/* Those of the given steps that an open run may satisfy, by its header alone. */
uint64
steps_for_run(const Pass *pass, const Source *source, const Run *run, uint64 steps)
{
    for (uint64 rest = steps; rest != 0;)
    {
        int step = pop_lowest_bit(&rest);

        if (!condition_may_meet(step_condition(pass, step), &run->mbb) ||
            !may_have_label(step_labels(pass, source, step)->allowed, run))
            steps &= ~STEP_BIT(step);
    }
    return steps;
}

/* Finds the units that may satisfy a step, in an open run whose box may. */
Verdict
select_units(const Pass *pass, const Source *source, const Run *run, int step, Selection *selection)
{
    uint64 labelled = label_test_filter(step_labels(pass, source, step), run);

    *selection = condition_select(step_condition(pass, step), run, labelled);
    if (selection->maybe != 0)
        return KEPT;
    return labelled == 0 ? PRUNED_BY_LABEL : PRUNED_BY_BOX;
}

/* What an open run is to a step. */
Verdict
judge_run(const Pass *pass, const Source *source, const Run *run, int step)
{
    Selection selection;

    if (!condition_may_meet(step_condition(pass, step), &run->mbb))
        return PRUNED_BY_BOX;
    return select_units(pass, source, run, step, &selection);
}

/* Lists the ids of a set, and returns their number: -1 if they are too many or cannot be told. */
int
list_ids(const Pass *pass, PackedIds packed, int64 *ids, int most)
{
    int count = 0;

    if (pass->scheme.bloom_slice != 0 || packed.bytes == NULL)
        return -1;
    for (IdCursor cursor = id_cursor(packed); id_cursor_next(&cursor);)
    {
        uint64 more = (uint64) cursor.range.last - (uint64) cursor.range.first;

        if (more >= (uint64) (most - count))
            return -1;
        for (uint64 i = 0; i <= more; i++)
            ids[count++] = (int64) (cursor.range.first + i);
    }
    return count;
}

/* Puts runs aside for the leaf that is being read for the first time. */
void
keep_runs(Spool *spool, BlockNumber block, const char *runs, size_t size)
{
    KeptPage header = {block, size};

    if (size == 0)
        return;
    spool_append(spool, &header, sizeof(header));
    spool_append(spool, runs, size);
}

static void
add_buffer_page(Pass *pass, Source *source, const PageCopy *page)
{
    LeafCursor cursor = leaf_cursor(source->tree, page->ref.block, page->image.data);
    Mbb mbb = MBB_EMPTY;
    char runs[BLCKSZ];
    size_t size = 0;
    uint64 steps = 0;
    IdSet ids = {0};
    PackedIdsImage image;

    for (Run run; leaf_next_open(&cursor, &run);)
    {
        uint64 own = run.flags != 0 ? 0 : steps_for_run(pass, source, &run, pass->steps.bits);

        if (own == 0)
            continue;
        steps |= own;
        mbb_extend(&mbb, &run.mbb);
        idset_add(&ids, &pass->scheme, run.id);
        memcpy(runs + size, run.start, run.size);
        size += run.size;
    }
    if (steps == 0)
        return;

    Candidate *candidate = frontier_add(&pass->frontier, source, link_to(page), 0);

    candidate->spool = pass->kept;
    candidate->steps = steps;
    candidate->tmin = mbb.tmin;
    candidate->tmax = mbb.tmax;
    candidate->ids = packed_ids_copy(idset_pack(&ids, &pass->scheme, &image));
    candidate->kept_from = pass->kept->size;
    keep_runs(pass->kept, page->ref.block, runs, size);
    candidate->kept_to = pass->kept->size;
    idset_free(&ids);
}

/* Must come before the tree is read. */
void
add_buffer_to_frontier(Pass *pass, Source *source)
{
    BufferCursor cursor = buffer_cursor(source->tree, &source->meta);
    int64 untallied = source->tree->pages_read - source->pages_tallied;

    for (PageCopy page; buffer_next(&cursor, &page);)
        add_buffer_page(pass, source, &page);

    /* The metapage and the dictionary are left to count as the root's. */
    source->pages_tallied += untallied;
    tally_pages(pass, source, 0, __builtin_ctzll(pass->steps.bits));
    source->pages_tallied -= untallied;
}

static void
read_pages(Candidate *leaf, Spool *spool, RunsSink sink, void *context)
{
    Tree *tree = leaf->source->tree;
    PageCopy page;

    leaf->kept_from = spool->size;
    for (Siblings siblings = siblings_begin(tree, leaf->link, 0); siblings_next(&siblings, &page);)
        sink(context, leaf, leaf_cursor(tree, page.ref.block, page.image.data));
    leaf->kept_to = spool->size;
    leaf->spool = spool;
}

static void
read_kept(Candidate *leaf, RunsSink sink, void *context)
{
    char runs[BLCKSZ + RUN_PADDING];
    KeptPage header;

    for (uint64 at = leaf->kept_from; at < leaf->kept_to; at += sizeof(header) + header.size)
    {
        spool_read(leaf->spool, at, &header, sizeof(header));
        spool_read(leaf->spool, at + sizeof(header), runs, header.size);
        sink(context, leaf,
             (LeafCursor){leaf->source->tree, header.block, bytes_of(runs, header.size)});
    }
}

/* Gives the runs of the leaf's pages the first time, and later those that the sink put in `spool`.
 */
void
read_leaf(Pass *pass, Candidate *leaf, int step, Spool *spool, RunsSink sink, void *context)
{
    if (is_read(leaf))
        read_kept(leaf, sink, context);
    else
    {
        read_pages(leaf, spool, sink, context);
        tally_pages(pass, leaf->source, 0, step);
    }
}

/* Shows a leaf that is yet to be read, as a hint. */
void
peek_leaf(Candidate *leaf, RunsSink sink, void *context)
{
    PageCopy page;

    if (is_read(leaf))
        return;
    peek_page(leaf, &page);
    sink(context, leaf, leaf_cursor(leaf->source->tree, page.ref.block, page.image.data));
}
