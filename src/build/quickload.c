/*
 * Quickload (thesis 4.4). The first entries build a temporary tree that fills the memory; the
 * rest are routed through it to buffers at its leaves. A leaf with no buffer becomes a page, and
 * one with a buffer is loaded in the same way again.
 *
 * The entries are shuffled once beforehand. The first ones of any buffer are then a fair sample
 * of it, however the rows were sorted, and the recursion stays shallow. One-by-one insertion keeps
 * a trajectory's units together because they arrive together; here long entries do that.
 */
#include "compat.h"

#include "utils/memutils.h"

#include "build/router.h"

/* What a bucket may come to need besides its entries: a tape's block and its state. */
#define BUCKET_MEMORY ((size_t) BLCKSZ + 512)

/* Enough to divide the input, however little memory there is. */
#define MIN_BUCKETS 8

typedef struct Quickload
{
    Level *level;
    MemoryContext lasting;
    MemoryContext pass;
    Router router;
    bool is_full;
    List *waiting; /* tapes yet to be loaded */
} Quickload;

static void
add_entry(Quickload *load, const Entry *entry)
{
    MemoryContextSwitchTo(load->pass);
    if (load->router.root == NULL)
        router_init(&load->router, load->level->tree, load->level->packer.level);
    if (!load->is_full)
    {
        router_insert(&load->router, entry);

        size_t buckets = list_length(load->router.buckets);
        size_t needed = MemoryContextMemAllocated(load->pass, false) + buckets * BUCKET_MEMORY;

        load->is_full = buckets >= MIN_BUCKETS && needed > load->level->memory / 2;
        MemoryContextSwitchTo(load->lasting);
        return;
    }

    Bucket *bucket = router_route(&load->router, entry);

    MemoryContextSwitchTo(load->lasting);
    if (bucket->overflow.tape == NULL)
        bucket->overflow = tape_create(load->level->tapes);
    tape_write(&bucket->overflow, entry);
}

static void
empty_bucket(Quickload *load, Bucket *bucket)
{
    Packer *packer = &load->level->packer;

    for (int i = 0; i < list_length(bucket->entries); i++)
        if (bucket->overflow.tape == NULL)
            packer_add(packer, list_nth(bucket->entries, i));
        else
            tape_write(&bucket->overflow, list_nth(bucket->entries, i));
    packer_end_page(packer, 0);
    if (bucket->overflow.tape != NULL)
    {
        EntryTape *tape = palloc(sizeof(EntryTape));

        *tape = bucket->overflow;
        tape_rewind(tape);
        load->waiting = lappend(load->waiting, tape);
    }
}

static void
end_pass(Quickload *load)
{
    for (int i = 0; i < list_length(load->router.buckets); i++)
        empty_bucket(load, list_nth(load->router.buckets, i));
    MemoryContextReset(load->pass);
    load->router = (Router){0};
    load->is_full = false;
}

static void
arrange(Level *level)
{
    Quickload load = {.level = level,
                      .lasting = CurrentMemoryContext,
                      .pass = AllocSetContextCreate(CurrentMemoryContext, "irwi quickload", 0,
                                                    ALLOCSET_DEFAULT_INITSIZE, (Size) 256 * 1024)};
    Pile shuffled = pile_begin(level->memory / 2);
    EntryBuffer buffer;

    while (tape_read(&level->input, &buffer))
        pile_add(&shuffled, scramble(shuffled.count), &buffer.entry);
    pile_sort(&shuffled);
    while (pile_next(&shuffled, &buffer))
        add_entry(&load, &buffer.entry);
    for (end_pass(&load); load.waiting != NIL; end_pass(&load))
    {
        EntryTape *tape = llast(load.waiting);

        load.waiting = list_delete_last(load.waiting);
        while (tape_read(tape, &buffer))
            add_entry(&load, &buffer.entry);
        pfree(tape);
    }
    MemoryContextDelete(load.pass);
}

const Method method_quickload = {
    .arrange_leaves = arrange, .arrange_nodes = arrange, .needs_profiles = true, .entry_load = 1};
