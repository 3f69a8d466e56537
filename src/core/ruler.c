#include "core/ruler.h"

#include "core/cap.h"
#include "core/distance.h"

/* Never more than the distance to a segment in the rectangle. */
double
ruler_to_rect(const Ruler *ruler, const Rect *rect)
{
    if (!ruler->in_meters)
        return distance_to_rect(ruler->point, rect);
    if (!on_earth(ruler->point) || !rect_covers(&RECT_DEGREES, rect))
        return NOT_DEGREES;
    return meters_to_rect(ruler->point, rect);
}

double
ruler_to_segment(const Ruler *ruler, const Segment *segment)
{
    Vertex from = segment->from.at, to = segment->to.at;

    if (!ruler->in_meters)
        return distance_to_line(ruler->point, from, to);
    if (!on_earth(ruler->point) || !on_earth(from) || !on_earth(to))
        return NOT_DEGREES;
    return meters_to_line(ruler->point, from, to);
}

/* The least of ruler_to_segment over some units of an open run, of which few need measuring. */
double
ruler_to_run(const Ruler *ruler, const Run *run, uint64 units)
{
    Segment segments[RUN_MAX_UNITS];
    double bounds[RUN_MAX_UNITS];
    int count = 0, likeliest = 0;

    CHECK_FOR_INTERRUPTS();
    do
    {
        segments[count] = run_segment(run, pop_lowest_bit(&units));

        Rect around = rect_between(segments[count].from.at, segments[count].to.at);

        bounds[count] = ruler_to_rect(ruler, &around);
        if (bounds[count] < bounds[likeliest])
            likeliest = count;
        count++;
    } while (units != 0);

    double least = ruler_to_segment(ruler, &segments[likeliest]);

    for (int i = 0; i < count; i++)
        if (i != likeliest && bounds[i] < least)
            least = fmin(least, ruler_to_segment(ruler, &segments[i]));
    return least;
}
