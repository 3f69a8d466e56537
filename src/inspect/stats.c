/* irwi_stats, for an index or the sum of its partitions. */
#include "inspect/still.h"

#include "query/target.h"
#include "storage/leaf.h"
#include "storage/meta.h"
#include "tree/walk.h"
#include "util/result.h"

typedef struct Stats
{
    Tree *tree; /* the one being counted */
    int height;
    int64 labels;
    int64 blocks;
    int64 pages[PAGE_BUFFER + 1];
    int64 units[PAGE_BUFFER + 1];
    double fill;
    PageCopy page;
} Stats;

static void
count_page(void *context, PageRef ref, PageKind kind)
{
    Stats *stats = context;

    stats->pages[kind]++;
    if (kind != PAGE_LEAF && kind != PAGE_BUFFER)
        return;
    page_read(stats->tree, ref, kind, &stats->page);
    stats->units[kind] += leaf_units(stats->page.image.data);
    if (kind == PAGE_LEAF)
        stats->fill += leaf_fill(stats->tree, stats->page.image.data);
}

static void
count_tree(Tree *tree, void *context)
{
    Stats *stats = context;

    stats->tree = tree;
    walk_index(tree, count_page, stats);
    node_read(tree, FIXED_PAGE(ROOT_BLOCK), ANY_LEVEL, &stats->page);
    stats->height = Max(stats->height, node_level(&stats->page) + 1);
    stats->blocks += RelationGetNumberOfBlocks(tree->index);

    int64 labels = meta_read(tree).next_label - LABEL_FIRST;

    stats->labels = Max(stats->labels, labels);
}

static void
count_index(const Target *part, void *stats)
{
    inspect_still(part->index, count_tree, stats);
}

static void
report_stats(const Stats *stats, FunctionCallInfo fcinfo)
{
    const int64 *pages = stats->pages;
    int64 used = 0;

    for (int kind = 0; kind <= PAGE_BUFFER; kind++)
        used += pages[kind];

    Datum values[] = {Int32GetDatum(stats->height),
                      Int64GetDatum(stats->units[PAGE_LEAF] + stats->units[PAGE_BUFFER]),
                      Int64GetDatum(stats->labels),
                      Float8GetDatum(stats->fill / (double) Max(pages[PAGE_LEAF], 1)),
                      Int64GetDatum(pages[PAGE_LEAF] * BLCKSZ),
                      Int64GetDatum(pages[PAGE_NODE] * BLCKSZ),
                      Int64GetDatum(pages[PAGE_POSTINGS] * BLCKSZ),
                      Int64GetDatum((stats->blocks - used) * BLCKSZ),
                      Int64GetDatum((pages[PAGE_META] + pages[PAGE_DICTIONARY]) * BLCKSZ),
                      Int64GetDatum(pages[PAGE_BUFFER] * BLCKSZ),
                      Int64GetDatum(stats->units[PAGE_BUFFER]),
                      Int32GetDatum(PAGE_FORMAT)};

    result_add(fcinfo, values, 0);
}

SQL_FUNCTION(irwi_stats)
{
    Stats *stats = palloc0(sizeof(Stats));

    for_each_index(PG_GETARG_OID(0), TO_INSPECT, AccessShareLock, count_index, stats);
    InitMaterializedSRF(fcinfo, 0);
    report_stats(stats, fcinfo);
    return 0;
}
