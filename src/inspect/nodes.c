/* irwi_nodes: the tree as rows. */
#include "inspect/tour.h"

#include "utils/geo_decls.h"
#include "utils/timestamp.h"

#include "core/volume.h"
#include "inspect/live_postings.h"
#include "query/target.h"
#include "storage/leaf.h"
#include "storage/meta.h"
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

typedef struct NodeRows
{
    Tree *tree;
    FunctionCallInfo fcinfo;
} NodeRows;

static int64
labels_in_leaf(const Tree *tree, const PageCopy *leaf)
{
    LeafCursor cursor = leaf_cursor(tree, leaf->ref.block, leaf->image.data);
    LabelSet labels = {0};

    for (Run run; leaf_next_open(&cursor, &run);)
        labelset_add_run(&labels, &run);
    labelset_normalize(&labels);
    return labels.count - labelset_contains(&labels, LABEL_NULL);
}

static int64
labels_below_node(Tree *tree, const PageCopy *node)
{
    LivePostings *live = live_begin(tree, node, family_of(node), NULL);
    Label last = LABEL_NULL;
    int64 count = 0;

    for (Posting posting; live_next(live, &posting); last = Max(last, posting.label))
        count += posting.label > last;
    live_end(live);
    return count;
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

static void
add_node_row(void *context, const Stop *stop)
{
    const NodeRows *rows = context;
    Tree *tree = rows->tree;
    const PageCopy *page = &stop->page, *parent = stop->parent != NULL ? &stop->parent->page : NULL;
    bool is_leaf = node_level(page) == 0;
    bool has_bare = !is_leaf && node_of(page)->bare_count > 0;
    int entries = is_leaf ? run_count(tree, page) : node_child_count(page);
    double overlap = is_leaf ? NAN : children_overlap(page);
    Mbb mbb = parent != NULL ? child_mbb(&node_of(parent)->children[stop->slot]) : node_mbb(page);
    BOX box = {.high = {mbb.rect.xmax, mbb.rect.ymax}, .low = {mbb.rect.xmin, mbb.rect.ymin}};
    int64 labels = is_leaf ? labels_in_leaf(tree, page) : labels_below_node(tree, page);
    Datum values[NODE_COLUMNS] = {
        [NODE_NODE] = Int64GetDatum(page->ref.block),
        [NODE_PARENT] = Int64GetDatum(parent != NULL ? parent->ref.block : 0),
        [NODE_LEVEL] = Int32GetDatum(node_level(page)),
        [NODE_ENTRIES] = Int32GetDatum(entries),
        [NODE_UNITS] = Int64GetDatum(stop->units),
        [NODE_LABELS] = Int64GetDatum(labels),
        [NODE_BOX] = BoxPGetDatum(&box),
        [NODE_PERIOD] =
            mbb_is_empty(&mbb) ? 0 : period_datum(valid_time(mbb.tmin), valid_time(mbb.tmax)),
        [NODE_FILL] = Float8GetDatum(is_leaf ? leaf_fill(tree, page->image.data)
                                             : (double) entries / tree->max_children),
        [NODE_OVERLAP] = Float8GetDatum(overlap)};

    result_add(rows->fcinfo, values,
               (parent == NULL) << NODE_PARENT | has_bare << NODE_LABELS |
                   mbb_is_empty(&mbb) << NODE_BOX | mbb_is_empty(&mbb) << NODE_PERIOD |
                   (isnan(overlap) != 0) << NODE_OVERLAP);
}

SQL_FUNCTION(irwi_nodes)
{
    Target target = target_open_stored(PG_GETARG_OID(0));
    NodeRows rows = {tree_open(target.index, NULL), fcinfo};

    result_begin(fcinfo);
    tour_tree(rows.tree, &(Tourist){.leave = add_node_row, .context = &rows});
    target_close(&target);
    return 0;
}
