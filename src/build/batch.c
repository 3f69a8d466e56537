#include "build/batch.h"

#include "build/slabs.h"
#include "storage/allocate.h"
#include "util/allocator.h"

#define CHUNK_SIZE ((size_t) 64 * 1024)

/* In the order of ids the runs lie all over memory, so they are fetched this many turns early. */
#define LOOK_AHEAD 8

/* An encoded run. Units are not kept decoded, as fresh memory is much of a merge's time. */
typedef struct Piece
{
    const uint8 *bytes;
    BlockNumber block; /* from which it was read, if it was */
    uint16 size;
    uint16 units;
} Piece;

struct Batch
{
    Tree *tree;
    int units;
    uint8 *chunk; /* the rest of the newest one */
    size_t chunk_left;
    Piece *given;
    Keyed *given_ids; /* whose values are the numbers of those */
    int given_count;
    int given_capacity;
    int ids_capacity;
    Piece *pieces;
    Spot *spots; /* one for each piece */
    int piece_count;
    Keyed *order; /* whose values are the numbers of pieces */
    int written;  /* of the order */
};

/* The batch allocates in the current memory context. */
Batch *
batch_begin(Tree *tree)
{
    Batch *batch = palloc0(sizeof(Batch));

    prepare_allocator();
    batch->tree = tree;
    return batch;
}

static const uint8 *
keep_bytes(Batch *batch, const uint8 *bytes, size_t size)
{
    if (size >= batch->chunk_left)
    {
        batch->chunk = palloc(CHUNK_SIZE + RUN_PADDING);
        batch->chunk_left = CHUNK_SIZE;
    }
    batch->chunk += size;
    batch->chunk_left -= size;
    return memcpy(batch->chunk - size, bytes, size);
}

/* Takes the live units of a leaf or of a page of the insert buffer. */
void
batch_add(Batch *batch, const PageCopy *page)
{
    LeafCursor cursor = leaf_cursor(batch->tree, page->ref.block, page->image.data);
    size_t size = bytes_left(&cursor.runs);

    cursor.runs = bytes_of(keep_bytes(batch, cursor.runs.at, size), size);
    for (Run run; leaf_next(&cursor, &run);)
    {
        int number = batch->given_count++;

        batch->given =
            array_reserve(batch->given, &batch->given_capacity, number + 1, sizeof(Piece));
        batch->given_ids =
            array_reserve(batch->given_ids, &batch->ids_capacity, number + 1, sizeof(Keyed));
        batch->given[number] = (Piece){run.start, cursor.block, run.size, run_live_count(&run)};
        batch->given_ids[number] = (Keyed){run.id, number};
        batch->units += batch->given[number].units;
    }
}

int
batch_units(const Batch *batch)
{
    return batch->units;
}

static void
add_piece(Batch *batch, Piece piece, uint8 flags, Vertex first, Vertex last)
{
    double load = leaf_load(batch->tree, piece.size, piece.units);

    batch->pieces[batch->piece_count] = piece;
    batch->spots[batch->piece_count++] =
        flags & UNIT_NO_SEGMENT ? spot_nowhere(load) : spot_between(first, last, load);
}

static void
add_trajectory(Batch *batch, UnitList *list)
{
    RunImage image;

    units_sort(list);
    for (int i = 0, length; i < list->count; i += length)
    {
        const Unit *units = list->units + i;

        length = run_length(units, list->count - i, leaf_run_limit(batch->tree));
        run_encode(&image, units, length);
        add_piece(batch, (Piece){keep_bytes(batch, image.bytes, image.size), 0, image.size, length},
                  units->flags, units->segment.from.at, units[length - 1].segment.to.at);
    }
    list->count = 0;
}

static void
open_piece(const Batch *batch, const Piece *piece, Run *run)
{
    LeafCursor cursor = {batch->tree, piece->block, bytes_of(piece->bytes, piece->size)};

    leaf_next_open(&cursor, run);
}

/* A single that is all of its trajectory, as most are in a large fleet, stays as it is. */
static void
make_runs(Batch *batch)
{
    const Keyed *ids = batch->given_ids;
    int count = batch->given_count;
    UnitList own = {0};
    Run run;

    keyed_sort(batch->given_ids, count);
    for (int i = 0; i < count; i++)
    {
        const Piece *piece = &batch->given[ids[i].value];
        bool is_last = i + 1 == count || ids[i + 1].key != ids[i].key;

        __builtin_prefetch(&batch->given[ids[Min(i + 2 * LOOK_AHEAD, count - 1)].value]);
        __builtin_prefetch(batch->given[ids[Min(i + LOOK_AHEAD, count - 1)].value].bytes);
        open_piece(batch, piece, &run);
        if (is_last && own.count == 0 && run.is_single)
        {
            const Rect *rect = &run.mbb.rect;

            add_piece(batch, *piece, run.flags, (Vertex){rect->xmin, rect->ymin},
                      (Vertex){rect->xmax, rect->ymax});
            continue;
        }
        run_decode(&run, &own);
        if (is_last)
            add_trajectory(batch, &own);
    }
}

static const Piece *
piece_at(const Batch *batch, int place)
{
    return &batch->pieces[batch->order[place].value];
}

/* Where the leaf that begins at a place of the order ends. It is full, as it never grows. */
static int
leaf_end(const Batch *batch, int first)
{
    size_t bytes = 0;
    int units = 0;

    for (int place = first; place < batch->piece_count; place++)
    {
        bytes += piece_at(batch, place)->size;
        units += piece_at(batch, place)->units;
        if (bytes > LEAF_CAPACITY || units > batch->tree->max_leaf_units)
            return place;
    }
    return batch->piece_count;
}

/* Returns the number of leaves. None is written yet. */
int
batch_arrange(Batch *batch)
{
    int leaves = 0;

    batch->pieces = palloc(batch->units * sizeof(Piece));
    batch->spots = palloc(batch->units * sizeof(Spot));
    batch->order = palloc(batch->units * sizeof(Keyed));
    make_runs(batch);
    order_in_slabs(batch->spots, batch->piece_count, batch->order);
    for (int place = 0; place < batch->piece_count; place = leaf_end(batch, place))
        leaves++;
    return leaves;
}

/* Writes the next leaf, and leaves a copy of it. */
void
batch_write_leaf(Batch *batch, PageCopy *leaf)
{
    char *image = leaf->image.data;

    leaf_init(image, PAGE_LEAF);
    page_tail(image)->batch_order = order_of_units(batch->units);
    for (int end = leaf_end(batch, batch->written); batch->written < end; batch->written++)
    {
        const Piece *piece = piece_at(batch, batch->written);

        leaf_append(image, piece->bytes, piece->size, piece->units);
    }
    page_create(batch->tree, leaf);
}
