#include "tree/graft.h"

#include "storage/allocate.h"
#include "storage/draft.h"
#include "storage/meta.h"
#include "tree/divide.h"

static PageCopy *
adopt(Tree *tree, const PageCopy *old, ChildSet kept, const Forest *forest)
{
    PageCopy *node = page_duplicate(old);

    page_tail(node->image.data)->level = forest->level + 1;

    Draft *draft = draft_begin(tree, node);

    if (kept != 0)
        draft_keep(draft, old, kept);
    for (int i = 0; i < forest->count; i++)
        draft_add_stored(draft, forest->tops[i]);
    draft_finish(draft);
    return node;
}

/* A new, unpublished version of a node that has only the forest below it. */
PageCopy *
node_of_forest(Tree *tree, const PageCopy *old, const Forest *forest)
{
    return adopt(tree, old, 0, forest);
}

static void
forest_profile(Tree *tree, const Forest *forest, Profile *whole)
{
    PageCopy page;
    Profile part;

    profile_init(whole);
    for (int i = 0; i < forest->count; i++)
    {
        node_read(tree, forest->tops[i], forest->level, &page);
        page_profile(tree, &page, &part);
        profile_merge(whole, &part);
    }
}

/* By the generalised cost. Returns -1 for a node without children. */
static int
cheapest_subtree(Tree *tree, const PageCopy *node, const Profile *added)
{
    int count = node_child_count(node);
    Offer offers[MAX_CHILDREN];
    LabelSet labels = {0};

    if (count == 0)
        return -1;
    for (int i = 0; i < added->label_count; i++)
        labelset_add(&labels, added->labels[i].label);
    labelset_normalize(&labels);

    const Profile *children = children_profiles(tree, node, &labels);

    for (int i = 0; i < count; i++)
        offers[i] = (Offer){children[i].mbb, label_cost_of_subtrees(&children[i], added),
                            children[i].total};
    return cheapest_offer(offers, count, &added->mbb, tree_beta(tree, node_level(node)));
}

/* Takes the path to a node with room for the forest, or changes the tree and returns false. */
static bool
find_room(Descent *path, const Forest *forest, const Profile *profile)
{
    Tree *tree = path->tree;

    if (node_child_count(path_node(path)) == 0)
        return true;
    if (path->top <= forest->level)
    {
        raise_root(tree, path_node(path));
        return false;
    }
    while (path->bottom > forest->level + 1)
    {
        int slot = cheapest_subtree(tree, path_node(path), profile);

        if (slot < 0)
        {
            add_first_child(tree, path_node(path));
            return false;
        }
        path_descend(path, slot);
    }
    if (node_child_count(path_node(path)) + forest->count <= tree->max_children)
        return true;
    divide(path, path->bottom, NULL);
    return false;
}

/* Publishes the ancestors' wider summaries from the root down, and then the forest. */
static void
publish(Descent *path, const Forest *forest)
{
    Tree *tree = path->tree;
    const PageCopy *target = path_node(path);
    PageCopy *versions[MAX_LEVEL + 1];

    versions[path->bottom] = adopt(tree, target, node_all_children(target), forest);
    for (int level = path->bottom + 1; level <= path->top; level++)
    {
        const PageCopy *old = path->nodes[level];

        versions[level] = page_duplicate(old);

        Draft *draft = draft_begin(tree, versions[level]);

        draft_keep(draft, old, node_all_children(old) & ~CHILD(path->slots[level]));
        draft_add(draft, versions[level - 1]);
        draft_finish(draft);
    }
    for (int level = path->top; level > path->bottom; level--)
        node_replace(tree, path->nodes[level], versions[level]);

    Change change = change_begin(tree);
    Meta *meta = page_body(change_page(&change, meta_lock(tree, BUFFER_LOCK_EXCLUSIVE)));

    meta->flushing = (BufferChain){0};
    change_replace(&change, page_lock(tree, target->ref, PAGE_NODE, BUFFER_LOCK_EXCLUSIVE),
                   versions[path->bottom]->image.data);
    change_commit(&change);
    directory_release(tree, target, page_free);
}

/*
 * Links a forest of at most graft_limit() that was loaded from the flushing chain, and drops
 * that chain in the same record. The caller holds the gate and FLUSH_LOCK.
 */
void
graft_buffer(Tree *tree, const Forest *forest)
{
    Profile profile;
    Descent path;

    forest_profile(tree, forest, &profile);
    path_init(&path, tree);
    for (bool found = false; !found; path_release(&path))
    {
        path_start(&path, MAX_LEVEL);
        found = find_room(&path, forest, &profile);
        if (found)
            publish(&path, forest);
    }
}
