/*
 * `auto`: a leaf holds a stretch of one trajectory where that fills it, and otherwise a few that
 * lie near each other on the Hilbert curve. Its id set is then exact, so a sequential query
 * reads about one leaf for each trajectory and step.
 */
#include "build/curves.h"
#include "build/tiling.h"

/* A leaf this full is not worth spoiling with another trajectory's leftovers. */
#define FULL_ENOUGH 0.5

/* For grain_space_cuts. A page is as wide as its widest entry, and leftovers differ the most. */
#define LEAF_FINENESS 0.7
#define NODE_FINENESS 1

typedef struct Leftovers
{
    EntryTape entries;
    Grain grain;
    double load;
} Leftovers;

/* Time is cut into eras of equal rank, and the curve runs through one after another. */
static uint64
leftover_key(const Level *level, const Entry *entry, uint64 eras)
{
    uint32 cell[AXES];

    ranks_cell(&level->ranks, entry, cell);

    uint64 stretched = cell[BY_T] * eras;

    cell[BY_T] = stretched & low_bits(CURVE_BITS);
    return (uint64) ((((uint128) (stretched >> CURVE_BITS) << AXES * CURVE_BITS) +
                      curve_hilbert(cell)) /
                     eras);
}

static void
pack_leftovers(Level *level, Leftovers *leftovers)
{
    double cuts = grain_space_cuts(&leftovers->grain, leftovers->load, LEAF_FINENESS);
    uint64 eras = (uint64) Max(round(leftovers->load / pow(cuts, AXES)), 1);
    Pile pile = curve_pile_begin(level);
    EntryBuffer buffer;

    tape_rewind(&leftovers->entries);
    while (tape_read(&leftovers->entries, &buffer))
        pile_add(&pile, leftover_key(level, &buffer.entry, eras), &buffer.entry);
    pile_sort(&pile);
    while (pile_next(&pile, &buffer))
        packer_add(&level->packer, &buffer.entry);
}

static void
arrange_leaves(Level *level)
{
    Leftovers leftovers = {.entries = tape_create(level->tapes)};

    for (EntryBuffer buffer; tape_read(&level->input, &buffer);)
        if (buffer.entry.load >= FULL_ENOUGH)
        {
            packer_add(&level->packer, &buffer.entry);
            packer_end_page(&level->packer, 0);
        }
        else
        {
            tape_write(&leftovers.entries, &buffer.entry);
            grain_add(&leftovers.grain, &level->ranks, &buffer.entry);
            leftovers.load += buffer.entry.load;
        }
    pack_leftovers(level, &leftovers);
}

/* Tiles overlap less than stretches of the curve do. */
static void
arrange_nodes(Level *level)
{
    tile_level(level,
               &(Tiling){.key_count = 3, .keys = {BY_T, BY_X, BY_Y}, .fineness = NODE_FINENESS});
}

const Method method_auto = {.arrange_leaves = arrange_leaves,
                            .arrange_nodes = arrange_nodes,
                            .entry_load = 1,
                            .mixes_labels = true};
