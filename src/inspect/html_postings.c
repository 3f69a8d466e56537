/* The inspector's inverted indexes, and the names of the labels in them. */
#include "inspect/html.h"

#include "utils/builtins.h"
#include "utils/memutils.h"

#include "inspect/id_ranges.h"
#include "storage/dictionary.h"

/* With many nodes, the first get a useful amount each and the last get nothing. */
#define MIN_ALLOWANCE 24000

#define MAX_ID_INTERVALS 4
#define MAX_ID_CHARACTERS 320
#define MAX_NAME_CHARACTERS 100

typedef struct Listing
{
    Inspector *inspector;
    LabelSet shown;
    int limit;           /* of the JSON's length */
    bool takes_wanted;   /* the wanted labels go first, and the others in a second round */
    int64 labels_missed; /* in the current node */
    PageCopy node;
} Listing;

/* As the number of intervals, or of a Bloom filter's set bits, and the first few intervals. */
static void
write_ids(StringInfo out, Tree *tree, PackedIds ids)
{
    StringInfoData shown;
    int64 count = 0;

    initStringInfo(&shown);
    for (IdCursor cursor = id_cursor(ids); id_cursor_next(&cursor);)
    {
        IdRange range = cursor.range;

        if (tree->ids.bloom_slice > 0)
            count += range.last - range.first + 1;
        else if (++count <= MAX_ID_INTERVALS)
            append_id_range(&shown, tree, range);
    }
    json_string(out, shown.data, shown.len, MAX_ID_CHARACTERS);
    json_integer(out, count);
    pfree(shown.data);
}

/* As [slot, count], with the ids unless they are those of the child's Total. */
static void
write_posting(StringInfo out, Tree *tree, const Posting *posting)
{
    appendStringInfo(out, "[%d,%llu,", posting->slot, (unsigned long long) posting->count);
    if (!posting->shares_total)
        write_ids(out, tree, posting->ids);
    json_close(out, ']');
}

/* Writes one round's lists, each as [label, posting...], whole or not at all. */
static void
write_lists(Listing *listing, const Family *family, MemoryContext scratch)
{
    Inspector *inspector = listing->inspector;
    StringInfo out = &inspector->out;
    MemoryContext caller = MemoryContextSwitchTo(scratch);
    LivePostings *live = live_begin(inspector->tree, &listing->node, family,
                                    listing->takes_wanted ? &inspector->wanted : NULL);
    Posting posting;

    for (bool has_more = live_next(live, &posting); has_more;)
    {
        Label label = posting.label;
        bool is_due = labelset_contains(&inspector->wanted, label) == listing->takes_wanted;
        bool is_shown = is_due && out->len < listing->limit;

        if (is_shown)
            appendStringInfo(out, "[%u,", label);
        for (; has_more && posting.label == label; has_more = live_next(live, &posting))
            if (is_shown)
                write_posting(out, inspector->tree, &posting);
        if (is_shown)
        {
            json_close(out, ']');
            MemoryContextSwitchTo(caller);
            labelset_add(&listing->shown, label);
            MemoryContextSwitchTo(scratch);
        }
        listing->labels_missed += is_due && !is_shown;
    }
    live_end(live);
    MemoryContextSwitchTo(caller);
    MemoryContextReset(scratch);
}

/* As [lists, the number of lists left out]. */
static void
write_inverted_index(Listing *listing, const Place *place, MemoryContext scratch)
{
    StringInfo out = &listing->inspector->out;

    node_read(listing->inspector->tree, place->page, place->level, &listing->node);
    listing->labels_missed = 0;
    appendStringInfoString(out, "[[");
    listing->takes_wanted = true;
    write_lists(listing, place->family, scratch);
    listing->takes_wanted = false;
    write_lists(listing, place->family, scratch);
    json_close(out, ']');
    json_integer(out, listing->labels_missed);
    json_close(out, ']');
}

static void
write_name(void *context, PageRef page, Label label, Text stored)
{
    Listing *listing = context;
    Inspector *inspector = listing->inspector;

    if (inspector->out.len >= listing->limit || !labelset_contains(&listing->shown, label) ||
        labelset_contains(&inspector->wanted, label) != listing->takes_wanted)
        return;

    text *name = DatumGetTextPP(label_to_text(&inspector->tree->columns, stored));

    appendStringInfo(&inspector->out, "\"%u\":", label);
    json_string(&inspector->out, VARDATA_ANY(name), (int) VARSIZE_ANY_EXHDR(name),
                MAX_NAME_CHARACTERS);
    pfree(name);
}

static void
write_names(Listing *listing)
{
    StringInfo out = &listing->inspector->out;
    DictionaryVisitor visitor = {.label = write_name, .context = listing};

    labelset_normalize(&listing->shown);
    listing->limit = out->len + NAMES_SHARE;
    appendStringInfoString(out, "\"names\":{");
    listing->takes_wanted = true;
    dictionary_visit(listing->inspector->tree, &visitor);
    listing->takes_wanted = false;
    dictionary_visit(listing->inspector->tree, &visitor);
    json_close(out, '}');
}

/* One inverted index for each opened node, in their order, until the share is used up. */
void
html_postings(Inspector *inspector)
{
    StringInfo out = &inspector->out;
    Listing *listing = palloc0(sizeof(Listing));
    MemoryContext scratch =
        AllocSetContextCreate(CurrentMemoryContext, "irwi postings", ALLOCSET_DEFAULT_SIZES);
    int count = list_length(inspector->opened), end = out->len + POSTINGS_SHARE;

    listing->inspector = inspector;
    appendStringInfoString(out, "\"invertedIndexes\":[");
    for (int i = 0; i < count && out->len < end; i++)
    {
        listing->limit = out->len + Max((end - out->len) / (count - i), MIN_ALLOWANCE);
        write_inverted_index(listing, list_nth(inspector->opened, i), scratch);
    }
    json_close(out, ']');
    MemoryContextDelete(scratch);
    write_names(listing);
}
