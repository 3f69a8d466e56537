/*
 * Which pages hold a node's postings. Up to NODE_EXTENTS are listed in the node itself; more
 * are listed on directory pages, to any depth. These pages are written once and never changed.
 */
#ifndef IRWI_STORAGE_DIRECTORY_H
#define IRWI_STORAGE_DIRECTORY_H

#include "core/labelset.h"
#include "storage/node.h"

typedef struct ExtentList
{
    Extent *extents;
    int count;
    int capacity;
} ExtentList;

static inline void
extents_add(ExtentList *list, const Extent *extent)
{
    list->extents = array_reserve(list->extents, &list->capacity, list->count + 1, sizeof(Extent));
    list->extents[list->count++] = *extent;
}

typedef void (*PageAction)(Tree *tree, PageRef ref);

extern bool directory_read(Tree *tree, const PageCopy *node, const LabelSet *wanted,
                           ExtentList *postings, ExtentList *directories);
extern void directory_write(Tree *tree, ExtentList *postings, char *node);
extern void directory_pages(Tree *tree, const PageCopy *node, ExtentList *pages);
extern void extents_release(Tree *tree, ExtentList *list, PageAction release);
extern void directory_release(Tree *tree, const PageCopy *node, PageAction release);

#endif
