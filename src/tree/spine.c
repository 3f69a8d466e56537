#include "tree/spine.h"

#include "storage/allocate.h"
#include "storage/buffer.h"

/* From this slot on, the children of the spine's node at a level may be changed or replaced. */
int
spine_first_open_slot(const Spine *spine, int level)
{
    const PageCopy *node = spine->nodes[level];
    int sealed = spine->is_sealed && level == spine->top ? node_of(node)->sealed_count : 0;

    return Max(node_posted_count(node), sealed);
}

/* A node of leaves that has postings for them all is finished, and a regrouped one is too. */
static bool
descend(Spine *spine)
{
    int level = spine->bottom;
    int last = node_child_count(spine->nodes[level]) - 1;

    if (level == 1 || last < spine_first_open_slot(spine, level))
        return false;

    PageCopy *child = palloc(sizeof(PageCopy));

    node_read(spine->tree, node_of(spine->nodes[level])->children[last].link.page, level - 1,
              child);
    if (level == 2 &&
        (node_of(child)->bare_count == 0 || (page_tail(child->image.data)->flags & PAGE_REGROUPED)))
        return false;
    spine->nodes[level - 1] = child;
    return true;
}

/* The caller holds TREE_LOCK, so no seal can begin. One that ends meanwhile does no harm. */
static bool
seal_is_held(Tree *tree)
{
    if (!tree_try_lock(tree, SEAL_LOCK, ShareLock))
        return true;
    tree_unlock(tree, SEAL_LOCK, ShareLock);
    return false;
}

Spine *
spine_read(Tree *tree)
{
    Spine *spine = palloc0(sizeof(Spine));
    PageCopy *root = palloc(sizeof(PageCopy));

    node_read(tree, FIXED_PAGE(ROOT_BLOCK), ANY_LEVEL, root);
    spine->tree = tree;
    spine->is_sealed = seal_is_held(tree);
    spine->top = spine->bottom = node_level(root);
    spine->nodes[spine->top] = root;
    while (descend(spine))
        spine->bottom--;
    return spine;
}

static bool
has_room(const Spine *spine, int level, int children)
{
    return level >= spine->bottom &&
           node_child_count(spine->nodes[level]) + children <= spine->tree->max_children;
}

/* Only a seal can stand in the way, as it keeps a full root from being raised. */
bool
spine_can_take(const Spine *spine, int leaves)
{
    int count = leaves;

    for (int level = 1; level <= spine->top; level++)
    {
        if (has_room(spine, level, count))
            return true;
        count = parent_count(spine->tree, count);
    }
    return !spine->is_sealed;
}

/* Moves the contents of a node's copy, inverted index and all, to a new page: its only child. */
void
node_raise(Tree *tree, PageCopy *node)
{
    PageCopy *child = page_duplicate(node);

    check_room_above(tree, node);
    page_create(tree, child);

    Child entry = node_bare_entry(child);

    node_clear(node->image.data);
    page_tail(node->image.data)->level++;
    node_add_bare_child(node, &entry);
    pfree(child);
}

/* The old root leaves the spine: it is full, or the brood at hand would have gone below it. */
static void
raise_root(Spine *spine)
{
    PageCopy *root = spine->nodes[spine->top];

    Assert(!spine->is_sealed);
    node_raise(spine->tree, root);
    page_write(spine->tree, root);
    spine->top = spine->bottom = node_level(root);
    spine->nodes[spine->top] = root;
    tree_report(spine->tree, "raised its root to level %d", spine->top);
}

/* Puts a brood below new nodes, which then are the brood. */
static void
wrap(Tree *tree, Brood *brood)
{
    int parents = parent_count(tree, brood->count);
    PageCopy node;

    for (int parent = 0, next = 0; parent < parents; parent++)
    {
        node_init(node.image.data, brood->level + 1);
        while (next < part_start(parent + 1, parents, brood->count))
            node_add_bare_child(&node, &brood->children[next++]);
        page_create(tree, &node);
        brood->children[parent] = node_bare_entry(&node);
    }
    brood->level++;
    brood->count = parents;
}

void
node_adopt(PageCopy *node, const Brood *brood)
{
    for (int i = 0; i < brood->count; i++)
        node_add_bare_child(node, &brood->children[i]);
}

/* Logs only what differs from the stored page. */
static void
add_to_change(Change *change, const PageCopy *node)
{
    Buffer buffer = page_lock(change->tree, node->ref, PAGE_NODE, BUFFER_LOCK_EXCLUSIVE);

    page_copy_image(change_page(change, buffer), node->image.data);
}

/* Makes the nodes above a level cover its changed copy, and writes them from the root down. */
static void
widen_above(Spine *spine, int changed)
{
    for (int level = changed + 1; level <= spine->top; level++)
    {
        PageCopy *node = spine->nodes[level];

        node_of(node)->children[node_child_count(node) - 1] =
            node_bare_entry(spine->nodes[level - 1]);
    }
    for (int level = spine->top; level > changed; level--)
    {
        Change change = change_begin(spine->tree);

        add_to_change(&change, spine->nodes[level]);
        change_commit(&change);
    }
}

/*
 * Links leaves that hold the units of the insert buffer's oldest pages, and drops those pages in
 * the same record. The spine must be able to take the leaves, and is out of date afterwards.
 */
void
spine_graft(Spine *spine, Brood *brood, uint32 buffer_pages)
{
    while (!has_room(spine, brood->level + 1, brood->count))
    {
        if (brood->level + 1 == spine->top)
            raise_root(spine);
        wrap(spine->tree, brood);
    }

    PageCopy *adopter = spine->nodes[brood->level + 1];

    node_adopt(adopter, brood);
    widen_above(spine, node_level(adopter));

    Change change = change_begin(spine->tree);

    buffer_drop_oldest(&change, buffer_pages);
    add_to_change(&change, adopter);
    change_commit(&change);
}

/*
 * Puts a brood in the place of some open children that hold the same units, where the first of them
 * was. The spine is out of date afterwards, and the caller gives up what is no longer linked.
 */
void
spine_replace(Spine *spine, ChildSet children, const Brood *brood)
{
    PageCopy *node = spine->nodes[brood->level + 1];
    const PageCopy *old = page_duplicate(node);
    ChildSet others = children;
    int first = pop_child(&others);

    node_drop_bare_children(node, first);
    node_adopt(node, brood);
    for (int slot = first + 1; slot < node_child_count(old); slot++)
        if (!(others & CHILD(slot)))
            node_add_bare_child(node, &node_of(old)->children[slot]);

    Change change = change_begin(spine->tree);

    add_to_change(&change, node);
    change_commit(&change);
}
