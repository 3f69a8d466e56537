/*
 * A split first writes pages that nothing leads to: the new right sibling and the new inverted
 * indexes. One record then switches the parent and the left page together, and last the old
 * inverted indexes are freed. A crash at any point leaves a whole tree and at worst orphans.
 */
#include "tree/divide.h"

#include "storage/allocate.h"
#include "storage/draft.h"
#include "storage/leaf.h"

/* A trajectory with this share of a full leaf is long enough to go on in a leaf of its own. */
#define LONG_TRAJECTORY 0.2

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
void
node_replace(Tree *tree, const PageCopy *old, const PageCopy *new)
{
    page_write(tree, new);
    directory_release(tree, old, page_free);
}

/* Gives a node that has no children an empty one. */
void
add_first_child(Tree *tree, const PageCopy *old)
{
    PageCopy *node = page_duplicate(old), *child = palloc(sizeof(PageCopy));

    if (node_level(old) == 1)
        leaf_init(child->image.data, PAGE_LEAF);
    else
        node_init(child->image.data, node_level(old) - 1);
    page_create(tree, child);

    Draft *draft = draft_begin(tree, node);

    draft_add(draft, child);
    draft_finish(draft);
    node_replace(tree, old, node);
}

/* Moves the root's contents, inverted index and all, to a new only child. */
void
raise_root(Tree *tree, const PageCopy *root)
{
    PageCopy *child = page_duplicate(root), *raised = page_duplicate(root);

    if (node_level(root) == MAX_LEVEL)
        ereport(ERROR, errcode(ERRCODE_PROGRAM_LIMIT_EXCEEDED),
                errmsg("index \"%s\" has grown too tall", RelationGetRelationName(tree->index)),
                errhint("REINDEX it, or raise its fanout."));
    page_create(tree, child);
    page_tail(raised->image.data)->level++;

    Draft *draft = draft_begin(tree, raised);

    draft_add(draft, child);
    draft_finish(draft);
    page_write(tree, raised);
}

/* Makes `right` the sibling of `left`, and both of them children in place of the path's one. */
static void
publish(Descent *path, PageCopy *left, PageCopy *right)
{
    Tree *tree = path->tree;
    PageTail *left_tail = page_tail(left->image.data);
    const PageCopy *old = path->nodes[left_tail->level + 1];
    PageCopy *parent = page_duplicate(old);

    page_create(tree, right);
    left_tail->right = right->ref;
    left_tail->stamp++;

    Draft *draft = draft_begin(tree, parent);

    draft_keep(draft, old, node_all_children(old) & ~CHILD(path->slots[node_level(old)]));
    draft_add(draft, left);
    draft_add(draft, right);
    draft_finish(draft);

    Change change = change_begin(tree);

    change_replace(&change, page_lock(tree, parent->ref, PAGE_NODE, BUFFER_LOCK_EXCLUSIVE),
                   parent->image.data);
    change_replace(&change, page_lock(tree, left->ref, left_tail->kind, BUFFER_LOCK_EXCLUSIVE),
                   left->image.data);
    change_commit(&change);
    directory_release(tree, old, page_free);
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

/*
 * Halving a leaf that is being appended to would leave its older half unfilled for good. So where
 * the newcomer prolongs a long trajectory, only that one's last run moves.
 */
static bool
move_last_run(LeafEntries *entries, const Run *newcomer)
{
    double load = 0;
    int last = -1;

    for (int i = 0; i < entries->count; i++)
    {
        const Run *run = &entries->runs[i];

        entries->moves[i] = false;
        if (run->flags != 0 || newcomer->flags != 0 || run->id != newcomer->id)
            continue;
        load += entries->profiles[i].load;
        if (last < 0 || run->mbb.tmax >= entries->runs[last].mbb.tmax)
            last = i;
    }
    if (load < LONG_TRAJECTORY || entries->runs[last].mbb.tmax != newcomer->mbb.tmin)
        return false;
    entries->moves[last] = true;
    return true;
}

/* VACUUM takes the leaf's own lock too, so what it removes is not written back here. */
static void
split_leaf(Descent *path, const Run *newcomer)
{
    Tree *tree = path->tree;
    BlockNumber block = path_child(path, 1)->link.page.block;

    tree_lock(tree, block, ExclusiveLock);

    LeafEntries *entries = read_entries(path);

    if (entries->count < 2)
        page_write(tree, &entries->leaf);
    else
    {
        if (tree->options.build != BUILD_AUTO || !move_last_run(entries, newcomer))
            split_entries(entries->profiles, entries->count, tree->options.split,
                          tree_beta(tree, 0), entries->moves);
        publish(path, leaf_of_entries(entries, false), leaf_of_entries(entries, true));
    }
    tree_unlock(tree, block, ExclusiveLock);
}

/* The first level above `level` whose node on the path has room for another child. */
int
divide_top_level(const Descent *path, int level)
{
    int top = level + 1;

    while (top <= path->top && node_child_count(path->nodes[top]) >= path->tree->max_children)
        top++;
    return top;
}

/*
 * Takes one step towards splitting the path's leaf or node at `level`: splits it, or else the
 * highest of the full ancestors in its way, or else raises the root. The path must be exclusive
 * at divide_top_level(), and is out of date afterwards. `newcomer` is what the leaf has no room
 * for.
 */
void
divide(Descent *path, int level, const Run *newcomer)
{
    int top = divide_top_level(path, level);

    Assert(path->exclusive >= Min(top, path->top));
    if (top > path->top)
        raise_root(path->tree, path->nodes[path->top]);
    else if (top > 1)
        split_node(path, top - 1);
    else
        split_leaf(path, newcomer);
}

/* Forced reinsertion. A reader could miss the evicted units, so this is for builds only. */
void
evict_from_leaf(Descent *path, UnitList *evicted)
{
    Tree *tree = path->tree;
    LeafEntries *entries = read_entries(path);
    const PageCopy *old = path->nodes[1];
    PageCopy *parent = page_duplicate(old);

    Assert(tree->building);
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
