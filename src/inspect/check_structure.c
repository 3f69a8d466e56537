/* Verifies the rules that searches rely on. docs/operations.md lists them. */
#include "inspect/check.h"

#include "utils/memutils.h"

#include "storage/allocate.h"
#include "storage/buffer.h"
#include "storage/dictionary.h"
#include "storage/postings.h"
#include "tree/walk.h"

/* A label with an id that occurs in a leaf. */
typedef struct Occurrence
{
    Label label;
    bool has_id;
    int64 id;
} Occurrence;

typedef struct Check
{
    Tree *tree;
    Sorter *units;
    Label label_limit;
    int64 label_count;
    uint8 *seen; /* a bit for each page, or for each label */
    size_t seen_size;

    /* The ancestors of the page at hand, and the slot taken in each. */
    int top;
    const PageCopy *nodes[MAX_LEVEL + 1];
    int slots[MAX_LEVEL + 1];

    Occurrence occurrences[2 * MAX_LEAF_UNITS];
    int occurrence_count;
    UnitList decoded;
} Check;

static bool
see_first_time(Check *check, uint32 number)
{
    size_t needed = number / 8 + 1;

    if (needed > check->seen_size)
    {
        check->seen = repalloc_huge(check->seen, 2 * needed);
        memset(check->seen + check->seen_size, 0, 2 * needed - check->seen_size);
        check->seen_size = 2 * needed;
    }

    bool was_seen = check->seen[number / 8] >> (number % 8) & 1;

    check->seen[number / 8] |= 1 << (number % 8);
    return !was_seen;
}

static void
check_page(void *context, PageRef ref, PageKind kind)
{
    Check *check = context;
    Buffer buffer = page_lock_block(check->tree, ref.block, BUFFER_LOCK_SHARE);
    bool in_use = page_is_in_use(BufferGetPage(buffer));

    UnlockReleaseBuffer(buffer);
    if (!in_use)
        page_damaged(check->tree, ref.block, "a link leads to a page that is not in use");
    if (!see_first_time(check, ref.block))
        page_damaged(check->tree, ref.block, "two links lead to it");
}

/* Labels may be added during the check, so the limit is read again before it is held against one.
 */
static bool
is_known_label(Check *check, Label label)
{
    if (label >= check->label_limit)
        check->label_limit = meta_read(check->tree).next_label;
    return label < check->label_limit;
}

static void
check_word(void *context, BlockNumber block, Label label, Text text)
{
    Check *check = context;

    if (!is_known_label(check, label) || !see_first_time(check, label))
        page_damaged(check->tree, block, "a label's number is taken twice or not given out yet");
    if (dictionary_find(check->tree, text) != label)
        page_damaged(check->tree, block, "a label cannot be found by its text");
    check->label_count++;
}

static void
check_dictionary(Check *check)
{
    int64 expected = meta_read(check->tree).next_label - LABEL_FIRST;

    memset(check->seen, 0, check->seen_size);
    dictionary_visit(check->tree, &(DictionaryVisitor){.label = check_word, .context = check});
    if (check->label_count < expected)
        page_damaged(check->tree, DICTIONARY_BLOCK, "a label is missing from the dictionary");
}

static bool
is_sorted(PackedIds ids)
{
    IdCursor cursor = id_cursor(ids);
    int64 previous = 0;

    for (bool first = true; id_cursor_next(&cursor); first = false)
    {
        if (cursor.range.first > cursor.range.last || (!first && cursor.range.first <= previous))
            return false;
        previous = cursor.range.last;
    }
    return !cursor.bytes.overrun;
}

static void
check_postings(Check *check, const PageCopy *node)
{
    ChildSet in_list = 0, with_total = 0;
    Label label = LABEL_TOTAL;
    PostingCursor cursor;

    postings_begin(&cursor, check->tree, node, NULL);
    for (Posting posting; postings_next(&cursor, &posting); label = posting.label)
    {
        in_list = posting.label == label ? in_list : 0;
        if (posting.label < label || (in_list & CHILD(posting.slot)))
            page_damaged(check->tree, node->ref.block, "its postings are out of order or repeated");
        if (!posting.shares_total && !is_sorted(posting.ids))
            page_damaged(check->tree, node->ref.block, "an id set is not sorted");
        in_list |= CHILD(posting.slot);
        with_total |= posting.label == LABEL_TOTAL ? CHILD(posting.slot) : 0;
    }
    postings_end(&cursor);
    if (with_total != node_all_children(node))
        page_damaged(check->tree, node->ref.block, "a child has no posting for Total");
}

static void
add_occurrence(Check *check, const Unit *unit, Label label)
{
    check->occurrences[check->occurrence_count++] =
        (Occurrence){label, !(unit->flags & UNIT_NO_ID), unit->id};
}

