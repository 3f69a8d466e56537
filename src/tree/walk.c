#include "tree/walk.h"

#include "storage/buffer.h"
#include "storage/dictionary.h"
#include "storage/directory.h"

typedef struct Walk
{
    PageVisitor visit;
    void *context;
} Walk;

/* Visits some children of a node and all pages below them, each after those that it leads to. */
void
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

/* Visits all pages below a node, and its inverted index. Leaves are not read. */
void
walk_below(Tree *tree, const PageCopy *node, PageVisitor visit, void *context)
{
    ExtentList pages = {0};

    walk_children(tree, node, node_all_children(node), visit, context);
    directory_pages(tree, node, &pages);
    for (int i = 0; i < pages.count; i++)
        visit(context, pages.extents[i].page, PAGE_POSTINGS);
    if (pages.extents != NULL)
        pfree(pages.extents);
}

static void
visit_dictionary_page(void *context, PageRef ref)
{
    const Walk *walk = context;

    walk->visit(walk->context, ref, PAGE_DICTIONARY);
}

/* Visits every page that the index leads to. Directory pages count as PAGE_POSTINGS. */
void
walk_index(Tree *tree, PageVisitor visit, void *context)
{
    Meta meta = meta_read(tree);
    BufferCursor buffer = buffer_cursor(tree, &meta);
    Walk walk = {visit, context};
    PageCopy page;

    visit(context, FIXED_PAGE(META_BLOCK), PAGE_META);
    dictionary_visit(tree, &(DictionaryVisitor){.page = visit_dictionary_page, .context = &walk});
    while (buffer_next(&buffer, &page))
        visit(context, page.ref, PAGE_BUFFER);
    if (buffer.flushed)
        page_lost(tree, buffer.chain.newest.block);
    node_read(tree, FIXED_PAGE(ROOT_BLOCK), ANY_LEVEL, &page);
    walk_below(tree, &page, visit, context);
    visit(context, page.ref, PAGE_NODE);
}

/*
 * Waits until nobody is changing the tree or flushing, and keeps it so. Additions to the
 * dictionary and the insert buffer go on, and so does VACUUM's removal of units.
 */
void
writers_exclude(Tree *tree)
{
    tree_lock(tree, GATE_LOCK, ShareLock);
    tree_lock(tree, FLUSH_LOCK, ExclusiveLock);
    tree_lock(tree, ROOT_BLOCK, ExclusiveLock);
}

void
writers_admit(Tree *tree)
{
    tree_unlock(tree, ROOT_BLOCK, ExclusiveLock);
    tree_unlock(tree, FLUSH_LOCK, ExclusiveLock);
    tree_unlock(tree, GATE_LOCK, ShareLock);
}
