#include "build/batch.h"

#include "lib/stringinfo.h"

#include "core/keyed.h"
#include "storage/allocate.h"

/* The low bits of a coordinate do not matter for the order, and would take passes to sort by. */
#define IGNORED_BITS 32

/* A run that has been encoded. This is kept small, as fresh memory is much of a merge's time. */
typedef struct Piece
{
    int offset; /* in the batch's `runs` */
    uint16 size;
    uint16 units;
    uint32 x; /* keys that sort by its middle */
    uint32 y;
} Piece;

struct Batch
{
    Tree *tree;
    UnitList units;
    StringInfoData runs;
    Piece *pieces;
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

static uint32
middle_key(double first, double last)
{
    return (uint32) (double_key(first / 2 + last / 2) >> IGNORED_BITS);
}

/* Runs without a position come last. */
static Piece
piece_of(const Unit *units, int count)
{
    Vertex first = units[0].segment.from.at, last = units[count - 1].segment.to.at;

    if (units[0].flags & UNIT_NO_SEGMENT)
        return (Piece){.units = count, .x = PG_UINT32_MAX, .y = PG_UINT32_MAX};
    return (Piece){
        .units = count, .x = middle_key(first.x, last.x), .y = middle_key(first.y, last.y)};
}

static void
add_trajectory(Batch *batch, UnitList *list)
{
    RunImage image;

    units_sort(list);
    for (int i = 0, length; i < list->count; i += length)
    {
        length = run_length(list->units + i, list->count - i, leaf_run_limit(batch->tree));
        run_encode(&image, list->units + i, length);

        Piece *piece = &batch->pieces[batch->piece_count++];

        *piece = piece_of(list->units + i, length);
        piece->offset = batch->runs.len;
        piece->size = image.size;
        appendBinaryStringInfoNT(&batch->runs, (const char *) image.bytes, image.size);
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

static double
load_at(const Batch *batch, int place)
{
    return leaf_load(batch->tree, piece_at(batch, place)->size, piece_at(batch, place)->units);
}

static void
sort_slab(Batch *batch, int first, int end, bool upwards)
{
    for (int place = first; place < end; place++)
    {
        uint32 key = piece_at(batch, place)->y;

        batch->order[place].key = upwards ? key : PG_UINT32_MAX - key;
    }
    keyed_sort(batch->order + first, end - first);
}

/* Slabs run up and down in turn, so that a leaf which goes on in the next one stays small. */
static void
tile(Batch *batch)
{
    double load = 0, taken = 0;

    for (int i = 0; i < batch->piece_count; i++)
    {
        batch->order[i] = (Keyed){batch->pieces[i].x, i};
        load += load_at(batch, i);
    }
    keyed_sort(batch->order, batch->piece_count);

    double slab_load = load / Max(round(sqrt(load)), 1);

    for (int slab = 1, first = 0, end = 0; first < batch->piece_count; slab++, first = end)
    {
        while (end < batch->piece_count && taken < slab * slab_load)
            taken += load_at(batch, end++);
        sort_slab(batch, first, end, slab % 2 == 1);
    }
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
    batch->order = palloc(batch->units.count * sizeof(Keyed));
    make_runs(batch);
    tile(batch);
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
