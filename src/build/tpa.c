/*
 * Two-phase partitioning (thesis 4.5): from the root down, a node's entries are divided among
 * its children by space and time, and then by label.
 */
#include "build/tiling.h"

/* Each slab ends in a part-filled leaf, so a node gets more children than planned. */
#define PLANNED_SHARE 0.8

static void
arrange_leaves(Level *level)
{
    int branching = Max((int) (filled_children(level->tree) * PLANNED_SHARE), 2);

    tile_level(level, &(Tiling){4, {BY_X, BY_Y, BY_T, BY_LABEL}, branching});
}

const Method method_tpa = {.arrange_leaves = arrange_leaves};
