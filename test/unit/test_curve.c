#include "harness.h"

#include "core/curve.h"

#define SIDE_BITS 4
#define CELLS (1 << (3 * SIDE_BITS))

static void
any_cell(uint32 cell[3])
{
    for (int axis = 0; axis < 3; axis++)
        cell[axis] = (one_in(2) ? any_integer() : random_word()) & low_bits(CURVE_BITS);
}

/* The cells of any aligned cube take up one stretch of the curve, each position once. */
TEST(curves_fill_cubes_one_to_one, 40)
{
    Curve curve = one_in(4) ? curve_zorder : curve_hilbert;
    bool seen[CELLS] = {false};
    uint32 cell[3];

    any_cell(cell);

    uint64 stretch = curve(cell) / CELLS;

    for (int i = 0; i < CELLS; i++)
    {
        for (int axis = 0; axis < 3; axis++)
            cell[axis] = (cell[axis] & ~low_bits(SIDE_BITS)) |
                         (i >> (axis * SIDE_BITS) & low_bits(SIDE_BITS));

        uint64 position = curve(cell);

        CHECK(position / CELLS == stretch && !seen[position % CELLS]);
        seen[position % CELLS] = true;
    }
}

TEST(hilbert_moves_between_neighbours, 30000)
{
    uint32 cell[3];
    int before = 0, after = 0;

    any_cell(cell);

    uint64 position = curve_hilbert(cell);

    for (int face = 0; face < 6; face++)
    {
        uint32 neighbour[3] = {cell[0], cell[1], cell[2]};

        neighbour[face / 2] += face % 2 == 0 ? 1 : -1;
        if (neighbour[face / 2] >> CURVE_BITS != 0)
            continue;
        before += curve_hilbert(neighbour) + 1 == position;
        after += curve_hilbert(neighbour) == position + 1;
    }
    CHECK(before == (position > 0) && after == (position < low_bits(3 * CURVE_BITS)));
}

TEST(zorder_interleaves_bits, 2000)
{
    uint32 cell[3];

    any_cell(cell);
    for (int bit = 0; bit < 3 * CURVE_BITS; bit++)
        CHECK((curve_zorder(cell) >> bit & 1) == (cell[bit % 3] >> (bit / 3) & 1));
}
