/* `hilbert` and `zorder` (thesis 4.2). */
#include "build/curves.h"

/* Chapter 6: once half full, a leaf takes more only while its volume grows by a fifth at most. */
#define FIRM_LOAD 0.5
#define MAX_GROWTH 1.2

Pile
sort_along_curve(Level *level, Curve curve)
{
    /* Not all of it: the C library may still hold on to some of what the first sort used. */
    Pile pile = pile_begin(level->memory * 3 / 4);
    uint32 cell[AXES];

    for (EntryBuffer buffer; tape_read(&level->input, &buffer);)
    {
        ranks_cell(&level->ranks, &buffer.entry, cell);
        pile_add(&pile, curve(cell), &buffer.entry);
    }
    pile_sort(&pile);
    return pile;
}

static void
pack_along_curve(Level *level, Curve curve)
{
    Pile pile = sort_along_curve(level, curve);
    Packer *packer = &level->packer;
    Frame frame = frame_around(&level->mbb);
    double firm_volume = 0;

    for (EntryBuffer buffer; pile_next(&pile, &buffer);)
    {
        Cell leaf = frame_cell(&frame, &packer->open.mbb);
        Cell added = frame_cell(&frame, &buffer.entry.mbb);
        double volume = cell_union_volume(&leaf, &added);

        if (packer->open.load < FIRM_LOAD)
            firm_volume = volume;
        else if (volume > MAX_GROWTH * firm_volume)
            packer_end_page(packer, 0);
        packer_add(packer, &buffer.entry);
    }
}

static void
arrange_by_hilbert(Level *level)
{
    pack_along_curve(level, curve_hilbert);
}

static void
arrange_by_zorder(Level *level)
{
    pack_along_curve(level, curve_zorder);
}

const Method method_hilbert = {.arrange_leaves = arrange_by_hilbert};
const Method method_zorder = {.arrange_leaves = arrange_by_zorder};
