/* The metapage. Its buffer lock also guards additions to the dictionary and the insert buffer. */
#ifndef IRWI_STORAGE_META_H
#define IRWI_STORAGE_META_H

#include "storage/page.h"

/*
 * Each format allows all that the one before it did, so an index is raised to the newest by its
 * number alone. Format 2 brought bare children, a flushing chain that ends by its count, sieves,
 * and runs that have scales or are singles.
 */
#define PAGE_FORMAT 2
#define OLDEST_PAGE_FORMAT 1

/* Pages of the insert buffer, linked from the newest back. */
typedef struct BufferChain
{
    PageRef newest;
    uint32 pages;
} BufferChain;

typedef struct Meta
{
    uint32 magic; /* these two stay where they are in every format */
    uint32 format;
    uint32 bloom_slice; /* fixed by the build: all id sets must agree on it */
    Label next_label;
    BufferChain filling;
    BufferChain flushing;
    uint32 vacuums; /* how often VACUUM has finished removing units; wraps around */
} Meta;

extern void meta_init(char *page, const Tree *tree);
extern Buffer meta_lock(Tree *tree, int mode);
extern Meta meta_read(Tree *tree);
extern void meta_upgrade(Tree *tree);
extern void meta_count_vacuum(Tree *tree);
extern Tree *tree_open(Relation index, Meta *meta);

#endif
