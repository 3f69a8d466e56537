#include "build/slabs.h"

/* The low bits of a coordinate do not matter for the order, and would take passes to sort by. */
#define IGNORED_BITS 32

static uint32
middle_key(double a, double b)
{
    return (uint32) (double_key(a / 2 + b / 2) >> IGNORED_BITS);
}

Spot
spot_between(Vertex a, Vertex b, double load)
{
    return (Spot){middle_key(a.x, b.x), middle_key(a.y, b.y), (float) load};
}

static void
sort_slab(const Spot *spots, Keyed *slab, int count, bool upwards)
{
    for (int i = 0; i < count; i++)
    {
        uint32 key = spots[slab[i].value].y;

        slab[i].key = upwards ? key : PG_UINT32_MAX - key;
    }
    keyed_sort(slab, count);
}

/*
 * Sets the values of `order` to the numbers of the spots, and returns their load. The slabs are cut
 * along x. They run up and down in turn, so that a stretch which goes on in the next stays small.
 */
double
order_in_slabs(const Spot *spots, int count, Keyed *order)
{
    double load = 0, taken = 0;

    for (int i = 0; i < count; i++)
    {
        order[i] = (Keyed){spots[i].x, i};
        load += spots[i].load;
    }
    keyed_sort(order, count);

    double slab_load = load / Max(round(sqrt(load)), 1);

    for (int slab = 1, first = 0, end = 0; first < count; slab++, first = end)
    {
        while (end < count && taken < slab * slab_load)
            taken += spots[order[end++].value].load;
        sort_slab(spots, order + first, end - first, slab % 2 == 1);
    }
    return load;
}
