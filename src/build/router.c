#include "build/router.h"

/* In memory, narrow nodes are cheaper to choose in and to split than pages. */
#define ROUTER_FANOUT 24

struct RouterNode
{
    Profile profile;
    RouterNode *parent;
    List *children; /* NIL for a leaf */
    Bucket bucket;
};

static RouterNode *
new_node(Router *router, RouterNode *parent, bool is_leaf)
{
    RouterNode *node = palloc0(sizeof(RouterNode));

    profile_init(&node->profile);
    node->parent = parent;
    if (parent != NULL)
        parent->children = lappend(parent->children, node);
    if (is_leaf)
        router->buckets = lappend(router->buckets, &node->bucket);
    return node;
}

void
router_init(Router *router, const Tree *tree, int level)
{
    *router = (Router){.tree = tree, .level = level};
    router->root = new_node(router, NULL, true);
}

/* Above the leaves, entries are the thesis's pseudo-entries. */
static void
entry_profile(const Router *router, const Entry *entry, Profile *profile)
{
    if (router->level > 0)
        *profile = ((const Subtree *) entry->data)->profile;
    else
    {
        profile_init(profile);
        profile->total = entry->units;
        profile_count(profile, entry->label, entry->units);
    }
    profile->mbb = entry->mbb;
    profile->load = entry->load;
}

static int
height_of(const RouterNode *node)
{
    int height = 0;

    for (; node->children != NIL; height++)
        node = linitial(node->children);
    return height;
}

static double
beta_of(const Router *router, int height)
{
    return tree_beta(router->tree, router->level + height);
}

/* Finds the leaf for an entry, and counts the entry in every node on the way. */
static RouterNode *
descend(Router *router, const Entry *entry)
{
    RouterNode *node = router->root;
    Offer offers[ROUTER_FANOUT];
    Profile added;

    entry_profile(router, entry, &added);
    for (int height = height_of(node); height > 0; height--)
    {
        int count = list_length(node->children);

        profile_merge(&node->profile, &added);
        for (int i = 0; i < count; i++)
        {
            const Profile *child = &((RouterNode *) list_nth(node->children, i))->profile;

            offers[i] = (Offer){child->mbb,
                                router->level == 0 ? label_cost_of_units(&added, child)
                                                   : label_cost_of_subtrees(&added, child),
                                child->total};
        }
        node = list_nth(node->children,
                        cheapest_offer(offers, count, &added.mbb, beta_of(router, height)));
    }
    profile_merge(&node->profile, &added);
    return node;
}

static List **
members_of(RouterNode *node, int height)
{
    return height == 0 ? &node->bucket.entries : &node->children;
}

static Profile *
member_profiles(const Router *router, const List *members, int height)
{
    Profile *profiles = palloc(list_length(members) * sizeof(Profile));

    for (int i = 0; i < list_length(members); i++)
        if (height == 0)
            entry_profile(router, list_nth(members, i), &profiles[i]);
        else
        {
            profiles[i] = ((RouterNode *) list_nth(members, i))->profile;
            profiles[i].load = 1;
        }
    return profiles;
}

/* Moves some of a node's members to another, by the split method or for reinsertion. */
static void
move_members(Router *router, RouterNode *node, RouterNode *other, int height, bool reinserting)
{
    List *members = *members_of(node, height);
    int count = list_length(members);
    Profile *profiles = member_profiles(router, members, height);
    bool *moves = palloc(count * sizeof(bool));

    if (reinserting)
        choose_reinsertions(profiles, count, moves);
    else
        split_entries(profiles, count, router->tree->options.split, beta_of(router, height), moves);
    *members_of(node, height) = NIL;
    profile_init(&node->profile);
    for (int i = 0; i < count; i++)
    {
        RouterNode *owner = moves[i] ? other : node;

        *members_of(owner, height) = lappend(*members_of(owner, height), list_nth(members, i));
        profile_merge(&owner->profile, &profiles[i]);
        if (height > 0)
            ((RouterNode *) list_nth(members, i))->parent = owner;
    }
    list_free(members);
    pfree(profiles);
    pfree(moves);
}

static void
split_upwards(Router *router, RouterNode *node)
{
    for (int height = 0; height == 0 || list_length(node->children) > ROUTER_FANOUT; height++)
    {
        if (node->parent == NULL)
        {
            router->root = node->parent = new_node(router, NULL, false);
            router->root->profile = node->profile;
            router->root->children = list_make1(node);
        }
        move_members(router, node, new_node(router, node->parent, height == 0), height, false);
        node = node->parent;
    }
}

static void
insert(Router *router, Entry *entry, bool may_reinsert)
{
    RouterNode *leaf = descend(router, entry);
    RouterNode evicted = {0};

    leaf->bucket.entries = lappend(leaf->bucket.entries, entry);
    if (leaf->profile.load <= PACKER_FULL || list_length(leaf->bucket.entries) < 2)
        return;
    if (!may_reinsert)
    {
        split_upwards(router, leaf);
        return;
    }
    profile_init(&evicted.profile);
    move_members(router, leaf, &evicted, 0, true);
    for (int i = 0; i < list_length(evicted.bucket.entries); i++)
        insert(router, list_nth(evicted.bucket.entries, i), false);
    list_free(evicted.bucket.entries);
}

/* Adds a copy of an entry, splitting as one-by-one insertion does. */
void
router_insert(Router *router, const Entry *entry)
{
    size_t size = entry_size(entry);

    insert(router, memcpy(palloc(size), entry, size), router->tree->options.split == SPLIT_RSTAR);
}

/* The bucket for an entry that the tree has no room to hold. */
Bucket *
router_route(Router *router, const Entry *entry)
{
    return &descend(router, entry)->bucket;
}
