#include "core/trail.h"

#include "core/chord.h"

/* More than a length that vanishes when it is squared. */
#define TINY_LENGTH 1e-150

static size_t
part_count(int spot_count)
{
    int64 leaves = 1;

    while (leaves * TRAIL_LEAF_SPOTS < spot_count)
        leaves *= 2;
    return 2 * leaves - 1;
}

size_t
trail_size(int count)
{
    return offsetof(Trail, spots) + count * sizeof(Spot) + part_count(count) * sizeof(double);
}

/* The caller appends spots, and then calls trail_finish. */
Trail *
trail_create(int capacity, bool planar)
{
    Trail *trail = palloc(trail_size(capacity));

    *trail = (Trail){.planar = planar};
    return trail;
}

/* At least the distance between two spots that have this chord_squared. */
static double
length_at_most(const Trail *trail, double squared)
{
    double chord = sqrt(squared) + TINY_LENGTH;

    return trail->planar ? chord : chord * chord_most_meters(squared);
}

static double
leaf_radius(const Trail *trail, TrailPart leaf)
{
    const Spot *center = part_center(trail, leaf);
    double furthest = 0;

    CHECK_FOR_INTERRUPTS();
    for (int i = leaf.first; i < leaf.first + leaf.count; i++)
    {
        double squared = chord_squared(center, &trail->spots[i]);

        furthest = Max(furthest, squared);
    }
    return length_at_most(trail, furthest);
}

static double
radius_around(const Trail *trail, TrailPart part, TrailPart half)
{
    double squared = chord_squared(part_center(trail, part), part_center(trail, half));

    return length_at_most(trail, squared) + part_radius(trail, half);
}

static void
set_radii(Trail *trail, TrailPart part)
{
    double *radii = (double *) (trail->spots + trail->count);

    if (part_is_leaf(part))
    {
        radii[part.number] = leaf_radius(trail, part);
        return;
    }
    set_radii(trail, part_first_half(part));
    set_radii(trail, part_second_half(part));
    radii[part.number] = fmax(radius_around(trail, part, part_first_half(part)),
                              radius_around(trail, part, part_second_half(part)));
}

void
trail_finish(Trail *trail)
{
    if (trail->count > 0)
        set_radii(trail, trail_whole(trail));
}

/* Returns the greatest distance from a spot of the part to the one that stands for it. */
static double
append_thinned(Trail *thin, const Trail *trail, TrailPart part, double tolerance)
{
    CHECK_FOR_INTERRUPTS();
    if (part_radius(trail, part) <= tolerance)
    {
        thin->spots[thin->count++] = *part_center(trail, part);
        return part_radius(trail, part);
    }
    if (part_is_leaf(part))
    {
        memcpy(thin->spots + thin->count, trail->spots + part.first, part.count * sizeof(Spot));
        thin->count += part.count;
        return 0;
    }

    double first = append_thinned(thin, trail, part_first_half(part), tolerance);
    double second = append_thinned(thin, trail, part_second_half(part), tolerance);

    return Max(first, second);
}

/* A trail with one spot for each part that is within the tolerance. None moves more than `error`.
 */
Trail *
trail_thin(const Trail *trail, double tolerance, double *error)
{
    Trail *thin = trail_create(trail->count, trail->planar);

    *error = append_thinned(thin, trail, trail_whole(trail), tolerance);
    trail_finish(thin);
    return thin;
}
