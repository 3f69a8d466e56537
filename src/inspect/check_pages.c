/* The rules that hold for each page by itself, and for the dictionary and the insert buffer. */
#include "inspect/check.h"

#include "inspect/live_postings.h"
#include "storage/allocate.h"
#include "storage/buffer.h"
#include "storage/dictionary.h"
#include "storage/roster.h"

/* A number for each page or label; 0 until it is set. */
typedef struct Marks
{
    uint32 *values;
    size_t count;
} Marks;

typedef struct Check
{
    Tree *tree;
    Inventory *inventory;
    Marks generations; /* of the pages reached */
    Marks labels;
    Label label_limit;
    int64 label_count;
} Check;

/* Returns false if the place had that mark already. */
static bool
mark(Marks *marks, uint32 place, uint32 value)
{
    if (place >= marks->count)
    {
        size_t count = 2 * (size_t) place;

        marks->values = repalloc_huge(marks->values, count * sizeof(uint32));
        memset(marks->values + marks->count, 0, (count - marks->count) * sizeof(uint32));
        marks->count = count;
    }
    if (marks->values[place] == value)
        return false;
    marks->values[place] = value;
    return true;
}

/* A block may be reused during the check, but it is then of another generation. */
static void
reach_once(Check *check, PageRef ref)
{
    if (!mark(&check->generations, ref.block, ref.generation))
        page_damaged(check->tree, ref.block, "two links lead to it");
}

/* Labels may be added during the check, so the limit is read again before it refutes one. */
static bool
is_known_label(Check *check, Label label)
{
    if (label >= check->label_limit)
        check->label_limit = meta_read(check->tree).next_label;
    return label < check->label_limit;
}

/* For the pages that are never retired. */
static void
reach_lasting_page(void *context, PageRef ref)
{
    Check *check = context;

    if (!block_is_in_use(check->tree, ref.block))
        page_damaged(check->tree, ref.block, "a link leads to a page that is not in use");
    reach_once(check, ref);
}

static void
check_word(void *context, PageRef page, Label label, Text text)
{
    Check *check = context;

    if (!is_known_label(check, label) || !mark(&check->labels, label, true))
        page_damaged(check->tree, page.block,
                     "a label's number is taken twice or not given out yet");
    if (dictionary_find(check->tree, text) != label)
        page_damaged(check->tree, page.block, "a label cannot be found by its text");
    check->label_count++;
}

static void
check_dictionary(Check *check)
{
    int64 expected = meta_read(check->tree).next_label - LABEL_FIRST;

    reach_lasting_page(check, FIXED_PAGE(META_BLOCK));
    dictionary_visit(check->tree, &(DictionaryVisitor){reach_lasting_page, check_word, check});
    if (check->label_count < expected)
        page_damaged(check->tree, DICTIONARY_BLOCK, "a label is missing from the dictionary");
    roster_check(check->tree);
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
    LivePostings *live = live_begin(check->tree, node, family_of(node), NULL);
    ChildSet in_list = 0, with_total = 0;
    Label label = LABEL_TOTAL;

    for (Posting posting; live_next(live, &posting); label = posting.label)
    {
        in_list = posting.label == label ? in_list : 0;
        if (posting.label < label || (in_list & CHILD(posting.slot)))
            page_damaged(check->tree, node->ref.block, "its postings are out of order or repeated");
        if (!posting.shares_total && !is_sorted(posting.ids))
            page_damaged(check->tree, node->ref.block, "an id set is not sorted");
        in_list |= CHILD(posting.slot);
        with_total |= posting.label == LABEL_TOTAL ? CHILD(posting.slot) : 0;
    }
    if (with_total != first_children(node_posted_count(node)) && !live->was_rewritten)
        page_damaged(check->tree, node->ref.block, "a child has no posting for Total");
    live_end(live);
}

/* For a leaf or a page of the insert buffer. */
static void
check_units(Check *check, const PageCopy *page)
{
    Tree *tree = check->tree;
    bool is_leaf = page_tail(page->image.data)->kind == PAGE_LEAF;
    UnitList list = {0};

    leaf_decode(tree, page->ref.block, page->image.data, &list);
    if ((uint32) list.count != leaf_units(page->image.data) ||
        (is_leaf && list.count > MAX_LEAF_UNITS))
        page_damaged(tree, page->ref.block, "its count of units is wrong");
    for (int i = 0; i < list.count; i++)
    {
        const Unit *unit = &list.units[i];

        if (unit->segment.from.t > unit->segment.to.t)
            page_damaged(tree, page->ref.block, "a unit ends before it starts");
        if (!is_known_label(check, unit->label))
            page_damaged(tree, page->ref.block, "a unit's label is not in the dictionary");
        if (check->inventory != NULL)
            inventory_add(check->inventory, unit, page);
    }
    if (list.units != NULL)
        pfree(list.units);
}

static void
check_stop(void *context, const Stop *stop)
{
    Check *check = context;
    ExtentList pages = {0};

    reach_once(check, stop->page.ref);
    if (node_level(&stop->page) == 0)
        check_units(check, &stop->page);
    else
    {
        check_postings(check, &stop->page);
        directory_read(check->tree, &stop->page, NULL, &pages, &pages);
    }
    check_lineage(check->tree, stop);
    for (int i = 0; i < pages.count; i++)
        reach_once(check, pages.extents[i].page);
}

static bool
buffer_has_changed(Tree *tree, const Meta *before)
{
    Meta now = meta_read(tree);

    return !ref_equal(now.filling.newest, before->filling.newest) ||
           !ref_equal(now.flushing.newest, before->flushing.newest) ||
           now.flushing.pages != before->flushing.pages;
}

static void
check_buffer(Check *check, const Meta *meta)
{
    BufferCursor cursor = buffer_cursor(check->tree, meta);

    for (PageCopy page; buffer_next(&cursor, &page);)
    {
        if (!page_is_in_use(page.image.data))
            page_damaged(check->tree, page.ref.block, "a link leads to a page that is not in use");
        reach_once(check, page.ref);
        check_units(check, &page);
    }
    if (cursor.flushed && !buffer_has_changed(check->tree, meta))
        page_lost(check->tree, META_BLOCK);
}

void
check_pages(Tree *tree, Inventory *inventory)
{
    Check check = {.tree = tree,
                   .inventory = inventory,
                   .generations = {palloc0(sizeof(uint32)), 1},
                   .labels = {palloc0(sizeof(uint32)), 1}};
    Meta meta = meta_read(tree);

    check_dictionary(&check);
    check_buffer(&check, &meta);
    tour_tree(tree, &(Tourist){.enter = check_stop, .context = &check});
    if (inventory != NULL)
        inventory->may_repeat = buffer_has_changed(tree, &meta);
}
