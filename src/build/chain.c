#include "build/chain.h"

/* The longest run of a method whose entries are single runs. */
#define SHORT_RUN 16

typedef struct Chain
{
    const Method *method;
    Level *level;
    int run_limit;
    int64 id; /* of the open entry */
    EntryBuffer open;
} Chain;

static void
end_entry(Chain *chain)
{
    Entry *entry = &chain->open.entry;
    Level *level = chain->level;

    if (entry->size > 0)
    {
        tape_write(&level->input, entry);
        ranks_add(&level->ranks, entry);
        mbb_extend(&level->mbb, &entry->mbb);
    }
    *entry = (Entry){.mbb = MBB_EMPTY};
}

static void
add_run(Chain *chain, const Unit *units, int count)
{
    Entry *entry = &chain->open.entry;
    RunImage image;
    Run run;

    run_encode(&image, units, count);
    run_of_image(&run, &image);

    double load = entry_load(chain->level->tree, run.size, count);

    if ((run.flags & UNIT_NO_ID) || run.id != chain->id ||
        entry->load + load > chain->method->entry_load ||
        (units[0].label != entry->label && !chain->method->mixes_labels))
        end_entry(chain);
    if (entry->size == 0)
        entry->label = units[0].label;
    memcpy(entry->data + entry->size, run.start, run.size);
    entry->size += run.size;
    entry->units += count;
    entry->load += (float) load;
    mbb_extend(&entry->mbb, &run.mbb);
    chain->id = run.id;
}

static int
next_run_length(const Chain *chain, const Unit *units, int count)
{
    int length = run_length(units, count, chain->run_limit);

    for (int i = 1; i < length && !chain->method->mixes_labels; i++)
        if (units[i].label != units[0].label)
            return i;
    return length;
}

/* Adds runs until at most `keep` units are left, which the next fragment may continue. */
static int
add_runs(Chain *chain, UnitList *pending, int keep)
{
    int done = 0;

    while (pending->count - done > keep)
    {
        int length = next_run_length(chain, pending->units + done, pending->count - done);

        add_run(chain, pending->units + done, length);
        done += length;
    }
    pending->count -= done;
    if (done > 0)
        memmove(pending->units, pending->units + done, pending->count * sizeof(Unit));
    return done;
}

/* Fills the level's input, ranks and box. Returns the number of units. */
int64
chain_entries(Gatherer *gatherer, const Method *method, Level *level)
{
    Chain chain = {.method = method, .level = level, .run_limit = leaf_run_limit(level->tree)};
    UnitList pending = {0};
    int64 units = 0;

    if (method->entry_load == 0)
        chain.run_limit = Min(chain.run_limit, SHORT_RUN);
    end_entry(&chain);
    while (gatherer_next(gatherer, level->tree, &pending))
        if (pending.count >= 4 * RUN_MAX_UNITS)
            units += add_runs(&chain, &pending, chain.run_limit);
    units += add_runs(&chain, &pending, 0);
    end_entry(&chain);
    ranks_finish(&level->ranks);
    tape_rewind(&level->input);
    return units;
}
