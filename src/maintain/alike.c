#include "maintain/alike.h"

/* Two boxes are alike if they share more than this of the box around both. */
#define SHARED_AREA 0.5

/* Of the span around two intervals. */
static double
shared_part(double low_a, double high_a, double low_b, double high_b)
{
    double around = Max(high_a, high_b) - Min(low_a, low_b);
    double shared = Min(high_a, high_b) - Max(low_a, low_b);

    return around > 0 ? Max(shared, 0) / around : 1;
}

static bool
are_alike(const Child *a, const Child *b)
{
    return shared_part(a->xmin, a->xmax, b->xmin, b->xmax) *
               shared_part(a->ymin, a->ymax, b->ymin, b->ymax) >
           SHARED_AREA;
}

/* The first `count` of the candidates that are like the first of them, or none. */
ChildSet
find_alike(const PageCopy *node, ChildSet candidates, int count)
{
    const Child *children = node_of(node)->children;

    while (candidates != 0)
    {
        int first = pop_child(&candidates);
        ChildSet found = CHILD(first);

        for (ChildSet rest = candidates; rest != 0;)
        {
            int slot = pop_child(&rest);

            if (are_alike(&children[first], &children[slot]))
                found |= CHILD(slot);
            if (child_set_size(found) == count)
                return found;
        }
    }
    return 0;
}
