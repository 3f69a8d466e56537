#include "build/tiling.h"

#include "miscadmin.h"

/* Entries seldom fill a page to the last byte. Slabs allow for that. */
#define EXPECTED_LOAD 0.97

typedef struct Tiler
{
    const Tiling *tiling;
    Packer *packer;
    Grain grain;
} Tiler;

/* A pile of entries, and how far its tiling has come. */
typedef struct Slab
{
    Pile pile;
    int key;       /* which of the tiling's it is sorted by */
    int height;    /* of the node that its tiles are the children of; at 1 they are pages */
    size_t memory; /* half for the pile, half for what is cut from it */
} Slab;

static Slab
slab_begin(int key, int height, size_t memory)
{
    return (Slab){pile_begin(memory / 2), key, height, memory};
}

static void
slab_add(const Tiler *tiler, Slab *slab, const Entry *entry)
{
    TileKey key = tiler->tiling->keys[slab->key];

    pile_add(&slab->pile, key == BY_LABEL ? entry->label : entry_centre(entry, key), entry);
}

static double
tile_load(const Tiler *tiler, int height)
{
    return EXPECTED_LOAD * pow(tiler->tiling->branching, height - 1);
}

static double
part_count(const Tiler *tiler, const Slab *slab, double tiles)
{
    const Tiling *tiling = tiler->tiling;

    if (tiling->fineness > 0 && slab->key == 0)
        return tiles / pow(grain_space_cuts(&tiler->grain, tiles, tiling->fineness), 2);
    return pow(tiles, 1.0 / (tiling->key_count - slab->key));
}

/* Algorithm 1, but with tiles of equal size where they are subtrees. */
static double
part_load(const Tiler *tiler, const Slab *slab)
{
    double tiles = ceil(slab->pile.load / tile_load(tiler, slab->height));
    double parts = ceil(part_count(tiler, slab, tiles) - 1e-9);

    return ceil(tiles / parts) *
           (slab->height > 1 ? slab->pile.load / tiles : tile_load(tiler, slab->height));
}

static void cut(const Tiler *tiler, Slab *slab);

static void
cut_into_parts(const Tiler *tiler, Slab *slab)
{
    bool is_last_key = slab->key == tiler->tiling->key_count - 1;
    double load = part_load(tiler, slab), taken = 0;
    EntryBuffer *buffer = palloc(sizeof(EntryBuffer));
    bool more = pile_next(&slab->pile, buffer);

    for (int number = 1; more; number++)
    {
        Slab part = slab_begin(is_last_key ? 0 : slab->key + 1, slab->height - is_last_key,
                               slab->memory / 2);

        do
        {
            slab_add(tiler, &part, &buffer->entry);
            taken += buffer->entry.load;
            more = pile_next(&slab->pile, buffer);
        } while (more && taken + buffer->entry.load / 2 <= number * load);
        cut(tiler, &part);
    }
    pfree(buffer);
}

static void
pack_in_order(const Tiler *tiler, Slab *slab)
{
    for (EntryBuffer buffer; pile_next(&slab->pile, &buffer);)
        packer_add(tiler->packer, &buffer.entry);
    packer_end_page(tiler->packer, 0);
}

static void
cut(const Tiler *tiler, Slab *slab)
{
    check_stack_depth();
    pile_sort(&slab->pile);
    if (slab->height == 1 && (slab->key == tiler->tiling->key_count - 1 || slab->pile.load <= 1))
        pack_in_order(tiler, slab);
    else
        cut_into_parts(tiler, slab);
    if (slab->key == 0 && tiler->tiling->branching > 0)
        packer_end_page(tiler->packer, slab->height);
}

void
tile_level(Level *level, const Tiling *tiling)
{
    Tiler tiler = {.tiling = tiling, .packer = &level->packer};
    Slab all = slab_begin(0, 1, level->memory);

    for (EntryBuffer buffer; tape_read(&level->input, &buffer);)
    {
        slab_add(&tiler, &all, &buffer.entry);
        if (tiling->fineness > 0)
            grain_add(&tiler.grain, &level->ranks, &buffer.entry);
    }
    while (tiling->branching > 0 && all.pile.load > tile_load(&tiler, all.height + 1))
        all.height++;
    cut(&tiler, &all);
}
