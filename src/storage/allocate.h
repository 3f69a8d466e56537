/* The life of a page: created, then freed or retired, then reused. */
#ifndef IRWI_STORAGE_ALLOCATE_H
#define IRWI_STORAGE_ALLOCATE_H

#include "storage/page.h"

#define MANY_WAITING_PAGES 64

extern void page_create(Tree *tree, PageCopy *page);
extern void page_free(Tree *tree, PageRef ref);
extern void page_retire(Tree *tree, PageRef ref);
extern bool page_is_in_use(const char *page);
extern bool block_is_in_use(Tree *tree, BlockNumber block);
extern bool page_is_reusable(const Tree *tree, const char *page);

#endif
