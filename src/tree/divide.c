#include "tree/divide.h"

#include "storage/allocate.h"
#include "storage/draft.h"
#include "storage/leaf.h"

/* A leaf's runs, as entries to be divided. */
typedef struct LeafEntries
{
    PageCopy leaf;
    int count;
    Run *runs;
    Profile *profiles;
    bool *moves;
} LeafEntries;

/* Publishes a new version of a node and frees the old one's inverted index. */
static void
node_replace(Tree *tree, const PageCopy *old, const PageCopy *new)
{
    page_write(tree, new);
    directory_release(tree, old, page_free);
}

/* Gives the root of an empty tree an empty leaf. Those that are split off it inherit its flags. */
void
add_first_leaf(Tree *tree, const PageCopy *old)
{
    PageCopy *node = page_duplicate(old), *child = palloc(sizeof(PageCopy));

    leaf_init(child->image.data, PAGE_LEAF);
    page_tail(child->image.data)->flags = PAGE_PACKED;
    page_create(tree, child);

    Draft *draft = draft_begin(tree, node);

    draft_add(draft, child);
    draft_finish(draft);
    node_replace(tree, old, node);
}

/* Moves the root's contents, inverted index and all, to a new only child. */
static void
raise_root(Tree *tree, const PageCopy *root)
{
    PageCopy *child = page_duplicate(root), *raised = page_duplicate(root);

    check_room_above(tree, root);
    page_create(tree, child);
    page_tail(raised->image.data)->level++;

    Draft *draft = draft_begin(tree, raised);

    draft_add(draft, child);
    draft_finish(draft);
    page_write(tree, raised);
}

/* Makes `left` and `right` children in place of the path's one, whose page `left` takes. */
static void
publish(Descent *path, PageCopy *left, PageCopy *right)
{
    Tree *tree = path->tree;
    const PageCopy *old = path->nodes[node_level(left) + 1];
    PageCopy *parent = page_duplicate(old);

    page_create(tree, right);

    Draft *draft = draft_begin(tree, parent);

    draft_keep(draft, old, node_all_children(old) & ~CHILD(path->slots[node_level(old)]));
    draft_add(draft, left);
    draft_add(draft, right);
    draft_finish(draft);
    page_write(tree, left);
    node_replace(tree, old, parent);
}

static PageCopy *
node_of_children(Tree *tree, const PageCopy *old, ChildSet children)
{
    PageCopy *node = page_duplicate(old);
    Draft *draft = draft_begin(tree, node);

    draft_keep(draft, old, children);
    draft_finish(draft);
    return node;
}

static void
split_node(Descent *path, int level)
{
    Tree *tree = path->tree;
    const PageCopy *old = path->nodes[level];
    int count = node_child_count(old);
    bool moves[MAX_CHILDREN];
    ChildSet moved = 0;

    split_entries(children_profiles(tree, old, NULL), count, tree->options.split,
                  tree_beta(tree, level), moves);
    for (int slot = 0; slot < count; slot++)
        moved |= moves[slot] ? CHILD(slot) : 0;

    PageCopy *left = node_of_children(tree, old, node_all_children(old) & ~moved);

    publish(path, left, node_of_children(tree, old, moved));
    directory_release(tree, old, page_free);
}

static LeafEntries *
read_entries(const Descent *path)
{
    Tree *tree = path->tree;
    LeafEntries *entries = palloc0(sizeof(LeafEntries));
    char *image = entries->leaf.image.data;
    BlockNumber block = path_child(path, 1)->link.page.block;
    int capacity = 0;

    node_read(tree, path_child(path, 1)->link.page, 0, &entries->leaf);
    leaf_repack(tree, block, image);

    LeafCursor cursor = leaf_cursor(tree, block, image);

    for (Run run; leaf_next_open(&cursor, &run);)
    {
        entries->runs = array_reserve(entries->runs, &capacity, entries->count + 1, sizeof(Run));
        entries->runs[entries->count++] = run;
    }
    entries->profiles = palloc(entries->count * sizeof(Profile));
    entries->moves = palloc(entries->count * sizeof(bool));
    for (int i = 0; i < entries->count; i++)
    {
        const Run *run = &entries->runs[i];

        profile_of_run(&entries->profiles[i], run);
        entries->profiles[i].load = (float) leaf_load(tree, run->size, run_live_count(run));
    }
    return entries;
}

static PageCopy *
leaf_of_entries(const LeafEntries *entries, bool moved)
{
    PageCopy *leaf = page_duplicate(&entries->leaf);

    leaf_clear(leaf->image.data);
    for (int i = 0; i < entries->count; i++)
        if (entries->moves[i] == moved)
            leaf_append(leaf->image.data, entries->runs[i].start, entries->runs[i].size,
                        run_live_count(&entries->runs[i]));
    return leaf;
}

static void
split_leaf(Descent *path)
{
    Tree *tree = path->tree;
    LeafEntries *entries = read_entries(path);

    if (entries->count < 2)
    {
        page_write(tree, &entries->leaf);
        return;
    }
    split_entries(entries->profiles, entries->count, tree->options.split, tree_beta(tree, 0),
                  entries->moves);
    publish(path, leaf_of_entries(entries, false), leaf_of_entries(entries, true));
}

/*
 * Takes one step towards splitting the path's leaf: splits it, or else the highest of the full
 * ancestors in its way, or else raises the root. The path is out of date afterwards.
 */
void
divide(Descent *path)
{
    int roomy = 1;

    while (roomy <= path->top && node_child_count(path->nodes[roomy]) >= path->tree->max_children)
        roomy++;
    if (roomy > path->top)
        raise_root(path->tree, path->nodes[path->top]);
    else if (roomy > 1)
        split_node(path, roomy - 1);
    else
        split_leaf(path);
}

/* For forced reinsertion. */
void
evict_from_leaf(Descent *path, UnitList *evicted)
{
    Tree *tree = path->tree;
    LeafEntries *entries = read_entries(path);
    const PageCopy *old = path->nodes[1];
    PageCopy *parent = page_duplicate(old);

    choose_reinsertions(entries->profiles, entries->count, entries->moves);
    for (int i = 0; i < entries->count; i++)
        if (entries->moves[i])
            run_decode(&entries->runs[i], evicted);

    PageCopy *leaf = leaf_of_entries(entries, false);
    Draft *draft = draft_begin(tree, parent);

    draft_keep(draft, old, node_all_children(old) & ~CHILD(path->slots[1]));
    draft_add(draft, leaf);
    draft_finish(draft);
    page_write(tree, leaf);
    node_replace(tree, old, parent);
}
