#include "build/gather.h"

#include "lib/stringinfo.h"
#include "miscadmin.h"
#include "utils/memutils.h"

#include "storage/dictionary.h"
#include "storage/leaf.h"
#include "types/step.h"

#define SORT_KEYS 4

/*
 * A trajectory's latest units. A sorted record is their run, then `names`: a varint size and the
 * text of each label, which the run numbers from LABEL_FIRST. With no names, as for units taken
 * from leaves, the numbers are the dictionary's.
 */
typedef struct Fragment
{
    int64 id;
    char status;
    UnitList units;
    char *names;
    int names_size;
    int names_capacity;
    int name_count;
    int last_name_size;
} Fragment;

#define SH_PREFIX fragments
#define SH_ELEMENT_TYPE Fragment
#define SH_KEY_TYPE int64
#define SH_KEY id
#define SH_HASH_KEY(table, key) ((uint32) scramble(key))
#define SH_EQUAL(table, a, b) ((a) == (b))
#define SH_SCOPE static inline
#define SH_DECLARE
#define SH_DEFINE
#include "lib/simplehash.h"

struct Gatherer
{
    Sorter *sorter;
    MemoryContext open_context;
    size_t open_limit;
    fragments_hash *open;
    Fragment *latest;
    StringInfoData record;
};

static void
forget_fragments(Gatherer *gatherer)
{
    MemoryContextReset(gatherer->open_context);
    gatherer->open = fragments_create(gatherer->open_context, 64, NULL);
    gatherer->latest = NULL;
}

Gatherer *
gatherer_begin(size_t memory, SortCoordinate coordinate)
{
    Gatherer *gatherer = palloc(sizeof(Gatherer));

    gatherer->open_limit = memory / 3;
    gatherer->sorter = sorter_begin(SORT_KEYS, memory / 2, coordinate);
    gatherer->open_context = AllocSetContextCreate(CurrentMemoryContext, "irwi fragments", 0,
                                                   ALLOCSET_DEFAULT_INITSIZE, (Size) 256 * 1024);
    initStringInfo(&gatherer->record);
    forget_fragments(gatherer);
    return gatherer;
}

static void
sort_run(Gatherer *gatherer, const Run *run, const char *names, int names_size)
{
    int64 keys[SORT_KEYS] = {run->id, run->mbb.tmin, run->mbb.tmax, run_row(run, 0)};

    resetStringInfo(&gatherer->record);
    appendBinaryStringInfo(&gatherer->record, (const char *) run->start, run->size);
    if (names_size > 0)
        appendBinaryStringInfo(&gatherer->record, names, names_size);
    sorter_add(gatherer->sorter, keys, gatherer->record.data, gatherer->record.len);
}

static void
close_fragment(Gatherer *gatherer, Fragment *fragment)
{
    RunImage image;
    Run run;

    run_encode(&image, fragment->units.units, fragment->units.count);
    run_of_image(&run, &image);
    sort_run(gatherer, &run, fragment->names, fragment->names_size);
    fragment->units.count = fragment->names_size = fragment->name_count = 0;
}

static void
close_all(Gatherer *gatherer)
{
    fragments_iterator iterator;

    fragments_start_iterate(gatherer->open, &iterator);
    for (Fragment *fragment; (fragment = fragments_iterate(gatherer->open, &iterator)) != NULL;)
        close_fragment(gatherer, fragment);
    forget_fragments(gatherer);
}

static Fragment *
fragment_for(Gatherer *gatherer, int64 id)
{
    bool found;

    if (gatherer->latest != NULL && gatherer->latest->id == id)
        return gatherer->latest;
    if (MemoryContextMemAllocated(gatherer->open_context, false) > gatherer->open_limit)
        close_all(gatherer);

    Fragment *fragment = fragments_insert(gatherer->open, id, &found);

    if (!found)
        *fragment = (Fragment){.id = id, .status = fragment->status};
    return gatherer->latest = fragment;
}

static Label
name_label(Fragment *fragment, Text label)
{
    if (label.bytes == NULL)
        return LABEL_NULL;
    if (fragment->name_count == 0 ||
        !text_equal(label, (Text){fragment->names + fragment->names_size - fragment->last_name_size,
                                  fragment->last_name_size}))
    {
        check_label_size(label);
        fragment->names = array_reserve(fragment->names, &fragment->names_capacity,
                                        fragment->names_size + VARINT_MAX_SIZE + label.size, 1);

        char *to =
            (char *) varint_put((uint8 *) fragment->names + fragment->names_size, label.size);

        memcpy(to, label.bytes, label.size);
        fragment->names_size = (int) (to - fragment->names) + label.size;
        fragment->last_name_size = label.size;
        fragment->name_count++;
    }
    return LABEL_FIRST + fragment->name_count - 1;
}

/* A UnitSink. */
void
gather_unit(void *context, const Unit *unit, Text label)
{
    Gatherer *gatherer = context;
    Fragment *fragment = fragment_for(gatherer, unit->id);
    UnitList *units = &fragment->units;

    if (units->count == RUN_MAX_UNITS ||
        (units->count > 0 && !unit_continues(&units->units[units->count - 1], unit)))
        close_fragment(gatherer, fragment);

    MemoryContext caller = MemoryContextSwitchTo(gatherer->open_context);
    Unit *added = units_append(units);

    *added = *unit;
    added->label = name_label(fragment, label);
    MemoryContextSwitchTo(caller);
}

/* Takes the live units of a leaf or of a page of the insert buffer. */
void
gather_leaf(Gatherer *gatherer, const Tree *tree, BlockNumber block, const char *page)
{
    LeafCursor cursor = leaf_cursor(tree, block, page);

    for (Run run; leaf_next_open(&cursor, &run);)
        sort_run(gatherer, &run, NULL, 0);
}

void
gatherer_sort(Gatherer *gatherer)
{
    close_all(gatherer);
    sorter_sort(gatherer->sorter);
}

/* Appends the next fragment's units, with the dictionary's numbers for their labels. */
bool
gatherer_next(Gatherer *gatherer, Tree *tree, UnitList *units)
{
    Label labels[LABEL_FIRST + RUN_MAX_UNITS] = {LABEL_TOTAL, LABEL_NULL};
    int label_count = LABEL_FIRST, first = units->count;
    SortRecord record;
    Run run;

    CHECK_FOR_INTERRUPTS();
    if (!sorter_next(gatherer->sorter, &record))
        return false;
    resetStringInfo(&gatherer->record);
    enlargeStringInfo(&gatherer->record, (int) record.size + RUN_PADDING);

    Bytes bytes = bytes_of(memcpy(gatherer->record.data, record.data, record.size), record.size);

    if (!run_next(&bytes, &run) || !run_open(&run))
        elog(ERROR, "a sorted run is malformed");
    run_decode(&run, units);
    while (bytes_left(&bytes) > 0)
    {
        int size = (int) varint_get(&bytes);

        labels[label_count++] =
            dictionary_add(tree, (Text){(const char *) bytes_take(&bytes, size), size});
    }
    for (int i = first; i < units->count && label_count > LABEL_FIRST; i++)
        units->units[i].label = labels[units->units[i].label];
    return true;
}

void
gatherer_end(Gatherer *gatherer)
{
    sorter_end(gatherer->sorter);
    MemoryContextDelete(gatherer->open_context);
}
