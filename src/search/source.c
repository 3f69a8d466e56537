#include "search/source.h"

#include "access/xact.h"
#include "catalog/pg_type_d.h"

#include "storage/dictionary.h"

static bool
sees_row(Origin *origin, int64 row)
{
    return witness_sees(((Source *) origin)->witness, row);
}

static uint64
vouch_for_run(Origin *origin, const Run *run, uint64 units)
{
    return witness_vouches(((Source *) origin)->witness, run, units);
}

/* The row has the label at hand, unless an expression made it. */
static Text
describe_unit(Origin *origin, const Hit *hit, int64 *row)
{
    Source *source = (Source *) origin;
    const Columns *columns = &source->tree->columns;
    bool is_null = true;
    Datum value = 0;

    *row = witness_row(source->witness);
    if (hit->label == LABEL_NULL)
        return TEXT_NULL;
    if (columns->label != NO_COLUMN)
        value = witness_value(source->witness, columns->label, &is_null);
    return is_null ? text_of_datum(dictionary_text(source->tree, hit->label))
                   : label_as_text(columns, value);
}

Source *
source_open(Tree *tree, const Meta *meta, Witness *witness)
{
    Source *source = palloc0(sizeof(Source));

    source->tree = tree;
    source->meta = *meta;
    source->tree->is_searched = true;
    if (witness == NULL)
        return source;
    source->witness = witness;
    source->origin =
        (Origin){.sees = sees_row, .vouches = vouch_for_run, .describe = describe_unit};

    /* A serializable transaction has to fetch its rows, to lock them. */
    if (!IsolationIsSerializable())
        witness_trust_map(witness, &source->meta);
    return source;
}

static void
add_keys(LabelKeys *all, const Columns *columns, Labels labels)
{
    bool is_text = columns->label_type == TEXTOID;
    int64 *numbers = is_text ? NULL : palloc(labels.count * sizeof(int64));

    for (int i = 0; i < labels.count; i++)
    {
        CHECK_FOR_INTERRUPTS();
        all->keys[all->count++] = is_text ? labels.texts[i]
                                          : label_of_datum(label_input(columns, labels.texts[i]),
                                                           columns->label_type, &numbers[i]);
    }
}

/* They serve all partitions of an index. */
LabelKeys
label_keys(const Pattern *pattern, const Columns *columns)
{
    const int conditions = condition_count(&pattern->order);
    size_t count = 0;

    for (int i = 0; i < conditions; i++)
        if (pattern->steps[i] != NULL)
            count += pattern->steps[i]->labels.count + pattern->steps[i]->except_labels.count;

    LabelKeys all = {palloc(count * sizeof(Text)), 0};

    for (int i = 0; i < conditions; i++)
        if (pattern->steps[i] != NULL)
        {
            add_keys(&all, columns, pattern->steps[i]->labels);
            add_keys(&all, columns, pattern->steps[i]->except_labels);
        }
    return all;
}

/* Takes `count` numbers, where 0 is an unknown label. The set is no larger than need be. */
static const LabelSet *
take_labels(const Label **next, int count)
{
    LabelSet *labels = palloc0(sizeof(LabelSet));

    for (int i = 0; i < count; i++)
        labels->capacity += (*next)[i] != 0;
    labels->labels = palloc(labels->capacity * sizeof(Label));
    for (int i = 0; i < count; i++)
        if ((*next)[i] != 0)
            labelset_add(labels, (*next)[i]);
    labelset_normalize(labels);
    *next += count;
    return labels;
}

/* Keeps only the numbers of the labels that this index knows. */
void
source_find_labels(Source *source, const Pattern *pattern, LabelKeys keys)
{
    const int conditions = condition_count(&pattern->order);
    Label *numbers = dictionary_find_all(source->tree, keys.keys, keys.count);
    const Label *next = numbers;
    LabelTest *tests = source->origin.labels = palloc0(conditions * sizeof(LabelTest));

    for (int i = 0; i < conditions; i++)
    {
        const Step *step = pattern->steps[i];

        if (step != NULL && (step->parts & STEP_LABELS))
            tests[i].allowed = take_labels(&next, step->labels.count);
        if (step != NULL && (step->parts & STEP_EXCEPT_LABELS))
            tests[i].banned = take_labels(&next, step->except_labels.count);
    }
    pfree(numbers);
}
