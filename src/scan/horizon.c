#include "scan/horizon.h"

/* Far more than rounding can take from a distance or from a sum. */
#define LEEWAY 0x1p-40

/* The point must be finite. */
Horizon *
horizon_create(Vertex point)
{
    Horizon *horizon = palloc0(sizeof(Horizon));

    horizon->point = point;
    return horizon;
}

/* The row must be no nearer than any that was taken. Returns whether the horizon may have moved. */
bool
horizon_offer(Horizon *horizon, Neighbour neighbour)
{
    Neighbour *nearest = horizon->nearest;

    if (horizon->count < HORIZON_ROWS)
        horizon->count++;
    else if (neighbour.distance >= horizon_distance(horizon))
        return false;

    int at = horizon->count - 1;

    for (; at > horizon->taken && nearest[at - 1].distance > neighbour.distance; at--)
        nearest[at] = nearest[at - 1];
    nearest[at] = neighbour;
    return isfinite(horizon_distance(horizon));
}

/* False for a row that has been returned: a flush may show it in the tree and in the buffer. */
bool
horizon_admit(Horizon *horizon, int64 row)
{
    for (int i = 0; i < horizon->returned.count; i++)
        if (horizon->returned.ranges[i].first == row)
            return false;
    idset_add_range(&horizon->returned, (IdRange){row, row});
    return true;
}

/* Nothing outside it is nearer than the horizon. */
Rect
horizon_rect(const Horizon *horizon)
{
    Vertex point = horizon->point;
    double distance = horizon_distance(horizon);
    double reach = distance + (distance + fabs(point.x) + fabs(point.y)) * LEEWAY;

    return (Rect){point.x - reach, point.y - reach, point.x + reach, point.y + reach};
}
