#include "storage/directory.h"

#include "storage/allocate.h"

#define PAGE_EXTENTS ((int) (PAGE_CAPACITY / sizeof(Extent)))

typedef struct DirectoryWalk
{
    Tree *tree;
    const LabelSet *wanted;
    ExtentList *postings;
    ExtentList *directories;
} DirectoryWalk;

static bool
collect(const DirectoryWalk *walk, const Extent *extents, int count, int depth)
{
    PageCopy *page = depth > 0 ? palloc(sizeof(PageCopy)) : NULL;
    bool current = true;

    for (const Extent *extent = extents; extent < extents + count && current; extent++)
    {
        if (walk->wanted != NULL &&
            !labelset_meets_range(walk->wanted, extent->first, extent->last))
            continue;
        if (depth == 0)
        {
            extents_add(walk->postings, extent);
            continue;
        }
        if (walk->directories != NULL)
            extents_add(walk->directories, extent);
        current = page_try_read(walk->tree, extent->page, PAGE_DIRECTORY, page);
        if (current && node_level(page) != depth)
            page_damaged(walk->tree, extent->page.block, "a directory page is at the wrong depth");
        current =
            current && collect(walk, page_body(page->image.data),
                               (int) (page_used(page->image.data) / sizeof(Extent)), depth - 1);
    }
    if (page != NULL)
        pfree(page);
    return current;
}

/*
 * Appends the pages of postings that may hold the wanted labels (NULL for all), in label order,
 * and the directory pages passed unless that list is NULL. Returns false if the node has been
 * rewritten since it was copied.
 */
bool
directory_read(Tree *tree, const PageCopy *node, const LabelSet *wanted, ExtentList *postings,
               ExtentList *directories)
{
    DirectoryWalk walk = {tree, wanted, postings, directories};
    const NodeBody *body = node_of(node);

    return collect(&walk, body->extents, body->extent_count, body->directory_depth);
}

/* Makes a node's image lead to the given pages of postings. Uses up the list. */
void
directory_write(Tree *tree, ExtentList *postings, char *node)
{
    Extent *extents = postings->extents;
    NodeBody *body = page_body(node);
    int count = postings->count;
    PageCopy page;

    for (body->directory_depth = 0; count > NODE_EXTENTS; body->directory_depth++)
    {
        int pages = 0;

        for (int first = 0; first < count; first += PAGE_EXTENTS)
        {
            int held = Min(count - first, PAGE_EXTENTS);

            page_init(page.image.data, PAGE_DIRECTORY, body->directory_depth + 1);
            memcpy(page_body(page.image.data), extents + first, held * sizeof(Extent));
            page_set_used(page.image.data, held * sizeof(Extent));
            page_create(tree, &page);
            extents[pages++] =
                (Extent){extents[first].first, extents[first + held - 1].last, page.ref};
        }
        count = pages;
    }
    memset(body->extents, 0, sizeof(body->extents));
    for (int i = 0; i < count; i++)
        body->extents[i] = extents[i];
    body->extent_count = count;
    postings->count = 0;
}

/* Appends all pages of the inverted index of a node that nobody else can rewrite. */
void
directory_pages(Tree *tree, const PageCopy *node, ExtentList *pages)
{
    if (!directory_read(tree, node, NULL, pages, pages))
        page_lost(tree, node->ref.block);
}

/* Gives up the listed pages with page_free or page_retire, and frees the list. */
void
extents_release(Tree *tree, ExtentList *list, PageAction release)
{
    for (int i = 0; i < list->count; i++)
        release(tree, list->extents[i].page);
    if (list->extents != NULL)
        pfree(list->extents);
    *list = (ExtentList){0};
}

/* Gives up the inverted index that a copy of a node leads to, once nothing else does. */
void
directory_release(Tree *tree, const PageCopy *node, PageAction release)
{
    ExtentList pages = {0};

    directory_pages(tree, node, &pages);
    extents_release(tree, &pages, release);
}
