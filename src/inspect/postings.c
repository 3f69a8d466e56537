/* irwi_postings: a node's inverted index as rows. */
#include "inspect/live_postings.h"

#include "utils/builtins.h"

#include "inspect/id_ranges.h"
#include "query/target.h"
#include "storage/allocate.h"
#include "storage/dictionary.h"
#include "util/result.h"

typedef enum PostingColumn
{
    POSTING_LABEL,
    POSTING_IS_TOTAL,
    POSTING_CHILD,
    POSTING_COUNT,
    POSTING_IDS,
    POSTING_COLUMNS
} PostingColumn;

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
describe_ids(Tree *tree, PackedIds ids)
{
    StringInfoData out;
    int64 bits = 0;

    initStringInfo(&out);
    for (IdCursor cursor = id_cursor(ids); id_cursor_next(&cursor);)
    {
        if (tree->ids.bloom_slice > 0)
            bits += cursor.range.last - cursor.range.first + 1;
        else
            append_id_range(&out, tree, cursor.range);
    }
    if (tree->ids.bloom_slice > 0)
        appendStringInfo(&out, "%lld of %d bits", (long long) bits,
                         tree->ids.bloom_slice * BLOOM_HASHES);

    Datum description = CStringGetTextDatum(out.data);

    pfree(out.data);
    return description;
}

static void
list_postings(Tree *tree, const PageCopy *node, FunctionCallInfo fcinfo)
{
    const Family *family = family_of(node);
    LivePostings *live = live_begin(tree, node, family, NULL);
    Datum totals[MAX_CHILDREN] = {0}, name = 0;
    Label named = LABEL_TOTAL;

    for (Posting posting; live_next(live, &posting);)
    {
        bool has_name = posting.label >= LABEL_FIRST;
        Datum ids = posting.shares_total ? totals[posting.slot] : describe_ids(tree, posting.ids);

        if (has_name && posting.label != named)
            name = dictionary_text(tree, posting.label);
        named = posting.label;

        Datum values[POSTING_COLUMNS] = {
            [POSTING_LABEL] = name,
            [POSTING_IS_TOTAL] = BoolGetDatum(posting.label == LABEL_TOTAL),
            [POSTING_CHILD] = Int64GetDatum(family->children[posting.slot].block),
            [POSTING_COUNT] = Int64GetDatum(posting.count),
            [POSTING_IDS] = ids};

        result_add(fcinfo, values, !has_name << POSTING_LABEL | (ids == 0) << POSTING_IDS);
        if (posting.label == LABEL_TOTAL)
            totals[posting.slot] = ids;
        else if (!posting.shares_total)
            pfree(DatumGetPointer(ids));
    }
    live_end(live);
}

SQL_FUNCTION(irwi_postings)
{
    Target target = target_open_stored(PG_GETARG_OID(0));
    Tree *tree = tree_open(target.index, NULL);
    PageCopy *node = palloc(sizeof(PageCopy));

    result_begin(fcinfo);
    if (read_inner_node(tree, PG_GETARG_INT64(1), node))
        list_postings(tree, node, fcinfo);
    target_close(&target);
    return 0;
}
