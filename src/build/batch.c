#include "build/batch.h"

#include "lib/stringinfo.h"

#include "build/slabs.h"
#include "storage/allocate.h"

/* A run that has been encoded. This is kept small, as fresh memory is much of a merge's time. */
typedef struct Piece
{
    int offset; /* in the batch's `runs` */
    uint16 size;
    uint16 units;
} Piece;

struct Batch
{
    Tree *tree;
    UnitList units;
    StringInfoData runs;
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

    batch->tree = tree;
    initStringInfo(&batch->runs);
    return batch;
}

/* Takes the live units of a leaf or of a page of the insert buffer. */
void
batch_add(Batch *batch, const PageCopy *page)
{
    leaf_decode(batch->tree, page->ref.block, page->image.data, &batch->units);
}

int
batch_units(const Batch *batch)
{
    return batch->units.count;
}

static void
add_piece(Batch *batch, const Unit *units, int count)
{
    Vertex first = units[0].segment.from.at, last = units[count - 1].segment.to.at;
    RunImage image;

    run_encode(&image, units, count);

    double load = leaf_load(batch->tree, image.size, count);

    batch->pieces[batch->piece_count] = (Piece){batch->runs.len, image.size, count};
    batch->spots[batch->piece_count] =
        units[0].flags & UNIT_NO_SEGMENT ? spot_nowhere(load) : spot_between(first, last, load);
    batch->piece_count++;
    appendBinaryStringInfoNT(&batch->runs, (const char *) image.bytes, image.size);
}

static void
add_trajectory(Batch *batch, UnitList *list)
{
    units_sort(list);
    for (int i = 0, length; i < list->count; i += length)
    {
        length = run_length(list->units + i, list->count - i, leaf_run_limit(batch->tree));
        add_piece(batch, list->units + i, length);
    }
    list->count = 0;
}

static void
make_runs(Batch *batch)
{
    const Unit *units = batch->units.units;
    int count = batch->units.count;
    Keyed *by_id = batch->order;
    UnitList own = {0};

    for (int i = 0; i < count; i++)
        by_id[i] = (Keyed){units[i].id, i};
    keyed_sort(by_id, count);
    for (int i = 0; i < count; i++)
    {
        *units_append(&own) = units[by_id[i].value];
        if (i + 1 == count || by_id[i + 1].key != by_id[i].key)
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

    batch->pieces = palloc(batch->units.count * sizeof(Piece));
    batch->spots = palloc(batch->units.count * sizeof(Spot));
    batch->order = palloc(batch->units.count * sizeof(Keyed));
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
    page_tail(image)->batch_order = order_of_units(batch->units.count);
    for (int end = leaf_end(batch, batch->written); batch->written < end; batch->written++)
    {
        const Piece *piece = piece_at(batch, batch->written);

        leaf_append(image, batch->runs.data + piece->offset, piece->size, piece->units);
    }
    page_create(batch->tree, leaf);
}
