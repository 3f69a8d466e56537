#include "search/prefetch.h"

#include "executor/instrument.h"

/* So many leaves are on their way while one is read, and then as many of the table's pages. */
#define DISTANCE 64

int64
backend_reads(void)
{
    return pgBufferUsage.shared_blks_read + pgBufferUsage.local_blks_read;
}

bool
is_cold(const Pass *pass)
{
    return backend_reads() != pass->reads && effective_io_concurrency > 0;
}

/* A link may be damaged, which is for the reading to report. */
static void
prefetch_page(const Tree *tree, PageRef ref)
{
    CHECK_FOR_INTERRUPTS();
    if (ref.block < tree->known_blocks)
        PrefetchBuffer(tree->index, MAIN_FORKNUM, ref.block);
}

void
prefetch_candidate(const Candidate *candidate)
{
    if (!is_read(candidate))
        prefetch_page(candidate->source->tree, candidate->link.page);
}

static void
prefetch_postings(const Candidate *candidate, const LabelSet *labels)
{
    PageCopy node;

    peek_page(candidate, &node);
    for (int i = 0; i < node_of(&node)->extent_count; i++)
    {
        const Extent *extent = &node_of(&node)->extents[i];

        if (labelset_meets_range(labels, extent->first, extent->last))
            prefetch_page(candidate->source->tree, extent->page);
    }
}

/* The nodes that a step is about to read, and their postings for some labels. */
void
prefetch_nodes(const Pass *pass, int step, const LabelSet *(*labels)(void *, Source *),
               void *context)
{
    const Candidate *first = pass->frontier.candidates, *end = first + pass->frontier.count;

    for (const Candidate *node = first; node < end; node++)
        if (node->steps & STEP_BIT(step))
            prefetch_candidate(node);
    for (const Candidate *node = first; node < end; node++)
        if (node->steps & STEP_BIT(step))
            prefetch_postings(node, labels(context, node->source));
}

/* Reads leaves in their order. With `peek`, each is shown to that first, well before its turn. */
void
read_ahead(const Pass *pass, const LeafList *list, LeafTask peek, LeafTask read, void *context)
{
    int asked = 0, peeked = 0;

    for (int i = 0; i < list->count; i++)
    {
        int lead = peek != NULL ? DISTANCE : 0;

        for (asked = Max(asked, i); is_cold(pass) && asked < Min(i + lead + DISTANCE, list->count);)
            prefetch_candidate(list->leaves[asked++]);
        for (; peek != NULL && peeked < Min(i + lead, list->count); peeked++)
            peek(context, list->leaves[peeked]);
        read(context, list->leaves[i]);
    }
}
