/* Removing dead units, and the order of VACUUM's work. */
#include "maintain/vacuum.h"

#include "commands/vacuum.h"

#include "maintain/feed.h"
#include "maintain/rebuild.h"
#include "storage/leaf.h"
#include "storage/meta.h"
#include "tree/seal.h"
#include "tree/walk.h"

typedef struct Removal
{
    Tree *tree;
    IndexBulkDeleteCallback is_dead;
    void *context;
    int64 removed;
    int64 kept;
    int64 last_row; /* the units of a whole trajectory share one answer */
    bool last_is_dead;
} Removal;

static uint64
dead_units(Removal *removal, const Run *run)
{
    uint64 dead = 0;

    for (uint64 units = run->live; units != 0;)
    {
        int unit = pop_lowest_bit(&units);
        int64 row = run_row(run, unit);

        if (row != removal->last_row)
        {
            ItemPointerData tid = tid_of_row(row);

            removal->last_row = row;
            removal->last_is_dead = removal->is_dead(&tid, removal->context);
        }
        dead |= (uint64) removal->last_is_dead << unit;
    }
    return dead;
}

/* Returns how many units it removed from the copy. */
static int
remove_from_copy(Removal *removal, BlockNumber block, char *page)
{
    LeafCursor cursor = leaf_cursor(removal->tree, block, page);
    int removed = 0;

    for (Run run; leaf_next_open(&cursor, &run);)
    {
        uint64 dead = dead_units(removal, &run);

        run_set_live(unconstify(uint8 *, run.start), &run, run.live & ~dead);
        removed += __builtin_popcountll(dead);
    }
    if (removed > 0)
    {
        ((LeafHead *) page_body(page))->units -= removed;
        leaf_repack(removal->tree, block, page);
    }
    return removed;
}

static void
remove_from_leaf(void *context, PageCopy *leaf)
{
    Removal *removal = context;

    vacuum_pause();

    int removed = remove_from_copy(removal, leaf->ref.block, leaf->image.data);

    if (removed > 0)
    {
        meta_upgrade(removal->tree);
        page_write(removal->tree, leaf);
    }
    removal->removed += removed;
    removal->kept += leaf_units(leaf->image.data);
}

static Tree *
open_for_vacuum(const IndexVacuumInfo *info)
{
    Tree *tree = tree_open(info->index, NULL);

    flush_buffer(tree);
    tree->strategy = info->strategy;
    return tree;
}

/* An index on whole trajectories has many units for a row, and leaves counting to the heap. */
static void
count_rows(const Tree *tree, const IndexVacuumInfo *info, int64 units, IndexBulkDeleteResult *stats)
{
    bool is_estimate = tree->columns.whole_trajectories;

    stats->num_index_tuples = is_estimate ? Max(info->num_heap_tuples, 0) : (double) units;
    stats->estimated_count = is_estimate && info->estimated_count;
}

/*
 * The flush puts every row that was there at the call in the tree, and under the seal none of them
 * moves. So no dead row is missed, and CREATE INDEX CONCURRENTLY hears of every live one.
 */
IndexBulkDeleteResult *
vacuum_remove(IndexVacuumInfo *info, IndexBulkDeleteResult *stats, IndexBulkDeleteCallback is_dead,
              void *context)
{
    Removal removal = {.tree = open_for_vacuum(info), .is_dead = is_dead, .context = context};

    if (stats == NULL)
        stats = palloc0(sizeof(IndexBulkDeleteResult));

    const PageCopy *root = seal_begin(removal.tree);

    walk_leaves(removal.tree, root, node_all_children(root), remove_from_leaf, &removal);
    seal_end(removal.tree);

    /* Even if it found nothing: an earlier VACUUM may have removed the units and then failed. */
    meta_count_vacuum(removal.tree);
    stats->tuples_removed += (double) removal.removed;
    stats->num_pages = RelationGetNumberOfBlocks(info->index);
    count_rows(removal.tree, info, removal.kept, stats);
    return stats;
}

IndexBulkDeleteResult *
vacuum_clean_up(IndexVacuumInfo *info, IndexBulkDeleteResult *stats)
{
    if (info->analyze_only)
        return stats;

    Tree *tree = open_for_vacuum(info);

    if (stats == NULL)
        stats = palloc0(sizeof(IndexBulkDeleteResult));

    Census *census = census_take(tree, stats);
    PageCopy *root = seal_begin(tree);

    /* Orphans go first, or a VACUUM that is cancelled again and again would only add to them. */
    census_retire_orphans(tree, root, census);
    count_rows(tree, info, rebuild_for_vacuum(tree, root), stats);
    seal_end(tree);
    stats->num_pages = RelationGetNumberOfBlocks(info->index);
    return stats;
}
