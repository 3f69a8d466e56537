/* irwi_nodes and irwi_postings: the tree as rows. */
#include "inspect/still.h"

#include "utils/builtins.h"
#include "utils/geo_decls.h"
#include "utils/memutils.h"
#include "utils/timestamp.h"

#include "core/volume.h"
#include "storage/allocate.h"
#include "storage/dictionary.h"
#include "storage/leaf.h"
#include "storage/summary.h"
#include "tree/walk.h"
#include "types/segment.h"
#include "util/result.h"

typedef enum NodeColumn
{
    NODE_NODE,
    NODE_PARENT,
    NODE_LEVEL,
    NODE_ENTRIES,
    NODE_UNITS,
    NODE_LABELS,
    NODE_BOX,
    NODE_PERIOD,
    NODE_FILL,
    NODE_OVERLAP,
    NODE_COLUMNS
} NodeColumn;

typedef enum PostingColumn
{
    POSTING_LABEL,
    POSTING_IS_TOTAL,
    POSTING_CHILD,
    POSTING_COUNT,
    POSTING_IDS,
    POSTING_COLUMNS
} PostingColumn;

static void
count_label(void *labels, Posting *posting)
{
    *(int64 *) labels += posting->label >= LABEL_FIRST;
}

static int
run_count(const Tree *tree, const PageCopy *leaf)
{
    LeafCursor cursor = leaf_cursor(tree, leaf->ref.block, leaf->image.data);
    int count = 0;

    for (Run run; leaf_next(&cursor, &run);)
        count++;
    return count;
}

static double
children_overlap(const PageCopy *node)
{
    Mbb boxes[MAX_CHILDREN];

    for (int slot = 0; slot < node_child_count(node); slot++)
        boxes[slot] = child_mbb(&node_of(node)->children[slot]);
    return overlap_measure(boxes, node_child_count(node));
}

/* A box's slack can reach beyond the times that there are. */
static int64
valid_time(int64 t)
{
    return Max(Min(t, END_TIMESTAMP - 1), MIN_TIMESTAMP);
}

/* `entry` is the parent's, and NULL for the root. */
static void
add_node_row(Tree *tree, FunctionCallInfo fcinfo, const PageCopy *page, const PageCopy *parent,
             const Child *entry, int64 units)
{
    MemoryContext caller = MemoryContextSwitchTo(
        AllocSetContextCreate(CurrentMemoryContext, "irwi node", ALLOCSET_DEFAULT_SIZES));
    bool is_leaf = node_level(page) == 0;
    int entries = is_leaf ? run_count(tree, page) : node_child_count(page);
    double overlap = is_leaf ? NAN : children_overlap(page);
    Mbb mbb = entry != NULL ? child_mbb(entry) : node_mbb(page);
    BOX box = {.high = {mbb.rect.xmax, mbb.rect.ymax}, .low = {mbb.rect.xmin, mbb.rect.ymin}};
    int64 labels = 0;

    summarize(tree, page, count_label, &labels);

    Datum values[NODE_COLUMNS] = {
        [NODE_NODE] = Int64GetDatum(page->ref.block),
        [NODE_PARENT] = Int64GetDatum(parent != NULL ? parent->ref.block : 0),
        [NODE_LEVEL] = Int32GetDatum(node_level(page)),
        [NODE_ENTRIES] = Int32GetDatum(entries),
        [NODE_UNITS] = Int64GetDatum(units),
        [NODE_LABELS] = Int64GetDatum(labels),
        [NODE_BOX] = BoxPGetDatum(&box),
        [NODE_PERIOD] =
            mbb_is_empty(&mbb) ? 0 : period_datum(valid_time(mbb.tmin), valid_time(mbb.tmax)),
        [NODE_FILL] = Float8GetDatum(is_leaf ? leaf_fill(tree, page->image.data)
                                             : (double) entries / tree->max_children),
        [NODE_OVERLAP] = Float8GetDatum(overlap)};

    result_add(fcinfo, values,
               (parent == NULL) << NODE_PARENT | mbb_is_empty(&mbb) << NODE_BOX |
                   mbb_is_empty(&mbb) << NODE_PERIOD | (isnan(overlap) != 0) << NODE_OVERLAP);
    MemoryContextDelete(MemoryContextSwitchTo(caller));
}

/* Lists a subtree, children first, and returns its units. */
static int64
list_subtree(Tree *tree, FunctionCallInfo fcinfo, const PageCopy *parent, const Child *entry)
{
    PageCopy *page = palloc(sizeof(PageCopy));
    int64 units = 0;

    if (parent == NULL)
        node_read(tree, FIXED_PAGE(ROOT_BLOCK), ANY_LEVEL, page);
    else
        node_read(tree, entry->link.page, node_level(parent) - 1, page);
    if (node_level(page) == 0)
        units = leaf_units(page->image.data);
    else
        for (int slot = 0; slot < node_child_count(page); slot++)
            units += list_subtree(tree, fcinfo, page, &node_of(page)->children[slot]);
    add_node_row(tree, fcinfo, page, parent, entry, units);
    pfree(page);
    return units;
}

