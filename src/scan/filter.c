#include "scan/filter.h"

#include "utils/array.h"
#include "utils/lsyscache.h"
#include "utils/memutils.h"

#include "storage/buffer.h"
#include "storage/dictionary.h"
#include "storage/roster.h"
#include "types/step.h"

/* Of more ids than this, nearly every subtree has one. */
#define MOST_PRUNING_IDS 100000

static const IdScheme exact_ids = {0};

/* The values that a key compares with: its one or those of its array, unless they are NULL. */
int
key_values(const ScanKeyData *key, Datum **values)
{
    int count, kept = 0;
    bool *nulls;
    int16 length;
    bool by_value;
    char alignment;

    *values = unconstify(Datum *, &key->sk_argument);
    if (key->sk_flags & SK_ISNULL)
        return 0;
    if (!(key->sk_flags & SK_SEARCHARRAY))
        return 1;

    ArrayType *array = DatumGetArrayTypeP(key->sk_argument);

    get_typlenbyvalalign(ARR_ELEMTYPE(array), &length, &by_value, &alignment);
    deconstruct_array(array, ARR_ELEMTYPE(array), length, by_value, alignment, values, &nulls,
                      &count);
    for (int i = 0; i < count; i++)
        if (!nulls[i])
            (*values)[kept++] = (*values)[i];
    return kept;
}

/* Of a long list, the scan keeps only the numbers of the labels that its index knows. */
static void
restrict_labels(Filter *filter, const ScanKeyData *key, Oid type)
{
    LabelSet *labels = palloc0(sizeof(LabelSet));
    MemoryContext scratch =
        AllocSetContextCreate(CurrentMemoryContext, "irwi labels", ALLOCSET_DEFAULT_SIZES);
    MemoryContext caller = MemoryContextSwitchTo(scratch);
    Datum *values;
    int count = key_values(key, &values);
    Text *texts = palloc(count * sizeof(Text));
    int64 *numbers = palloc(count * sizeof(int64));

    for (int i = 0; i < count; i++)
        texts[i] = label_of_datum(values[i], type, &numbers[i]);

    const Label *found = dictionary_find_all(filter->tree, texts, count);

    MemoryContextSwitchTo(caller);
    for (int i = 0; i < count; i++)
        if (found[i] != 0 &&
            (filter->labels == NULL || labelset_contains(filter->labels, found[i])))
            labelset_add(labels, found[i]);
    MemoryContextDelete(scratch);
    labelset_normalize(labels);
    filter->labels = labels;
    filter->is_impossible |= labels->count == 0;
}

/* False for a name that no row of the index has. */
static bool
find_id(Tree *tree, Datum value, Oid type, int64 *id)
{
    if (is_name_type(type))
        return roster_find(tree, name_of_datum(value, type), id);
    *id = integer_of_datum(value, type);
    return true;
}

static void
restrict_ids(Filter *filter, const Datum *values, int count, Oid type)
{
    IdSet *ids = palloc0(sizeof(IdSet));

    filter->stored_ids.count = 0;
    for (int i = 0; i < count; i++)
    {
        int64 id;

        CHECK_FOR_INTERRUPTS();
        if (!find_id(filter->tree, values[i], type, &id) ||
            (filter->ids != NULL && !idset_contains(filter->ids, &exact_ids, id)))
            continue;
        idset_add(ids, &exact_ids, id);
        idset_add(&filter->stored_ids, &filter->tree->ids, id);
    }
    idset_normalize(ids);
    idset_normalize(&filter->stored_ids);
    filter->ids = ids;
    filter->is_impossible |= ids->count == 0;
}

static void
restrict_windows(Filter *filter, const Datum *values, int count)
{
    WindowChoice *choice = &filter->windows[filter->window_count++];

    *choice = (WindowChoice){palloc(count * sizeof(Window)), count};
    for (int i = 0; i < count; i++)
    {
        CHECK_FOR_INTERRUPTS();

        Step step = step_of_datum(values[i]);

        choice->windows[i] = step_window(&step);
    }
}

static void
add_key(Filter *filter, const ScanKeyData *key)
{
    Relation index = filter->tree->index;
    Oid type =
        OidIsValid(key->sk_subtype) ? key->sk_subtype : index->rd_opcintype[key->sk_attno - 1];
    Datum *values;

    if (key->sk_attno - 1 == filter->tree->columns.label)
    {
        restrict_labels(filter, key, type);
        return;
    }

    int count = key_values(key, &values);

    if (count == 0)
        filter->is_impossible = true;
    else if (key->sk_attno - 1 == filter->tree->columns.id)
        restrict_ids(filter, values, count, type);
    else
        restrict_windows(filter, values, count);
}

static Filter *
filter_allocate(Tree *tree)
{
    Filter *filter = palloc0(sizeof(Filter));

    tree->is_searched = true;
    filter->tree = tree;
    return filter;
}

/* To the box around one choice. A unit may meet several without meeting what they share. */
void
filter_set_bounds(Filter *filter)
{
    filter->has_bounds = filter->window_count > 0;
    filter->bounds = filter->has_bounds ? MBB_EMPTY : MBB_ALL;
    for (int i = 0; filter->has_bounds && i < filter->windows[0].count; i++)
        mbb_extend(&filter->bounds, &filter->windows[0].windows[i].bounds);
}

/* Once the conditions are set, says what to ask the inverted indexes. */
static void
prepare_lookup(Filter *filter)
{
    bool prunes_by_id = filter->stored_ids.count > 0;

    if (prunes_by_id)
        labelset_add(&filter->wanted, LABEL_TOTAL);
    if (filter->labels != NULL)
        labelset_add_all(&filter->wanted, filter->labels);
    filter->probe.labels = filter->labels;
    filter->lookup = (Lookup){.tree = filter->tree,
                              .wanted = &filter->wanted,
                              .ids = prunes_by_id ? &filter->stored_ids : NULL,
                              .probe_count = 1,
                              .probes = &filter->probe};
    initStringInfo(&filter->lookup.bytes);
}

