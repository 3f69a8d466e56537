#include "scan/bundle.h"

#include "utils/float.h"

/* The nearest run is found by looking at them all. The sizes keep a bundle within 8 kB. */
#define MAX_RUNS 96
#define MAX_BYTES 5632

StaticAssertDecl(MAX_BYTES >= RUN_MAX_SIZE, "any run must fit an empty bundle");

typedef struct Waiting
{
    double distance;
    uint64 units;
    int offset;
} Waiting;

struct Bundle
{
    int count;
    int size;
    int nearest;
    uint8 *bytes; /* behind the runs */
    Waiting runs[FLEXIBLE_ARRAY_MEMBER];
};

static Bundle *
allocate(int runs, int bytes)
{
    Bundle *bundle = palloc(sizeof(Bundle) + runs * sizeof(Waiting) + bytes + RUN_PADDING);

    bundle->count = bundle->size = 0;
    bundle->bytes = (uint8 *) (bundle->runs + runs);
    return bundle;
}

/* Only such a bundle can be added to. */
Bundle *
bundle_create(void)
{
    return allocate(MAX_RUNS, MAX_BYTES);
}

/* Moves all runs to a new bundle of just their size, to be freed with pfree. NULL for none. */
Bundle *
bundle_move_out(Bundle *from)
{
    if (from->count == 0)
        return NULL;

    Bundle *to = allocate(from->count, from->size);

    memcpy(to->runs, from->runs, from->count * sizeof(Waiting));
    memcpy(to->bytes, from->bytes, from->size);
    to->count = from->count;
    to->size = from->size;
    from->count = from->size = 0;
    return to;
}

/* Copies an open run, of which the given units are wanted. Returns false if the bundle is full. */
bool
bundle_add(Bundle *bundle, const Run *run, uint64 units, double distance)
{
    if (bundle->count == MAX_RUNS || bundle->size + run->size > MAX_BYTES)
        return false;
    bundle->runs[bundle->count++] = (Waiting){distance, units, bundle->size};
    memcpy(bundle->bytes + bundle->size, run->start, run->size);
    bundle->size += run->size;
    return true;
}

/* Finds the least distance. Returns false if the bundle is empty. */
bool
bundle_peek(Bundle *bundle, double *distance)
{
    const Waiting *runs = bundle->runs;
    int nearest = 0;

    if (bundle->count == 0)
        return false;
    for (int i = 1; i < bundle->count; i++)
        if (float8_lt(runs[i].distance, runs[nearest].distance))
            nearest = i;
    bundle->nearest = nearest;
    *distance = runs[nearest].distance;
    return true;
}

/* Removes and opens the run that bundle_peek found, and returns its wanted units. */
uint64
bundle_take(Bundle *bundle, Run *run)
{
    Waiting taken = bundle->runs[bundle->nearest];
    Bytes bytes = bytes_of(bundle->bytes + taken.offset, bundle->size - taken.offset);

    if (!run_next(&bytes, run) || !run_open(run))
        elog(ERROR, "a waiting run is malformed");
    bundle->runs[bundle->nearest] = bundle->runs[--bundle->count];
    return taken.units;
}
