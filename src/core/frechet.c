/*
 * Cell (i, j) of a table is the shortest leash that gets the walkers to spots i and j: the greater
 * of those spots' distance and the least of the three cells before. The last cell is the answer.
 *
 * Knowing that the answer is between `low` and `high`, a sweep may clamp all cells to that range.
 * Then a block of cells whose spots are all too far apart, or all close enough, needs no measuring,
 * and only those along the line between are worked out. The range comes from sweeps over ever less
 * thinned trails. The result is the distance of one pair of spots, to the bit what the whole table
 * gives. Trails that linger together in one place can still take time for each of their cells.
 */
#include "core/frechet.h"

#include "core/chord.h"

/* Trails are thinned to this share of the range, which then shrinks to at most four times that. */
#define THINNING (1.0 / 16)
#define MOST_THINNINGS 12

/* A table of so few cells is swept at once. */
#define FEW_CELLS 1024

/* Covers rounding, in a sum of radii or in squares. */
#define ROUNDING 1e-12

typedef struct Range
{
    double low;
    double high;
} Range;

typedef struct Sweep
{
    const Trail *a;
    const Trail *b;
    Range range;
    double far_squared; /* spots with a greater chord_squared are beyond the range */

    /*
     * The latest cell of each diagonal, at j - i. So the three cells before a cell are at its own
     * place and on either side of it, and memory is linear.
     */
    double *front;
    double *spare; /* as large */
} Sweep;

/*
 * How much a distance can change if its ends move so far in all. The formula of spot_distance gets
 * steeper towards the antipode, where it jumps by up to 34 km.
 */
static double
slack(const Trail *trail, double distance, double moved)
{
    const double jump = 40000;

    if (trail->planar)
        return moved + (distance + moved) * ROUNDING;

    double to_antipode = M_PI * EARTH_POLE_RADIUS - distance - moved;
    double steepness = to_antipode > moved / 2 ? jump * moved / to_antipode : 2 * jump;

    return moved * 1.0001 + steepness + 1e-6;
}

/*
 * Whether spots with this chord_squared are surely within a distance. The added DBL_MIN, like that
 * in far_squared, leaves to trail_distance what is too small to be squared.
 */
static inline bool
is_within(const Trail *trail, double squared, double distance)
{
    double unit = trail->planar ? 1 + ROUNDING : chord_most_meters(squared);

    return (squared + DBL_MIN) * (unit * unit) < distance * distance;
}

static inline double
cell_value(const Sweep *sweep, const Spot *a, const Spot *b, double before)
{
    double squared = chord_squared(a, b);

    if (before == sweep->range.high || squared > sweep->far_squared)
        return sweep->range.high;
    if (is_within(sweep->a, squared, before))
        return before;

    double distance = trail_distance(sweep->a, a, b);

    return Min(Max(distance, before), sweep->range.high);
}

static void
sweep_cells(const Sweep *sweep, TrailPart rows, TrailPart columns)
{
    for (int i = rows.first; i < rows.first + rows.count; i++)
    {
        double *cell = sweep->front + columns.first - i;
        double left = cell[-1];

        for (int j = columns.first; j < columns.first + columns.count; j++, cell++)
        {
            double above = Min(cell[0], cell[1]);

            left = cell_value(sweep, &sweep->a->spots[i], &sweep->b->spots[j], Min(above, left));
            *cell = left;
        }
    }
}

/* A block's `corner` is the place in the front of its first cell. */
static double
least_before_block(const double *corner, int height, int width, double low)
{
    double least = INFINITY;

    for (int k = -height; k <= width && least > low; k++)
        least = Min(least, corner[k]);
    return least;
}

static void
close_block(double *corner, int height, int width, double high)
{
    for (int k = 1 - height; k < width; k++)
        corner[k] = high;
}

/* In a block that needs no longer leash, a cell is the least of all above it and to its left. */
static void
pass_block(double *corner, int height, int width, double *spare)
{
    double *least = spare + height;

    least[0] = corner[0];
    for (int k = 1; k <= width; k++)
        least[k] = Min(least[k - 1], corner[k]);
    for (int k = 1; k <= height; k++)
        least[-k] = Min(least[1 - k], corner[-k]);

    for (int column = 1; column <= width; column++)
        corner[column - height] = Min(least[-height], least[column]);
    for (int row = 1; row < height; row++)
        corner[width - row] = Min(least[width], least[-row]);
}

