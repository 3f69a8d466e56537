/*
 * The leaf level of the sequential search. Steps take their leaves in turn and in time order.
 * When a leaf is read, the runs that later steps may want are put aside, so no page is read twice.
 */
#include "search/greedy.h"

#include "miscadmin.h"
#include "utils/memutils.h"

#include "storage/buffer.h"
#include "storage/dictionary.h"

typedef struct Leaves
{
    Search *search;
    const Answer *answer;
    Greedy *greedy;
    Evidence *evidence; /* NULL until needed */
    SpanList times;
    MemoryContext unit_context;
    PageCopy page;
} Leaves;

/* What comes before a page's runs in the search's `kept`. */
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

/* Those of the given steps that an open run may satisfy. */
static uint64
steps_for_run(const Search *search, const Source *source, const Run *run, uint64 steps)
{
    for (uint64 rest = steps; rest != 0;)
    {
        int step = pop_lowest_bit(&rest);

        if (!window_may_meet(&search->windows[step], &run->mbb) ||
            !may_have_label(source->labels[step], run))
            steps &= ~(UINT64CONST(1) << step);
    }
    return steps;
}

static void
keep_runs(Search *search, BlockNumber block, const char *runs, size_t size)
{
    KeptPage header = {block, size};

    if (size == 0)
        return;
    spool_append(&search->kept, &header, sizeof(header));
    spool_append(&search->kept, runs, size);
}

static void
add_buffer_page(Search *search, Source *source, const PageCopy *page)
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
        uint64 own =
            run.flags != 0 ? 0 : steps_for_run(search, source, &run, low_bits(search->steps.count));

        if (own == 0)
            continue;
        steps |= own;
        mbb_extend(&mbb, &run.mbb);
        idset_add(&ids, &search->scheme, run.id);
        memcpy(runs + size, run.start, run.size);
        size += run.size;
    }
    if (steps == 0)
        return;

    Candidate *candidate = frontier_add(&search->frontier, source, link_to(page), 0);

    candidate->is_read = true;
    candidate->steps = steps;
    candidate->tmin = mbb.tmin;
    candidate->tmax = mbb.tmax;
    candidate->ids = packed_ids_copy(idset_pack(&ids, &search->scheme, &image));
    candidate->kept_from = search->kept.size;
    keep_runs(search, page->ref.block, runs, size);
    candidate->kept_to = search->kept.size;
    idset_free(&ids);
}

/* Makes each page of an insert buffer a leaf that has been read. Must come before the tree. */
void
search_buffer(Search *search, Source *source)
{
    BufferCursor cursor = buffer_cursor(source->tree, &source->meta);
    int64 before = source->tree->pages_read;

    for (PageCopy page; buffer_next(&cursor, &page);)
        add_buffer_page(search, source, &page);

    /* The metapage and the dictionary are left to count as the root's. */
    source->pages_tallied = source->tree->pages_read - before;
    if (search->trace != NULL)
        search->trace->tallies[0][0].pages += source->pages_tallied;
}

/* For the unit whose row the witness has just seen, with its spans in `times`. */
static void
give_unit(Leaves *leaves, Source *source, const Run *run, int unit, int step)
{
    const Columns *columns = &source->tree->columns;
    MatchedUnit matched = {.id = run->id,
                           .step = step,
                           .origin = RelationGetRelid(source->tree->index),
                           .row = witness_row(source->witness),
                           .segment = run_segment(run, unit)};
    MemoryContext caller = MemoryContextSwitchTo(leaves->unit_context);
    Label label = run_label(run, unit);
    bool is_null;

    if (label != LABEL_NULL && is_plain_column(source->tree->index, columns->label))
        matched.label =
            label_as_text(columns, witness_value(source->witness, columns->label, &is_null));
    else if (label != LABEL_NULL)
        matched.label = text_of_datum(dictionary_text(source->tree, label));
    evidence_add_unit(leaves->evidence, &matched, &leaves->times);
    MemoryContextSwitchTo(caller);
    MemoryContextReset(leaves->unit_context);
}

static void
give_evidence(Leaves *leaves, Source *source, const Run *run, const Selection *selection, int step)
{
    Search *search = leaves->search;
    SpanList *times = &leaves->times;

    if (leaves->evidence == NULL)
        leaves->evidence = evidence_begin(search->steps, search->memory);
    for (uint64 units = selection->maybe; units != 0;)
    {
        int unit = pop_lowest_bit(&units);

        window_clip_unit(&search->windows[step], run, selection, unit, times);
        if (times->count == 0 ||
            (source->witness != NULL && !witness_sees(source->witness, run_row(run, unit))))
            continue;
        for (int i = 0; i < times->count; i++)
            evidence_add_span(leaves->evidence, run->id, step, times->spans[i]);
        if (leaves->answer->unit != NULL)
            give_unit(leaves, source, run, unit, step);
    }
}

static Verdict
take_run(Leaves *leaves, Source *source, Progress *progress, const Run *run, int step)
{
    const Window *window = &leaves->search->windows[step];

    if (!window_may_meet(window, &run->mbb))
        return PRUNED_BY_BOX;
    if (progress != NULL &&
        greedy_judge_times(progress, step, run->mbb.tmin, run->mbb.tmax) != KEPT)
        return PRUNED_BY_TIME;

    uint64 labelled = labelset_filter(source->labels[step], run, run->live);
    Selection selection = window_select(window, run, labelled);

    if (selection.maybe == 0)
        return labelled == 0 ? PRUNED_BY_LABEL : PRUNED_BY_BOX;
    if (progress == NULL && leaves->greedy->is_full)
        give_evidence(leaves, source, run, &selection, step);
    else
        greedy_take_run(leaves->greedy, progress, source, run, &selection, step);
    return KEPT;
}

