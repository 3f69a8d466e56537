#include "storage/node.h"

#include "storage/leaf.h"

StaticAssertDecl(sizeof(Child) == 48 && sizeof(Note) == 16, "these are part of the page format");
StaticAssertDecl(MAX_NOTES >= RUN_MAX_UNITS, "one run's notes must fit a node");

void
node_init(char *page, int level)
{
    page_init(page, PAGE_NODE, level);
    node_clear(page);
}

/* Removes children, inverted index and notes, and keeps the page's identity. */
void
node_clear(char *page)
{
    memset(page_body(page), 0, sizeof(NodeBody));
    page_set_used(page, sizeof(NodeBody));
    ((PageHeader) page)->pd_upper = PAGE_END;
}

/* To be called before a node gets a new parent. */
void
check_room_above(const Tree *tree, const PageCopy *node)
{
    if (node_level(node) == MAX_LEVEL)
        ereport(ERROR, errcode(ERRCODE_PROGRAM_LIMIT_EXCEEDED),
                errmsg("index \"%s\" has grown too tall", RelationGetRelationName(tree->index)),
                errhint("REINDEX it, or raise its fanout."));
}

static bool
node_is_well_formed(const PageCopy *page)
{
    const char *image = page->image.data;
    size_t note_bytes = PAGE_END - ((const PageHeaderData *) image)->pd_upper;

    if (page_used(image) < sizeof(NodeBody) ||
        (page_used(image) - sizeof(NodeBody)) % sizeof(Child) != 0 ||
        node_child_count(page) > MAX_CHILDREN || note_bytes % sizeof(Note) != 0 ||
        node_note_count(image) > MAX_NOTES || node_of(page)->extent_count > NODE_EXTENTS ||
        node_posted_count(page) < 0 || node_of(page)->directory_depth > MAX_DIRECTORY_DEPTH ||
        node_level(page) < 1 || node_level(page) > MAX_LEVEL)
        return false;

    int highest = -1;

    for (int i = 0; i < node_note_count(image); i++)
        highest = Max(highest, node_notes(image)[i].slot);
    return highest < node_posted_count(page);
}

/* Reads a node or, at level 0, a leaf. Levels fall along every link, so links cannot loop. */
void
node_read(Tree *tree, PageRef ref, int level, PageCopy *page)
{
    page_read(tree, ref, level == 0 ? PAGE_LEAF : PAGE_NODE, page);
    if (level != ANY_LEVEL && node_level(page) != level)
        page_damaged(tree, ref.block, "its level is not one less than its parent's");
    if (level == 0 && page_used(page->image.data) < sizeof(LeafHead))
        page_damaged(tree, ref.block, "a leaf is malformed");
    if (level != 0 && !node_is_well_formed(page))
        page_damaged(tree, ref.block, "an inner node is malformed");
}

void
node_add_child(char *page, const Child *child)
{
    memcpy((char *) page_body(page) + page_used(page), child, sizeof(Child));
    page_set_used(page, page_used(page) + sizeof(Child));
}

void
node_add_bare_child(PageCopy *page, const Child *child)
{
    node_add_child(page->image.data, child);
    node_of(page)->bare_count++;
}

/* Removes the children from slot `first` on, which must be bare. */
void
node_drop_bare_children(PageCopy *page, int first)
{
    Assert(first >= node_posted_count(page) && first <= node_child_count(page));
    node_of(page)->bare_count -= node_child_count(page) - first;
    page_set_used(page->image.data, sizeof(NodeBody) + first * sizeof(Child));
}

/* What the parent of a node knows about it as a bare child. */
Child
node_bare_entry(const PageCopy *page)
{
    Child entry = {.link = link_to(page)};
    Mbb mbb = node_mbb(page);
    uint64 units = 0;

    for (int slot = 0; slot < node_child_count(page); slot++)
        units += node_of(page)->children[slot].units;
    child_set_mbb(&entry, &mbb);
    entry.units = (uint32) Min(units, PG_UINT32_MAX);
    return entry;
}

/* What the parent of a leaf knows about it as a bare child. */
Child
leaf_bare_entry(const Tree *tree, const PageCopy *leaf)
{
    LeafCursor cursor = leaf_cursor(tree, leaf->ref.block, leaf->image.data);
    Child entry = {.link = link_to(leaf), .units = leaf_units(leaf->image.data)};
    Mbb mbb = MBB_EMPTY;

    for (Run run; leaf_next_open(&cursor, &run);)
        mbb_extend(&mbb, &run.mbb);
    child_set_mbb(&entry, &mbb);
    return entry;
}

void
node_add_note(char *page, const Note *note)
{
    PageHeader header = (PageHeader) page;

    header->pd_upper -= sizeof(Note);
    memcpy(page + header->pd_upper, note, sizeof(Note));
}

/* The slot that links to a page, or -1. */
int
node_find_child(const PageCopy *page, PageRef ref)
{
    for (int slot = 0; slot < node_child_count(page); slot++)
        if (ref_equal(node_of(page)->children[slot].link.page, ref))
            return slot;
    return -1;
}

Mbb
node_mbb(const PageCopy *page)
{
    Mbb around = MBB_EMPTY;

    for (int slot = 0; slot < node_child_count(page); slot++)
    {
        Mbb mbb = child_mbb(&node_of(page)->children[slot]);

        mbb_extend(&around, &mbb);
    }
    return around;
}

static float
round_down(double value)
{
    if (isinf(value) || value < -FLT_MAX)
        return value < 0 ? -INFINITY : INFINITY;

    float rounded = (float) Min(value, FLT_MAX);

    return rounded > value ? nextafterf(rounded, -INFINITY) : rounded;
}

void
child_set_mbb(Child *child, const Mbb *mbb)
{
    child->xmin = round_down(mbb->rect.xmin);
    child->ymin = round_down(mbb->rect.ymin);
    child->xmax = -round_down(-mbb->rect.xmax);
    child->ymax = -round_down(-mbb->rect.ymax);
    child->tmin = mbb->tmin;
    child->tmax = mbb->tmax;
}

Siblings
siblings_begin(Tree *tree, Link link, int level)
{
    return (Siblings){.tree = tree, .next = link, .level = level};
}

/* Goes on from the page just read: its right links lead to the one with the link's stamp. */
void
siblings_advance(Siblings *siblings, const char *page)
{
    const PageTail *tail = page_tail(page);
    BlockNumber block = siblings->next.page.block;

    if (tail->stamp == siblings->next.stamp)
    {
        siblings->ended = true;
        return;
    }
    if (!ref_is_set(tail->right) || ++siblings->count > siblings->tree->known_blocks)
        page_damaged(siblings->tree, block,
                     "no right link leads to the stamp of its parent's link");
    siblings->next.page = tail->right;
}

/*
 * Pass the same copy each time. If it has been replaced by a newer version of the page
 * meanwhile, the way goes on from that one.
 */
bool
siblings_next(Siblings *siblings, PageCopy *page)
{
    if (siblings->started)
        siblings_advance(siblings, page->image.data);
    siblings->started = true;
    if (!siblings->ended)
        node_read(siblings->tree, siblings->next.page, siblings->level, page);
    return !siblings->ended;
}
