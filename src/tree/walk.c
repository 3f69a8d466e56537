#include "tree/walk.h"

#include "storage/allocate.h"
#include "storage/buffer.h"
#include "storage/dictionary.h"
#include "storage/directory.h"

typedef struct Walk
{
    PageVisitor visit;
    void *context;
} Walk;

static void walk_below(Tree *tree, const PageCopy *node, PageVisitor visit, void *context);

/* Visits some children of a node and all pages below them, each after those that it leads to. */
static void
walk_children(Tree *tree, const PageCopy *node, ChildSet children, PageVisitor visit, void *context)
{
    PageCopy *child = palloc(sizeof(PageCopy));
    int level = node_level(node);

    while (children != 0)
    {
        PageRef ref = node_of(node)->children[pop_child(&children)].link.page;

        if (level > 1)
        {
            node_read(tree, ref, level - 1, child);
            walk_below(tree, child, visit, context);
        }
        visit(context, ref, level > 1 ? PAGE_NODE : PAGE_LEAF);
    }
    pfree(child);
}

static void
walk_postings(Tree *tree, const PageCopy *node, PageVisitor visit, void *context)
{
    ExtentList pages = {0};

    directory_pages(tree, node, &pages);
    for (int i = 0; i < pages.count; i++)
        visit(context, pages.extents[i].page, PAGE_POSTINGS);
    if (pages.extents != NULL)
        pfree(pages.extents);
}

/* Visits all pages below a node, and its inverted index. Leaves are not read. */
static void
walk_below(Tree *tree, const PageCopy *node, PageVisitor visit, void *context)
{
    walk_children(tree, node, node_all_children(node), visit, context);
    walk_postings(tree, node, visit, context);
}

/* Reads each leaf below some children of a node. The visitor may change the copy that it gets. */
void
walk_leaves(Tree *tree, const PageCopy *node, ChildSet children, LeafVisitor visit, void *context)
{
    PageCopy *child = palloc(sizeof(PageCopy));
    int level = node_level(node) - 1;

    while (children != 0)
    {
        node_read(tree, node_of(node)->children[pop_child(&children)].link.page, level, child);
        if (level == 0)
            visit(context, child);
        else
            walk_leaves(tree, child, node_all_children(child), visit, context);
    }
    pfree(child);
}

static void
visit_dictionary_page(void *context, PageRef ref)
{
    const Walk *walk = context;

    walk->visit(walk->context, ref, PAGE_DICTIONARY);
}

/*
 * Visits every page that the index led to when its root was sealed, but for pages of the insert
 * buffer that have been flushed since. Directory pages count as PAGE_POSTINGS.
 */
void
walk_index(Tree *tree, const PageCopy *sealed, PageVisitor visit, void *context)
{
    Meta meta = meta_read(tree);
    BufferCursor buffer = buffer_cursor(tree, &meta);
    Walk walk = {visit, context};
    PageCopy page;

    visit(context, FIXED_PAGE(META_BLOCK), PAGE_META);
    dictionary_visit(tree, &(DictionaryVisitor){.page = visit_dictionary_page, .context = &walk});
    while (buffer_next(&buffer, &page))
        visit(context, page.ref, PAGE_BUFFER);
    walk_below(tree, sealed, visit, context);
    visit(context, sealed->ref, PAGE_NODE);
}

static void
retire_page(void *tree, PageRef ref, PageKind kind)
{
    page_retire(tree, ref);
}

/* For children that have been unlinked. A reader among them still finds all that it can see. */
void
retire_children(Tree *tree, const PageCopy *node, ChildSet children)
{
    walk_children(tree, node, children, retire_page, tree);
}

/* Likewise, for nodes whose own children have found other parents. */
void
retire_nodes_alone(Tree *tree, const PageCopy *parent, ChildSet nodes)
{
    PageCopy node;

    while (nodes != 0)
    {
        PageRef ref = node_of(parent)->children[pop_child(&nodes)].link.page;

        node_read(tree, ref, node_level(parent) - 1, &node);
        walk_postings(tree, &node, retire_page, tree);
        page_retire(tree, ref);
    }
}