Filter *
filter_create(Tree *tree, const ScanKeyData *keys, int key_count)
{
    Filter *filter = filter_allocate(tree);

    filter->windows = palloc(key_count * sizeof(WindowChoice));
    for (int i = 0; i < key_count; i++)
        add_key(filter, &keys[i]);
    filter_set_bounds(filter);
    prepare_lookup(filter);
    return filter;
}

/* For the units whose ids are in an exact set. */
Filter *
filter_of_ids(Tree *tree, IdSet *ids)
{
    Filter *filter = filter_allocate(tree);

    filter_set_bounds(filter);
    filter->ids = ids;
    filter->is_impossible = ids->count == 0;
    if (idset_cardinality(ids) <= MOST_PRUNING_IDS)
        for (const IdRange *range = ids->ranges; range < ids->ranges + ids->count; range++)
            for (int64 id = range->first; id <= range->last; id++)
                idset_add(&filter->stored_ids, &tree->ids, id);
    idset_normalize(&filter->stored_ids);
    prepare_lookup(filter);
    return filter;
}

static ChildSet
children_in_windows(const Filter *filter, const PageCopy *node)
{
    ChildSet children = node_all_children(node);

    for (const WindowChoice *choice = filter->windows;
         choice < filter->windows + filter->window_count; choice++)
    {
        ChildSet in_any = 0;

        for (int i = 0; i < choice->count && (children & ~in_any) != 0; i++)
        {
            CHECK_FOR_INTERRUPTS();
            in_any |= children_in_window(node, &choice->windows[i]);
        }
        children &= in_any;
    }
    return children;
}

/* The children that may hold a matching unit. May replace the copy by a newer one. */
ChildSet
filter_children(Filter *filter, PageCopy *node)
{
    Probe *probe = &filter->probe;

    do
        probe->asked = children_in_windows(filter, node);
    while (!lookup_node(&filter->lookup, node));

    ChildSet children = probe->found;

    for (ChildSet rest = probe->narrower & children; rest != 0 && filter->lookup.ids != NULL;)
    {
        int slot = pop_child(&rest);

        if (!idset_meets(&filter->stored_ids, &filter->tree->ids,
                         lookup_slice(&filter->lookup, probe->ids[slot])))
            children &= ~CHILD(slot);
    }
    return children;
}

static uint64
units_in_windows(const Filter *filter, const Run *run, uint64 units)
{
    for (const WindowChoice *choice = filter->windows;
         choice < filter->windows + filter->window_count; choice++)
    {
        uint64 in_any = 0;

        for (int i = 0; i < choice->count && in_any != units; i++)
            in_any |= window_filter(&choice->windows[i], run, units & ~in_any);
        units = in_any;
    }
    return units;
}

static uint64
units_not_seen(const Filter *filter, const Run *run, uint64 units)
{
    for (uint64 rest = filter->seen_rows.count > 0 ? units : 0; rest != 0;)
    {
        int unit = pop_lowest_bit(&rest);

        if (idset_contains(&filter->seen_rows, &exact_ids, run_row(run, unit)))
            units &= ~(UINT64CONST(1) << unit);
    }
    return units;
}

/* Opens the next run that may be wanted, and passes over the others by the cheapest test. */
static bool
next_candidate(const Filter *filter, LeafCursor *cursor, Run *run)
{
    if (filter->ids == NULL)
        return filter->has_bounds ? leaf_next_within(cursor, &filter->bounds, run)
                                  : leaf_next_open(cursor, run);

    const IdRange hull = idset_hull(filter->ids);

    while (leaf_next(cursor, run))
        if ((run->id >= hull.first) & (run->id <= hull.last) && !(run->flags & UNIT_NO_ID) &&
            idset_contains(filter->ids, &exact_ids, run->id))
        {
            leaf_open(cursor, run);
            return true;
        }
    return false;
}

void
filter_leaf(Filter *filter, const PageCopy *leaf, UnitsSink sink, void *context)
{
    LeafCursor cursor = leaf_cursor(filter->tree, leaf->ref.block, leaf->image.data);

    for (Run run; next_candidate(filter, &cursor, &run);)
    {
        uint64 units = units_in_windows(filter, &run, run.live);

        units = units_not_seen(filter, &run, labelset_filter(filter->labels, &run, units));
        if (units != 0)
            sink(context, &run, units);
    }
}

typedef struct BufferReading
{
    UnitsSink sink;
    void *context;
    IdSet rows;
} BufferReading;

static void
take_buffered(void *context, const Run *run, uint64 units)
{
    BufferReading *reading = context;

    reading->sink(reading->context, run, units);
    while (units != 0)
        idset_add(&reading->rows, &exact_ids, run_row(run, pop_lowest_bit(&units)));
}

/* Must come before the tree is read. */
void
filter_buffer(Filter *filter, const Meta *meta, UnitsSink sink, void *context)
{
    BufferCursor cursor = buffer_cursor(filter->tree, meta);
    BufferReading reading = {sink, context, {0}};

    for (PageCopy page; buffer_next(&cursor, &page);)
        filter_leaf(filter, &page, take_buffered, &reading);

    /* The other units of a whole trajectory may be in the tree alone. */
    if (filter->tree->columns.whole_trajectories)
        return;
    for (int i = 0; i < filter->seen_rows.count; i++)
        idset_add_range(&reading.rows, filter->seen_rows.ranges[i]);
    idset_normalize(&reading.rows);
    filter->seen_rows = reading.rows;
}
