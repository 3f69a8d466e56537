/* `hilbert` and `zorder` (thesis 4.2). */
#include "build/curves.h"

/* Chapter 6: once half full, a leaf takes more only while its volume grows by a fifth at most. */
#define FIRM_LOAD 0.5
#define MAX_GROWTH 1.2

/* Not with all of the memory: the C library may hold on to some that the first sort used. */
Pile
curve_pile_begin(const Level *level)
{
    return pile_begin(level->memory * 3 / 4);
}

static void
curve_pile_add(Pile *pile, const Level *level, Curve curve, const Entry *entry)
{
    uint32 cell[AXES];

    ranks_cell(&level->ranks, entry, cell);
    pile_add(pile, curve(cell), entry);
}

static void
pack_along_curve(Level *level, Curve curve)
{
    Pile pile = curve_pile_begin(level);
    Packer *packer = &level->packer;
    Frame frame = frame_around(&level->mbb);
    double firm_volume = 0;

    for (EntryBuffer buffer; tape_read(&level->input, &buffer);)
        curve_pile_add(&pile, level, curve, &buffer.entry);
    pile_sort(&pile);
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
