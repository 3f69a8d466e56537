/* irwi_stats, for an index or the sum of its partitions. */
#include "inspect/tour.h"

#include "query/target.h"
#include "storage/buffer.h"
#include "storage/dictionary.h"
#include "storage/directory.h"
#include "util/result.h"

typedef struct Stats
{
    Tree *tree; /* the one being counted */
    int format; /* the oldest */
    int height;
    int64 labels;
    int64 blocks;
    int64 pages[PAGE_BUFFER + 1];
    int64 units[PAGE_BUFFER + 1];
    double fill;
} Stats;

static void
count_dictionary_page(void *stats, PageRef ref)
{
    ((Stats *) stats)->pages[PAGE_DICTIONARY]++;
}

static void
count_units(Stats *stats, const PageCopy *page, PageKind kind)
{
    stats->pages[kind]++;
    stats->units[kind] += leaf_units(page->image.data);
}

static void
count_stop(void *context, const Stop *stop)
{
    Stats *stats = context;
    ExtentList pages = {0};

    stats->height = Max(stats->height, node_level(&stop->page) + 1);
    if (node_level(&stop->page) == 0)
    {
        count_units(stats, &stop->page, PAGE_LEAF);
        stats->fill += leaf_fill(stats->tree, stop->page.image.data);
        return;
    }
    directory_read(stats->tree, &stop->page, NULL, &pages, &pages);
    stats->pages[PAGE_NODE]++;
    stats->pages[PAGE_POSTINGS] += pages.count;
}

static void
count_index(const Target *part, void *context)
{
    Stats *stats = context;
    Meta meta;
    Tree *tree = stats->tree = tree_open(part->index, &meta);
    BufferCursor buffer = buffer_cursor(tree, &meta);

    stats->format = Min(stats->format, (int) meta.format);
    stats->labels = Max(stats->labels, (int64) meta.next_label - LABEL_FIRST);
    stats->pages[PAGE_META]++;
    dictionary_visit(tree, &(DictionaryVisitor){.page = count_dictionary_page, .context = stats});
    for (PageCopy page; buffer_next(&buffer, &page);)
        count_units(stats, &page, PAGE_BUFFER);
    tour_tree(tree, &(Tourist){.enter = count_stop, .context = stats});
    stats->blocks += RelationGetNumberOfBlocks(tree->index);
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
                      Int64GetDatum(Max(stats->blocks - used, 0) * BLCKSZ),
                      Int64GetDatum((pages[PAGE_META] + pages[PAGE_DICTIONARY]) * BLCKSZ),
                      Int64GetDatum(pages[PAGE_BUFFER] * BLCKSZ),
                      Int64GetDatum(stats->units[PAGE_BUFFER]),
                      Int32GetDatum(stats->format)};

    result_add(fcinfo, values, 0);
}

SQL_FUNCTION(irwi_stats)
{
    Stats *stats = palloc0(sizeof(Stats));

    stats->format = PAGE_FORMAT;
    for_each_index(PG_GETARG_OID(0), TO_INSPECT, AccessShareLock, count_index, stats);
    result_begin(fcinfo);
    report_stats(stats, fcinfo);
    return 0;
}
