#include "maintain/weight.h"

#include "commands/vacuum.h"

#include "storage/leaf.h"

/* Removing units leaves the count in the parent as it is, so the difference is what has gone. */
static Weight
weigh_leaf(const Standard *standard, const Child *entry, const char *leaf)
{
    int flags = page_tail(leaf)->flags;
    int64 units = leaf_units(leaf);
    int64 gone = Max((int64) entry->units - units, 0);
    int64 lost = Min(gone, units);
    Weight weight = {.units = units,
                     .loose = flags & (standard->is_thorough ? PAGE_SETTLED : PAGE_PACKED) ? lost
                                                                                           : units,
                     .unsettled = flags & PAGE_SETTLED ? lost : units,
                     .gone = gone};

    weight.due_leaves = units == 0 || is_degraded(standard, weight.loose, units);
    return weight;
}

/* Reads all leaves below a node. Returns the sum, with each child's weight. */
Weight
weigh_node(Tree *tree, const Standard *standard, const PageCopy *node)
{
    PageCopy *child = palloc(sizeof(PageCopy));
    int level = node_level(node) - 1;
    Weight sum = {.children = palloc(node_child_count(node) * sizeof(Weight))};

    for (int slot = 0; slot < node_child_count(node); slot++)
    {
        const Child *entry = &node_of(node)->children[slot];

        vacuum_pause();
        node_read(tree, entry->link.page, level, child);

        Weight own = level == 0 ? weigh_leaf(standard, entry, child->image.data)
                                : weigh_node(tree, standard, child);

        /* To keep those of all leaves would take too much memory. */
        if (level == 1)
        {
            pfree(own.children);
            own.children = NULL;
        }
        sum.units += own.units;
        sum.loose += own.loose;
        sum.unsettled += own.unsettled;
        sum.gone += own.gone;
        sum.due_leaves += own.due_leaves;
        sum.children[slot] = own;
    }
    pfree(child);
    return sum;
}