/* Checks a leaf or buffer page by itself, and leaves its units in `decoded`. */
static void
check_units(Check *check, const PageCopy *page)
{
    Tree *tree = check->tree;
    UnitList *decoded = &check->decoded;

    decoded->count = 0;
    leaf_decode(tree, page->ref.block, page->image.data, decoded);
    if ((uint32) decoded->count != leaf_units(page->image.data))
        page_damaged(tree, page->ref.block, "its count of units is wrong");
    for (const Unit *unit = decoded->units; unit < decoded->units + decoded->count; unit++)
    {
        if (unit->segment.from.t > unit->segment.to.t)
            page_damaged(tree, page->ref.block, "a unit ends before it starts");
        if (!is_known_label(check, unit->label))
            page_damaged(tree, page->ref.block, "a unit's label is not in the dictionary");
        if (check->units != NULL)
            check_heap_add(check->units, unit, page->ref.block);
    }
}

static int
compare_occurrences(const void *left, const void *right)
{
    return COMPARE(((const Occurrence *) left)->label, ((const Occurrence *) right)->label);
}

/* Lists the leaf's labels with their ids, Total included, by label. Returns its box. */
static Mbb
list_occurrences(Check *check, LabelSet *labels)
{
    const Unit *units = check->decoded.units;
    Mbb around = MBB_EMPTY;

    check->occurrence_count = 0;
    for (const Unit *unit = units; unit < units + check->decoded.count; unit++)
    {
        bool new_id = unit == units || unit[-1].id != unit->id || unit[-1].flags != unit->flags;
        Mbb mbb = unit->flags & UNIT_NO_SEGMENT ? MBB_EMPTY : segment_mbb(&unit->segment);

        mbb_extend(&around, &mbb);
        if (new_id)
            add_occurrence(check, unit, LABEL_TOTAL);
        if (new_id || unit[-1].label != unit->label)
            add_occurrence(check, unit, unit->label);
    }
    qsort(check->occurrences, check->occurrence_count, sizeof(Occurrence), compare_occurrences);
    for (int i = 0; i < check->occurrence_count; i++)
        labelset_add(labels, check->occurrences[i].label);
    labelset_normalize(labels);
    return around;
}

static void
check_summary(Check *check, int level, const LabelSet *labels)
{
    const PageCopy *node = check->nodes[level];
    const Occurrence *next = check->occurrences, *end = next + check->occurrence_count;
    PostingCursor cursor;

    postings_begin(&cursor, check->tree, node, labels);
    for (Posting posting; postings_next(&cursor, &posting);)
        for (; posting.slot == check->slots[level] && next < end && next->label == posting.label;
             next++)
            if (next->has_id && !posting.shares_total &&
                !posting_has_id(&cursor, &posting, next->id))
                page_damaged(check->tree, node->ref.block, "an id set lacks a trajectory below it");
    postings_end(&cursor);
    if (next < end)
        page_damaged(check->tree, node->ref.block, "a label below it has no posting");
}

/* A child's summary may be wider than its parent's, so units are held against every ancestor. */
static void
check_leaf(Check *check, const PageCopy *leaf)
{
    LabelSet labels = {0};

    check_units(check, leaf);
    if (check->decoded.count > MAX_LEAF_UNITS)
        page_damaged(check->tree, leaf->ref.block, "its count of units is wrong");

    Mbb around = list_occurrences(check, &labels);

    for (int level = 1; level <= check->top && labels.count > 0; level++)
    {
        Mbb mbb = child_mbb(&node_of(check->nodes[level])->children[check->slots[level]]);

        if (!mbb_is_empty(&around) && !mbb_covers(&mbb, &around))
            page_damaged(check->tree, check->nodes[level]->ref.block,
                         "a child's box does not cover the units below it");
        check_summary(check, level, &labels);
    }
    if (labels.labels != NULL)
        pfree(labels.labels);
}

static void
check_below(Check *check, const PageCopy *node)
{
    PageCopy *child = palloc(sizeof(PageCopy));
    int level = node_level(node);

    check_postings(check, node);
    check->nodes[level] = node;
    for (int slot = 0; slot < node_child_count(node); slot++)
    {
        Link link = node_of(node)->children[slot].link;

        check->slots[level] = slot;
        node_read(check->tree, link.page, level - 1, child);
        if (link_to(child).stamp != link.stamp)
            page_damaged(check->tree, link.page.block,
                         "its stamp is not that of its parent's link");
        if (level == 1)
            check_leaf(check, child);
        else
            check_below(check, child);
    }
    pfree(child);
}

/* An Inspection. */
void
check_structure(Tree *tree, void *units)
{
    Check *check = palloc0(sizeof(Check));
    PageCopy *page = palloc(sizeof(PageCopy));
    Meta meta = meta_read(tree);

    check->tree = tree;
    check->units = units;
    check->seen = palloc0(check->seen_size = 1);
    walk_index(tree, check_page, check);
    check_dictionary(check);
    for (BufferCursor buffer = buffer_cursor(tree, &meta); buffer_next(&buffer, page);)
        check_units(check, page);
    node_read(tree, FIXED_PAGE(ROOT_BLOCK), ANY_LEVEL, page);
    if (link_to(page).stamp != ROOT_LINK.stamp)
        page_damaged(tree, ROOT_BLOCK, "its stamp is not that of its parent's link");
    check->top = node_level(page);
    check_below(check, page);
}