static void
list_nodes(Tree *tree, void *fcinfo)
{
    list_subtree(tree, fcinfo, NULL, NULL);
}

SQL_FUNCTION(irwi_nodes)
{
    return inspect_argument(fcinfo, list_nodes);
}

/* A leaf has no inverted index, and gives false. */
static bool
read_inner_node(Tree *tree, int64 block, PageCopy *node)
{
    PageTail tail = {0};

    if (block >= 0 && block < RelationGetNumberOfBlocks(tree->index))
    {
        Buffer buffer = page_lock_block(tree, (BlockNumber) block, BUFFER_LOCK_SHARE);

        if (page_is_in_use(BufferGetPage(buffer)))
            tail = *page_tail(BufferGetPage(buffer));
        UnlockReleaseBuffer(buffer);
    }
    if (tail.kind != PAGE_NODE && tail.kind != PAGE_LEAF)
        ereport(ERROR, errcode(ERRCODE_INVALID_PARAMETER_VALUE),
                errmsg("index \"%s\" has no node %lld", RelationGetRelationName(tree->index),
                       (long long) block),
                errhint("irwi_nodes() lists them."));
    if (tail.kind == PAGE_NODE)
        node_read(tree, (PageRef){(BlockNumber) block, tail.generation}, ANY_LEVEL, node);
    return tail.kind == PAGE_NODE;
}

/* As in "1..5, 9"; of a Bloom filter, how many of its bits are set. */
static Datum
describe_ids(const Tree *tree, PackedIds ids)
{
    StringInfoData out;
    int64 bits = 0;

    initStringInfo(&out);
    for (IdCursor cursor = id_cursor(ids); id_cursor_next(&cursor);)
    {
        bits += cursor.range.last - cursor.range.first + 1;
        appendStringInfo(&out, "%s%lld", out.len > 0 ? ", " : "", (long long) cursor.range.first);
        if (cursor.range.last != cursor.range.first)
            appendStringInfo(&out, "..%lld", (long long) cursor.range.last);
    }
    if (tree->ids.bloom_slice > 0)
    {
        resetStringInfo(&out);
        appendStringInfo(&out, "%lld of %d bits", (long long) bits,
                         tree->ids.bloom_slice * BLOOM_HASHES);
    }

    Datum description = CStringGetTextDatum(out.data);

    pfree(out.data);
    return description;
}

static void
collect_labels(Tree *tree, const PageCopy *node, LabelSet *labels)
{
    PostingCursor cursor;

    postings_begin(&cursor, tree, node, NULL);
    for (Posting posting; postings_next(&cursor, &posting);)
        if (labels->count == 0 || labels->labels[labels->count - 1] != posting.label)
            labelset_add(labels, posting.label);
    postings_end(&cursor);
    labelset_normalize(labels);
}

static void
list_postings(Tree *tree, void *context)
{
    FunctionCallInfo fcinfo = context;
    PageCopy *node = palloc(sizeof(PageCopy));
    Datum totals[MAX_CHILDREN] = {0};
    LabelSet labels = {0};
    PostingCursor cursor;
    PackedIdsImage image;

    if (!read_inner_node(tree, PG_GETARG_INT64(1), node))
        return;
    collect_labels(tree, node, &labels);

    LabelNames names = dictionary_names(tree, &labels);

    postings_begin(&cursor, tree, node, NULL);
    for (Posting posting; postings_next(&cursor, &posting);)
    {
        bool has_name = posting.label >= LABEL_FIRST;
        Datum ids = posting.shares_total
                        ? totals[posting.slot]
                        : describe_ids(tree, posting_ids(&cursor, &posting, &image));
        Datum values[POSTING_COLUMNS] = {
            [POSTING_LABEL] = has_name ? label_name(tree, &names, posting.label) : 0,
            [POSTING_IS_TOTAL] = BoolGetDatum(posting.label == LABEL_TOTAL),
            [POSTING_CHILD] = Int64GetDatum(node_of(node)->children[posting.slot].link.page.block),
            [POSTING_COUNT] = Int64GetDatum(posting.count),
            [POSTING_IDS] = ids};

        result_add(fcinfo, values, !has_name << POSTING_LABEL | (ids == 0) << POSTING_IDS);
        if (posting.label == LABEL_TOTAL)
            totals[posting.slot] = ids;
    }
    postings_end(&cursor);
}

SQL_FUNCTION(irwi_postings)
{
    return inspect_argument(fcinfo, list_postings);
}