static bool
is_in_the_running(const Leaves *leaves, const Progress *progress, const Run *run, int step)
{
    if (run->flags != 0)
        return false;
    if (progress != NULL)
        return progress->steps_met >= step;
    return (step == 0 || leaves->greedy->is_full) && is_shared(leaves->search, run->id);
}

/* Applies the steps `now` to a page's runs, and keeps those that the steps `later` may want. */
static void
take_runs(Leaves *leaves, Source *source, LeafCursor cursor, uint64 now, uint64 later)
{
    Search *search = leaves->search;
    char kept[BLCKSZ];
    size_t kept_size = 0;

    for (Run run; leaf_next(&cursor, &run);)
    {
        Progress *progress = greedy_find(leaves->greedy, run.id);
        bool wanted = is_in_the_running(leaves, progress, &run, __builtin_ctzll(now));

        CHECK_FOR_INTERRUPTS();
        if (wanted)
            leaf_open(&cursor, &run);
        for (uint64 steps = now; steps != 0;)
        {
            int step = pop_lowest_bit(&steps);
            Verdict verdict =
                wanted ? take_run(leaves, source, progress, &run, step) : PRUNED_BY_ID;

            if (search->trace != NULL)
                search->trace->tallies[0][step].entries[verdict]++;
        }
        if (wanted && steps_for_run(search, source, &run, later) != 0)
        {
            memcpy(kept + kept_size, run.start, run.size);
            kept_size += run.size;
        }
    }
    keep_runs(search, cursor.block, kept, kept_size);
}

static void
take_kept_runs(Leaves *leaves, const Candidate *leaf, uint64 steps)
{
    Spool *kept = &leaves->search->kept;
    char *runs = leaves->page.image.data;
    KeptPage header;

    for (uint64 at = leaf->kept_from; at < leaf->kept_to; at += sizeof(header) + header.size)
    {
        spool_read(kept, at, &header, sizeof(header));
        spool_read(kept, at + sizeof(header), runs, header.size);
        take_runs(leaves, leaf->source,
                  (LeafCursor){leaf->source->tree, header.block, bytes_of(runs, header.size)},
                  steps, 0);
    }
}

static void
take_leaf(Leaves *leaves, Candidate *leaf, uint64 steps)
{
    Search *search = leaves->search;
    Tree *tree = leaf->source->tree;
    PageCopy *page = &leaves->page;

    leaf->steps &= ~steps;
    if (leaf->is_read)
    {
        take_kept_runs(leaves, leaf, steps);
        return;
    }
    leaf->is_read = true;
    leaf->kept_from = search->kept.size;
    for (Siblings siblings = siblings_begin(tree, leaf->link, 0); siblings_next(&siblings, page);)
        take_runs(leaves, leaf->source, leaf_cursor(tree, page->ref.block, page->image.data), steps,
                  leaf->steps);
    leaf->kept_to = search->kept.size;
    tally_pages(search, leaf->source, 0, __builtin_ctzll(steps));
}

typedef struct Turn
{
    int64 tmin;
    Candidate *leaf;
} Turn;

#define ST_SORT sort_turns
#define ST_ELEMENT_TYPE Turn
#define ST_COMPARE(a, b) COMPARE((a)->tmin, (b)->tmin)
#define ST_CHECK_FOR_INTERRUPTS
#define ST_SCOPE static
#define ST_DEFINE
#include "lib/sort_template.h"

static void
take_step_by_step(Leaves *leaves)
{
    Search *search = leaves->search;
    int count = search->frontier.count;
    Turn *turns = palloc_extended(count * sizeof(Turn), MCXT_ALLOC_HUGE);

    for (int i = 0; i < count; i++)
        turns[i] = (Turn){search->frontier.candidates[i].tmin, &search->frontier.candidates[i]};
    sort_turns(turns, count);
    for (int step = 0; step < search->steps.count; step++)
    {
        for (int i = 0; i < count; i++)
        {
            Candidate *leaf = turns[i].leaf;

            if (!(leaf->steps >> step & 1))
                continue;

            Verdict verdict = greedy_judge_leaf(leaves->greedy, leaf, step);

            if (verdict == KEPT)
                take_leaf(leaves, leaf, UINT64CONST(1) << step);
            else
                drop_step(search, leaf, step, verdict);
        }
        greedy_end_step(leaves->greedy, step);
    }
}

void
search_leaves(Search *search, const Answer *answer)
{
    Leaves *leaves = palloc0(sizeof(Leaves));
    bool is_greedy = answer->unit == NULL;

    for (int step = 0; step < search->steps.count; step++)
        is_greedy &= !(search->steps.steps[step].parts & STEP_WITHIN);
    leaves->search = search;
    leaves->answer = answer;
    leaves->unit_context =
        AllocSetContextCreate(CurrentMemoryContext, "irwi unit", ALLOCSET_SMALL_SIZES);
    leaves->greedy = greedy_begin(search, is_greedy);
    if (is_greedy)
        take_step_by_step(leaves);
    else
        for (int i = 0; i < search->frontier.count; i++)
            take_leaf(leaves, &search->frontier.candidates[i],
                      search->frontier.candidates[i].steps);

    if (leaves->evidence == NULL)
        greedy_answer(leaves->greedy, answer);
    else
    {
        greedy_testify(leaves->greedy, leaves->evidence);
        evidence_conclude(leaves->evidence, answer);
    }
}
