/*
 * `auto`: a leaf holds a stretch of one trajectory where that fills it, and otherwise a few that
 * lie near each other on the Hilbert curve. Its id set is then exact, so a sequential query
 * reads about one leaf for each trajectory and step.
 */
#include "build/curves.h"

/* A leaf this full is not worth spoiling with another trajectory's leftovers. */
#define FULL_ENOUGH 0.8

static void
arrange_leaves(Level *level)
{
    Pile pile = sort_along_curve(level, curve_hilbert);
    Packer *packer = &level->packer;

    for (EntryBuffer buffer; pile_next(&pile, &buffer);)
    {
        if (buffer.entry.load >= FULL_ENOUGH)
            packer_add_alone(packer, &buffer.entry);
        else if (packer->open.load >= FULL_ENOUGH || packer->open.load + buffer.entry.load <= 1)
            packer_add(packer, &buffer.entry);
        else
            packer_add_runs(packer, &buffer.entry);
    }
}

const Method method_auto = {.arrange_leaves = arrange_leaves, .keeps_trajectories = true};