/* Moves the front past a block, if its circles decide all its cells. */
static bool
skip_block(const Sweep *sweep, TrailPart rows, TrailPart columns)
{
    const Trail *a = sweep->a, *b = sweep->b;
    double *corner = sweep->front + columns.first - rows.first;
    double before = least_before_block(corner, rows.count, columns.count, sweep->range.low);

    if (before == sweep->range.high)
        return true;

    double middle = trail_distance(a, part_center(a, rows), part_center(b, columns));
    double spread = slack(a, middle, part_radius(a, rows) + part_radius(b, columns));

    if (middle - spread >= sweep->range.high)
        close_block(corner, rows.count, columns.count, sweep->range.high);
    else if (middle + spread <= before)
        pass_block(corner, rows.count, columns.count, sweep->spare);
    else
        return false;
    return true;
}

static void
sweep_block(const Sweep *sweep, TrailPart rows, TrailPart columns)
{
    CHECK_FOR_INTERRUPTS();
    if (skip_block(sweep, rows, columns))
        return;
    if (part_is_leaf(rows) && part_is_leaf(columns))
        sweep_cells(sweep, rows, columns);
    else if (rows.count > columns.count)
    {
        sweep_block(sweep, part_first_half(rows), columns);
        sweep_block(sweep, part_second_half(rows), columns);
    }
    else
    {
        sweep_block(sweep, rows, part_first_half(columns));
        sweep_block(sweep, rows, part_second_half(columns));
    }
}

/* The Fréchet distance, or the end of the range that it is beyond. */
static double
clamped_distance(const Trail *a, const Trail *b, Range range)
{
    size_t diagonals = (size_t) a->count + b->count + 1;
    double *cells = palloc(2 * diagonals * sizeof(double));
    double far = range.high / (a->planar ? 1 - ROUNDING : CHORD_LEAST_METERS);
    Sweep sweep = {a, b, range, far * far + DBL_MIN, cells + a->count, cells + diagonals};

    for (size_t k = 0; k < diagonals; k++)
        cells[k] = range.high;
    sweep.front[0] = range.low;
    sweep_block(&sweep, trail_whole(a), trail_whole(b));

    double distance = sweep.front[b->count - a->count];

    pfree(cells);
    return distance;
}

/* The walkers must start together and end together, and never leave their outermost circles. */
static Range
first_range(const Trail *a, const Trail *b)
{
    TrailPart rows = trail_whole(a), columns = trail_whole(b);
    double start = trail_distance(a, &a->spots[0], &b->spots[0]);
    double end = trail_distance(a, &a->spots[a->count - 1], &b->spots[b->count - 1]);
    double middle = trail_distance(a, part_center(a, rows), part_center(b, columns));
    double spread = slack(a, middle, part_radius(a, rows) + part_radius(b, columns));

    return (Range){Max(start, end), middle + spread};
}

/* False if the thinned trails are too long to be worth a sweep of their own. */
static bool
narrow_range(const Trail *a, const Trail *b, Range *range)
{
    double tolerance = (range->high - range->low) * THINNING;
    double error_a, error_b;
    Trail *thin_a = trail_thin(a, tolerance, &error_a);
    Trail *thin_b = trail_thin(b, tolerance, &error_b);
    bool is_worth = thin_a->count + thin_b->count <= (a->count + b->count) / 2;

    if (is_worth)
    {
        double rough = clamped_distance(thin_a, thin_b, *range);
        double spread = slack(a, rough, error_a + error_b);

        range->low = fmax(range->low, rough - spread);
        range->high = fmin(range->high, rough + spread);
    }
    pfree(thin_a);
    pfree(thin_b);
    return is_worth;
}

/* Neither trail may be empty, and both or neither must be planar. */
double
frechet_distance(const Trail *a, const Trail *b)
{
    /* A search by example meets the example itself, however long that lingers. */
    if (a->count == b->count && memcmp(a->spots, b->spots, a->count * sizeof(Spot)) == 0)
        return 0;

    Range range = first_range(a, b);

    if ((int64) a->count * b->count > FEW_CELLS)
        for (int i = 0; i < MOST_THINNINGS; i++)
            if (!narrow_range(a, b, &range))
                break;
    return clamped_distance(a, b, range);
}
