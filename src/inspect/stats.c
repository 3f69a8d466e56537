/* irwi_stats. */
#include "inspect/still.h"

#include "storage/leaf.h"
#include "storage/meta.h"
#include "tree/walk.h"
#include "util/result.h"

typedef struct Stats
{
    Tree *tree;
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
report_stats(Tree *tree, void *fcinfo)
{
    Stats *stats = palloc0(sizeof(Stats));
    const int64 *pages = stats->pages;
    int64 used = 0;

    stats->tree = tree;
    walk_index(tree, count_page, stats);
    node_read(tree, FIXED_PAGE(ROOT_BLOCK), ANY_LEVEL, &stats->page);
    for (int kind = 0; kind <= PAGE_BUFFER; kind++)
        used += pages[kind];

    Datum values[] = {Int32GetDatum(node_level(&stats->page) + 1),
                      Int64GetDatum(stats->units[PAGE_LEAF] + stats->units[PAGE_BUFFER]),
                      Int64GetDatum(meta_read(tree).next_label - LABEL_FIRST),
                      Float8GetDatum(stats->fill / (double) Max(pages[PAGE_LEAF], 1)),
                      Int64GetDatum(pages[PAGE_LEAF] * BLCKSZ),
                      Int64GetDatum(pages[PAGE_NODE] * BLCKSZ),
                      Int64GetDatum(pages[PAGE_POSTINGS] * BLCKSZ),
                      Int64GetDatum((RelationGetNumberOfBlocks(tree->index) - used) * BLCKSZ),
                      Int64GetDatum((pages[PAGE_META] + pages[PAGE_DICTIONARY]) * BLCKSZ),
                      Int64GetDatum(pages[PAGE_BUFFER] * BLCKSZ),
                      Int64GetDatum(stats->units[PAGE_BUFFER]),
                      Int32GetDatum(PAGE_FORMAT)};

    result_add(fcinfo, values, 0);
}

SQL_FUNCTION(irwi_stats)
{
    return inspect_argument(fcinfo, report_stats);
}
