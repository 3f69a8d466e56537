/*
 * `auto`: a leaf holds a stretch of one trajectory where that fills it, and otherwise a few that
 * lie near each other on the Hilbert curve. Its id set is then exact, so a sequential query
 * reads about one leaf for each trajectory and step.
 */
#include "build/curves.h"
#include "build/tiling.h"

/* A leaf this full is not worth spoiling with another trajectory's leftovers. */
#define FULL_ENOUGH 0.5

static void
arrange_leaves(Level *level)
{
    Pile leftovers = curve_pile_begin(level);
    EntryBuffer buffer;

    while (tape_read(&level->input, &buffer))
        if (buffer.entry.load >= FULL_ENOUGH)
        {
            packer_add(&level->packer, &buffer.entry);
            packer_end_page(&level->packer, 0);
        }
        else
            curve_pile_add(&leftovers, level, curve_hilbert, &buffer.entry);
    pile_sort(&leftovers);
    while (pile_next(&leftovers, &buffer))
        packer_add(&level->packer, &buffer.entry);
}

/* Tiles overlap less than stretches of the curve do. */
static void
arrange_nodes(Level *level)
{
    tile_level(level, &(Tiling){.key_count = 3, .keys = {BY_T, BY_X, BY_Y}});
}

const Method method_auto = {.arrange_leaves = arrange_leaves,
                            .arrange_nodes = arrange_nodes,
                            .entry_load = 1,
                            .mixes_labels = true};
