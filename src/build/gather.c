#include "build/gather.h"

#include "lib/stringinfo.h"
#include "miscadmin.h"
#include "utils/memutils.h"

#include "storage/dictionary.h"
#include "storage/leaf.h"
#include "storage/roster.h"
#include "types/step.h"

#define SORT_KEYS 4

/*
 * A trajectory's latest units. A sorted record is their run, then `texts`, each a varint size and
 * its bytes: the id if that is a name, and the labels, which the run numbers from LABEL_FIRST. With
 * no texts, as for units taken from leaves, the numbers are the roster's and the dictionary's.
 */
typedef struct Fragment
{
    int64 id;
    char status;
    UnitList units;
    char *texts;
    int texts_size;
    int texts_capacity;
    int label_count;
    int last_label_size;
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
    Text last_name;
    int64 last_number;
    char name_bytes[MAX_NAME_SIZE];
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
    Gatherer *gatherer = palloc0(sizeof(Gatherer));

    gatherer->open_limit = memory / 3;
    gatherer->sorter = sorter_begin(SORT_KEYS, memory / 2, coordinate);
    gatherer->open_context = AllocSetContextCreate(CurrentMemoryContext, "irwi fragments", 0,
                                                   ALLOCSET_DEFAULT_INITSIZE, (Size) 256 * 1024);
    initStringInfo(&gatherer->record);
    forget_fragments(gatherer);
    return gatherer;
}

static void
sort_run(Gatherer *gatherer, const Run *run, const char *texts, int texts_size)
{
    int64 keys[SORT_KEYS] = {run->id, run->mbb.tmin, run->mbb.tmax, run_row(run, 0)};

    resetStringInfo(&gatherer->record);
    appendBinaryStringInfo(&gatherer->record, (const char *) run->start, run->size);
    if (texts_size > 0)
        appendBinaryStringInfo(&gatherer->record, texts, texts_size);
    sorter_add(gatherer->sorter, keys, gatherer->record.data, gatherer->record.len);
}

static void
close_fragment(Gatherer *gatherer, Fragment *fragment)
{
    RunImage image;
    Run run;

    run_encode(&image, fragment->units.units, fragment->units.count);
    run_of_image(&run, &image);
    sort_run(gatherer, &run, fragment->texts, fragment->texts_size);
    fragment->units.count = fragment->texts_size = fragment->label_count = 0;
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

static void
add_text(Fragment *fragment, Text text)
{
    fragment->texts = array_reserve(fragment->texts, &fragment->texts_capacity,
                                    fragment->texts_size + VARINT_MAX_SIZE + text.size, 1);

    char *to = (char *) varint_put((uint8 *) fragment->texts + fragment->texts_size, text.size);

    memcpy(to, text.bytes, text.size);
    fragment->texts_size = (int) (to - fragment->texts) + text.size;
}

static Text
take_text(Bytes *texts)
{
    int size = (int) varint_get(texts);

    return (Text){(const char *) bytes_take(texts, size), size};
}

static Label
number_label(Fragment *fragment, Text label)
{
    if (label.bytes == NULL)
        return LABEL_NULL;
    if (fragment->label_count == 0 ||
        !text_equal(label,
                    (Text){fragment->texts + fragment->texts_size - fragment->last_label_size,
                           fragment->last_label_size}))
    {
        check_label_size(label);
        add_text(fragment, label);
        fragment->last_label_size = label.size;
        fragment->label_count++;
    }
    return LABEL_FIRST + fragment->label_count - 1;
}

/* Two names may have one first number. */
static bool
can_go_on(const Fragment *fragment, const Unit *unit, Text name)
{
    const UnitList *units = &fragment->units;
    Bytes texts = bytes_of(fragment->texts, fragment->texts_size);

    return units->count < RUN_MAX_UNITS && unit_continues(&units->units[units->count - 1], unit) &&
           (name.bytes == NULL || text_equal(name, take_text(&texts)));
}

/* A UnitSink. */
void
gather_unit(void *context, const Unit *unit, Text label, Text name)
{
    Gatherer *gatherer = context;
    Fragment *fragment = fragment_for(gatherer, unit->id);

    if (fragment->units.count > 0 && !can_go_on(fragment, unit, name))
        close_fragment(gatherer, fragment);

    MemoryContext caller = MemoryContextSwitchTo(gatherer->open_context);

    if (fragment->units.count == 0 && name.bytes != NULL)
        add_text(fragment, name);

    Unit *added = units_append(&fragment->units);

    *added = *unit;
    added->label = number_label(fragment, label);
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

/* A trajectory's fragments follow each other, so the last answer is kept. */
static int64
number_name(Gatherer *gatherer, Tree *tree, Text name)
{
    if (!text_equal(name, gatherer->last_name))
    {
        gatherer->last_number = roster_add(tree, name);
        gatherer->last_name =
            (Text){memcpy(gatherer->name_bytes, name.bytes, name.size), name.size};
    }
    return gatherer->last_number;
}

/* Appends the next fragment's units, with the index's own numbers for their labels and name. */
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
    if (is_name_type(tree->columns.id_type) && !(run.flags & UNIT_NO_ID) && bytes_left(&bytes) > 0)
        run.id = number_name(gatherer, tree, take_text(&bytes));
    run_decode(&run, units);
    while (bytes_left(&bytes) > 0)
        labels[label_count++] = dictionary_add(tree, take_text(&bytes));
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
