#include "maintain/regroup.h"

#include "build/slabs.h"
#include "storage/allocate.h"
#include "tree/walk.h"

static Brood
leaves_below(Tree *tree, const PageCopy *parent, ChildSet nodes)
{
    Brood leaves = {0, 0, palloc(child_set_size(nodes) * sizeof(Child[MAX_CHILDREN]))};
    PageCopy node;

    while (nodes != 0)
    {
        node_read(tree, node_of(parent)->children[pop_child(&nodes)].link.page, 1, &node);
        for (int slot = 0; slot < node_child_count(&node); slot++)
            leaves.children[leaves.count++] = node_of(&node)->children[slot];
    }
    return leaves;
}

/* A leaf's load is its share of a node, or of half a merge if that is more. */
static Spot
spot_of(const Tree *tree, const Child *leaf)
{
    Mbb mbb = child_mbb(leaf);
    double load = Max(1 / (tree->max_children * (1 - SPARE_SHARE)),
                      Min(2.0 * leaf->units / (double) merge_limit(tree), 1));

    if (mbb_is_empty(&mbb))
        return spot_nowhere(load);
    return spot_between((Vertex){leaf->xmin, leaf->ymin}, (Vertex){leaf->xmax, leaf->ymax}, load);
}

/* Puts the leaves in order and cuts that into pairs of equal groups. Returns the groups' number. */
static int
form_groups(const Tree *tree, const Brood *leaves, Brood *groups)
{
    Spot *spots = palloc(leaves->count * sizeof(Spot));
    Keyed *order = palloc(leaves->count * sizeof(Keyed));
    Child *ordered = palloc(leaves->count * sizeof(Child));
    double taken = 0;
    int count = 0;

    for (int i = 0; i < leaves->count; i++)
        spots[i] = spot_of(tree, &leaves->children[i]);

    double load = order_in_slabs(spots, leaves->count, order);
    double group_load = load / (2 * ceil(load / 2));

    for (int i = 0; i < leaves->count; i++)
    {
        double own = spots[order[i].value].load;

        if (count == 0 || taken + own / 2 > count * group_load ||
            groups[count - 1].count == tree->max_children)
            groups[count++] = (Brood){0, 0, ordered + i};
        ordered[i] = leaves->children[order[i].value];
        groups[count - 1].count++;
        taken += own;
    }
    return count;
}

static Child
write_group(Tree *tree, const Brood *group, int order)
{
    PageCopy node = {0};

    node_init(node.image.data, 1);
    page_tail(node.image.data)->flags = PAGE_REGROUPED;
    page_tail(node.image.data)->batch_order = order;
    node_adopt(&node, group);
    page_create(tree, &node);
    return node_bare_entry(&node);
}

/* Returns false, and changes nothing, if the parent would then be too full for the merges. */
bool
regroup(Spine *spine, const Merge *merge)
{
    Tree *tree = spine->tree;
    const PageCopy *parent = page_duplicate(spine->nodes[2]);
    Brood leaves = leaves_below(tree, parent, merge->children);
    Brood *groups = palloc(leaves.count * sizeof(Brood));
    int count = form_groups(tree, &leaves, groups);

    if (!has_room_for_groups(spine, merge, count))
        return false;

    Brood nodes = {1, count, palloc(count * sizeof(Child))};

    for (int i = 0; i < count; i++)
        nodes.children[i] = write_group(tree, &groups[i], merge->order);
    spine_replace(spine, merge->children, &nodes);
    retire_nodes_alone(tree, parent, merge->children);
    tree_report(tree, "regrouped %d leaves", leaves.count);
    return true;
}
