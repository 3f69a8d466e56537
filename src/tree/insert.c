/*
 * An insert widens the summaries on its way down and then adds to a leaf, so at any point of
 * the log every summary covers what lies below it. Most inserts find them wide enough, and
 * write the leaf alone.
 */
#include "tree/insert.h"

#include "storage/leaf.h"
#include "storage/notes.h"
#include "tree/choose.h"
#include "tree/divide.h"

/* A box that must grow grows by this share of its size more, to spare the next inserts. */
#define SLACK 0.0625

/* A full leaf is split unless repacking leaves it at most this full. */
#define REPACKED_FILL 0.85

/* An attempt returns this, or the level that the next attempt must hold exclusively. */
#define INSERTED (-1)

typedef struct Insertion
{
    Descent path;
    Newcomer newcomer;
    UnitList *evicted; /* NULL unless forced reinsertion may be used */
} Insertion;

static void
stretch_axis(double *low, double *high, double new_low, double new_high)
{
    double slack = (Max(*high, new_high) / 2 - Min(*low, new_low) / 2) * (2 * SLACK);

    if (!isfinite(slack))
        slack = 0;
    *low = new_low < *low ? new_low - slack : *low;
    *high = new_high > *high ? new_high + slack : *high;
}

static void
stretch_child(Child *child, const Mbb *added)
{
    Mbb mbb = child_mbb(child);
    int128 duration = (int128) Max(mbb.tmax, added->tmax) - Min(mbb.tmin, added->tmin);
    int128 slack = (int128) ((double) duration * SLACK);

    if (mbb_is_empty(added))
        return;
    stretch_axis(&mbb.rect.xmin, &mbb.rect.xmax, added->rect.xmin, added->rect.xmax);
    stretch_axis(&mbb.rect.ymin, &mbb.rect.ymax, added->rect.ymin, added->rect.ymax);
    if (added->tmin < mbb.tmin)
        mbb.tmin = (int64) Max(added->tmin - slack, PG_INT64_MIN);
    if (added->tmax > mbb.tmax)
        mbb.tmax = (int64) Min(added->tmax + slack, PG_INT64_MAX);
    child_set_mbb(child, &mbb);
}

/* Makes a child's summary cover the run. Returns false if the node has no room for the notes. */
static bool
widen(Tree *tree, PageCopy *node, const Choice *choice, const Mbb *added)
{
    Mbb mbb = child_mbb(&node_of(node)->children[choice->slot]);

    if (choice->note_count == 0 && mbb_covers(&mbb, added))
        return true;

    Buffer buffer = page_lock(tree, node->ref, PAGE_NODE, BUFFER_LOCK_EXCLUSIVE);

    if (node_note_count(BufferGetPage(buffer)) + choice->note_count > MAX_NOTES)
    {
        UnlockReleaseBuffer(buffer);
        return false;
    }

    /* Others may have widened the node since it was copied, but its slots are the same. */
    Change change = change_begin(tree);
    char *page = change_page(&change, buffer);

    stretch_child(&((NodeBody *) page_body(page))->children[choice->slot], added);
    for (int i = 0; i < choice->note_count; i++)
        node_add_note(page, &choice->notes[i]);
    page_copy_image(node->image.data, page);
    change_commit(&change);
    return true;
}

/* Returns false if the leaf has to be split first. */
static bool
add_to_leaf(Tree *tree, PageRef ref, const Run *run)
{
    Buffer buffer = page_lock(tree, ref, PAGE_LEAF, BUFFER_LOCK_EXCLUSIVE);
    const char *page = BufferGetPage(buffer);
    PGAlignedBlock packed;
    bool repacks = !leaf_has_room(tree, page, run);

    if (repacks)
    {
        page_copy_image(packed.data, page);
        if (!leaf_repack(tree, ref.block, packed.data) ||
            leaf_fill(tree, packed.data) > REPACKED_FILL || !leaf_has_room(tree, packed.data, run))
        {
            UnlockReleaseBuffer(buffer);
            return false;
        }
    }

    Change change = change_begin(tree);

    leaf_append(repacks ? packed.data : change_page(&change, buffer), run->start, run->size,
                run->count);
    if (repacks)
        change_replace(&change, buffer, packed.data);
    change_commit(&change);
    return true;
}

/* Makes the lowest node of the path cover the run in one of its slots, or says what it needs. */
static int
pass_node(Insertion *insertion, int *slot)
{
    Descent *path = &insertion->path;
    PageCopy *node = path_node(path);
    Choice choice;

    *slot = -1;
    if (node_child_count(node) > 0)
    {
        choose_child(path->tree, node, &insertion->newcomer, &choice);
        if (widen(path->tree, node, &choice, &insertion->newcomer.run->mbb))
        {
            *slot = choice.slot;
            return 0;
        }
    }
    if (path->exclusive < path->bottom)
        return path->bottom;
    if (node_child_count(node) > 0)
        notes_absorb(path->tree, node);
    else
        add_first_child(path->tree, node);
    return 0;
}

static int
attempt(Insertion *insertion)
{
    Descent *path = &insertion->path;

    for (;;)
    {
        int slot;
        int needed = pass_node(insertion, &slot);

        if (slot < 0)
            return needed;
        path->slots[path->bottom] = slot;
        if (path->bottom == 1)
            break;
        path_descend(path, slot);
    }
    if (add_to_leaf(path->tree, path_child(path, 1)->link.page, insertion->newcomer.run))
        return INSERTED;
    if (insertion->evicted != NULL && insertion->evicted->count == 0)
    {
        evict_from_leaf(path, insertion->evicted);
        return 0;
    }

    int needed = Min(divide_top_level(path, 0), path->top);

    if (path->exclusive < needed)
        return needed;
    divide(path, 0, insertion->newcomer.run);
    return 0;
}

static void
insert_run(Tree *tree, const Run *run, UnitList *evicted)
{
    Insertion insertion = {.evicted = evicted};

    path_init(&insertion.path, tree);
    newcomer_init(&insertion.newcomer, run);
    for (int exclusive = 0; exclusive != INSERTED;)
    {
        path_start(&insertion.path, exclusive);
        exclusive = attempt(&insertion);
        path_release(&insertion.path);
    }
}

/*
 * Adds an open run of at most leaf_run_limit() units. The caller holds the gate, and resets the
 * current memory context afterwards.
 */
void
tree_insert(Tree *tree, const Run *run)
{
    bool reinserts = tree->building && tree->options.split == SPLIT_RSTAR;
    UnitList evicted = {0};

    insert_run(tree, run, reinserts ? &evicted : NULL);
    for (int i = 0, length; i < evicted.count; i += length)
    {
        RunImage image;
        Run again;

        length = run_length(evicted.units + i, evicted.count - i, leaf_run_limit(tree));
        run_encode(&image, evicted.units + i, length);
        run_of_image(&again, &image);
        insert_run(tree, &again, NULL);
    }
}
