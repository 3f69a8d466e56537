#include "core/curve.h"

/* The eighth of the cube at a level that holds a cell, one bit for each axis. */
static unsigned
octant_of(const uint32 cell[3], int level)
{
    return (cell[0] >> level & 1) | (cell[1] >> level & 1) << 1 | (cell[2] >> level & 1) << 2;
}

uint64
curve_zorder(const uint32 cell[3])
{
    uint64 position = 0;

    for (int level = CURVE_BITS - 1; level >= 0; level--)
        position = position << 3 | octant_of(cell, level);
    return position;
}

static unsigned
rotate_right(unsigned octant, unsigned by)
{
    return (octant >> by | octant << (3 - by)) & 7;
}

/*
 * The curve visits a cube's octants in Gray code order, and each octant holds a copy of the
 * curve that is mirrored and turned so that its ends meet its neighbours'.
 */
uint64
curve_hilbert(const uint32 cell[3])
{
    static const uint8 rank_of_octant[8] = {0, 1, 3, 2, 7, 6, 4, 5};
    static const uint8 entry_corner[8] = {0, 0, 0, 3, 3, 6, 6, 5};
    static const uint8 extra_turns[8] = {1, 2, 2, 0, 0, 2, 2, 1};
    unsigned mirror = 0, turns = 1;
    uint64 position = 0;

    for (int level = CURVE_BITS - 1; level >= 0; level--)
    {
        unsigned rank = rank_of_octant[rotate_right(octant_of(cell, level) ^ mirror, turns)];

        position = position << 3 | rank;
        mirror ^= rotate_right(entry_corner[rank], 3 - turns);
        turns = (turns + extra_turns[rank]) % 3;
    }
    return position;
}
