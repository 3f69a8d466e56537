/* Removing dead units. This walks the tree as a reader does, so it follows every split. */
#include "maintain/vacuum.h"

#include "commands/vacuum.h"

#include "maintain/feed.h"
#include "storage/leaf.h"
#include "storage/meta.h"
#include "storage/node.h"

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
        leaf_mark_changed(page);
        leaf_repack(removal->tree, block, page);
    }
    return removed;
}

/* The heavyweight lock waits out a split that has already copied the leaf. */
static void
remove_from_leaf(Removal *removal, Siblings *siblings)
{
    Tree *tree = removal->tree;
    PageRef ref = siblings->next.page;
    PGAlignedBlock copy;

    vacuum_pause();
    tree_lock(tree, ref.block, ExclusiveLock);

    Buffer buffer = page_lock(tree, ref, PAGE_LEAF, BUFFER_LOCK_EXCLUSIVE);

    page_copy_image(copy.data, BufferGetPage(buffer));

    int removed = remove_from_copy(removal, ref.block, copy.data);

    if (removed > 0)
    {
        Change change = change_begin(tree);

        change_replace(&change, buffer, copy.data);
        change_commit(&change);
    }
    else
        UnlockReleaseBuffer(buffer);
    tree_unlock(tree, ref.block, ExclusiveLock);
    removal->removed += removed;
    removal->kept += leaf_units(copy.data);
    siblings_advance(siblings, copy.data);
}

static void
remove_below(Removal *removal, Link link, int level)
{
    Siblings siblings = siblings_begin(removal->tree, link, level);

    if (level == 0)
    {
        while (!siblings.ended)
            remove_from_leaf(removal, &siblings);
        return;
    }

    PageCopy *node = palloc(sizeof(PageCopy));

    while (siblings_next(&siblings, node))
        for (int slot = 0; slot < node_child_count(node); slot++)
            remove_below(removal, node_of(node)->children[slot].link, node_level(node) - 1);
    pfree(node);
}

/* Flushing first puts every dead row in the tree, where nothing but a split can move it. */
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

IndexBulkDeleteResult *
vacuum_remove(IndexVacuumInfo *info, IndexBulkDeleteResult *stats, IndexBulkDeleteCallback is_dead,
              void *context)
{
    Removal removal = {.tree = open_for_vacuum(info), .is_dead = is_dead, .context = context};

    if (stats == NULL)
        stats = palloc0(sizeof(IndexBulkDeleteResult));
    remove_below(&removal, ROOT_LINK, ANY_LEVEL);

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

    count_rows(tree, info, tighten_tree(tree, stats->tuples_removed > 0), stats);
    census_retire_orphans(tree, census);
    stats->num_pages = RelationGetNumberOfBlocks(info->index);
    return stats;
}
