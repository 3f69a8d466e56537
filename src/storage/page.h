/* What all pages share: their tail, how they are read, and how a change to them is logged. */
#ifndef IRWI_STORAGE_PAGE_H
#define IRWI_STORAGE_PAGE_H

#include "compat.h"

#include "access/generic_xlog.h"
#include "storage/bufpage.h"

#include "storage/tree.h"

StaticAssertDecl(BLCKSZ >= 8192, "irwi needs pages of at least 8 kB");

typedef enum PageKind
{
    PAGE_FREE = 1,
    PAGE_META = 2,
    PAGE_DICTIONARY = 3,
    PAGE_NODE = 4,
    PAGE_POSTINGS = 5,
    PAGE_DIRECTORY = 6,
    PAGE_LEAF = 7,
    PAGE_BUFFER = 8
} PageKind;

#define FIRST_GENERATION 1
#define FIXED_PAGE(block) ((PageRef){block, FIRST_GENERATION})

/* A node or leaf, and its stamp when the link was written. */
typedef struct Link
{
    PageRef page;
    uint32 stamp;
} Link;

#define ROOT_LINK ((Link){FIXED_PAGE(ROOT_BLOCK), 0})

#define PAGE_RETIRED 0x01   /* unlinked, but kept for the readers that may still come */
#define PAGE_PACKED 0x02    /* a leaf that a build or a rebuild made, and not an INSERT */
#define PAGE_SETTLED 0x04   /* and together with all its neighbours */
#define PAGE_REGROUPED 0x08 /* a node whose leaves, if still bare, wait to be merged */
#define PAGE_CLOSED 0x10    /* a page of the insert buffer that a flush has begun to read */

/* The special space. */
typedef struct PageTail
{
    FullTransactionId retired_at;
    PageRef right; /* what was last split off; for a buffer page, the page before it */
    uint32 generation;
    uint32 stamp; /* raised by each split, whose new sibling takes the old value */
    uint8 kind;
    uint8 level; /* leaves are 0 */
    uint8 flags;
    uint8 batch_order; /* if an INSERT made it: log2 of the units that were sorted together */
    uint8 unused[2];
    uint16 magic;
} PageTail;

#define PAGE_START MAXALIGN(SizeOfPageHeaderData)
#define PAGE_END (BLCKSZ - sizeof(PageTail))
#define PAGE_CAPACITY (PAGE_END - PAGE_START)

/* A private copy of a page, or an image that is yet to be written. */
typedef struct PageCopy
{
    PageRef ref;
    PGAlignedBlock image;
} PageCopy;

/* Changes to locked buffers that reach the log as one record. */
typedef struct Change
{
    Tree *tree;
    GenericXLogState *record;
    Buffer buffers[MAX_GENERIC_XLOG_PAGES];
    int count;
} Change;

/* Some bytes of a page. */
typedef struct Patch
{
    const void *start;
    size_t size;
} Patch;

static inline PageTail *
page_tail(const char *page)
{
    return (PageTail *) (page + PAGE_END);
}

static inline void *
page_body(const char *page)
{
    return (void *) (page + PAGE_START);
}

/* The bytes in use from the start of the body. */
static inline size_t
page_used(const char *page)
{
    return ((const PageHeaderData *) page)->pd_lower - PAGE_START;
}

static inline void
page_set_used(char *page, size_t used)
{
    ((PageHeader) page)->pd_lower = PAGE_START + used;
}

static inline bool
ref_is_set(PageRef ref)
{
    return ref.block != META_BLOCK;
}

static inline bool
ref_equal(PageRef a, PageRef b)
{
    return a.block == b.block && a.generation == b.generation;
}

static inline Link
link_to(const PageCopy *page)
{
    return (Link){page->ref, page_tail(page->image.data)->stamp};
}

extern void page_damaged(const Tree *tree, BlockNumber block, const char *rule)
    __attribute__((noreturn));
extern void page_lost(const Tree *tree, BlockNumber block) __attribute__((noreturn));

extern void page_init(char *page, PageKind kind, int level);
extern bool page_is_well_formed(const char *page);
extern Buffer page_lock_block(Tree *tree, BlockNumber block, int mode);
extern Buffer page_try_lock(Tree *tree, PageRef ref, PageKind kind, int mode);
extern Buffer page_lock(Tree *tree, PageRef ref, PageKind kind, int mode);
extern void page_copy_image(char *to, const char *from);
extern PageCopy *page_duplicate(const PageCopy *page);
extern bool pages_are_equal(const PageCopy *a, const PageCopy *b);
extern bool page_try_read(Tree *tree, PageRef ref, PageKind kind, PageCopy *copy);
extern void page_read(Tree *tree, PageRef ref, PageKind kind, PageCopy *copy);

extern Change change_begin(Tree *tree);
extern char *change_page(Change *change, Buffer buffer);
extern void change_replace(Change *change, Buffer buffer, const char *image);
extern void change_commit(Change *change);
extern void page_log_patches(Tree *tree, Buffer buffer, const Patch *patches, int count);
extern void page_write(Tree *tree, const PageCopy *page);

#endif
