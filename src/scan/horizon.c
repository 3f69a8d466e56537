#include "scan/horizon.h"

/* Far more than rounding can take from a distance or from a sum. */
#define LEEWAY 0x1p-40

/* The point must be finite. */
Horizon *
horizon_create(Vertex point)
{
    Horizon *horizon = palloc0(sizeof(Horizon));

    horizon->point = point;
    for (int i = 0; i < HORIZON_ROWS; i++)
        horizon->distances[i] = INFINITY;
    return horizon;
}

/* Takes the distance of one more row, which must be less than the horizon's. */
void
horizon_note(Horizon *horizon, double distance)
{
    double *distances = horizon->distances;
    int at = HORIZON_ROWS - 1;

    for (; at > 0 && distances[at - 1] > distance; at--)
        distances[at] = distances[at - 1];
    distances[at] = distance;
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
