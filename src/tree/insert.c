/*
 * An insert widens the summaries on its way down and then adds to a leaf. Most find them wide
 * enough, and write the leaf alone.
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

    if (node_note_count(node->image.data) + choice->note_count > MAX_NOTES)
        return false;

    Buffer buffer = page_lock(tree, node->ref, PAGE_NODE, BUFFER_LOCK_EXCLUSIVE);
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

/* Makes the lowest node of the path cover the run in one slot, or else changes that node. */
static bool
pass_node(Insertion *insertion)
{
    Descent *path = &insertion->path;
    PageCopy *node = path_node(path);
    Choice choice;

    if (node_child_count(node) == 0)
    {
        add_first_leaf(path->tree, node);
        return false;
    }
    choose_child(path->tree, node, &insertion->newcomer, &choice);
    path->slots[path->bottom] = choice.slot;
    if (widen(path->tree, node, &choice, &insertion->newcomer.run->mbb))
        return true;
    notes_absorb(path->tree, node);
    return false;
}

/* Inserts the run, or else takes one step towards making room for it. */
static bool
attempt(Insertion *insertion)
{
    Descent *path = &insertion->path;

    for (path_start(path);; path_descend(path))
    {
        if (!pass_node(insertion))
            return false;
        if (path->bottom == 1)
            break;
    }
    if (add_to_leaf(path->tree, path_child(path, 1)->link.page, insertion->newcomer.run))
        return true;
    if (insertion->evicted != NULL && insertion->evicted->count == 0)
        evict_from_leaf(path, insertion->evicted);
    else
        divide(path);
    return false;
}

static void
insert_run(Tree *tree, const Run *run, UnitList *evicted)
{
    Insertion insertion = {.path = {.tree = tree}, .evicted = evicted};

    newcomer_init(&insertion.newcomer, run);
    while (!attempt(&insertion))
        CHECK_FOR_INTERRUPTS();
}

/*
 * Adds an open run of at most leaf_run_limit() units to a tree that is being built. The caller
 * resets the current memory context afterwards.
 */
void
tree_insert(Tree *tree, const Run *run)
{
    bool reinserts = tree->options.split == SPLIT_RSTAR;
    UnitList evicted = {0};

    Assert(tree->building);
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
