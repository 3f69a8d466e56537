/* Leaves, and the pages of the insert buffer: a count of live units, then runs back to back. */
#ifndef IRWI_STORAGE_LEAF_H
#define IRWI_STORAGE_LEAF_H

#include "core/run.h"
#include "storage/page.h"

typedef struct LeafHead
{
    uint32 units;
} LeafHead;

#define LEAF_CAPACITY (PAGE_CAPACITY - sizeof(LeafHead))

typedef struct LeafCursor
{
    const Tree *tree;
    BlockNumber block;
    Bytes runs;
} LeafCursor;

static inline uint32
leaf_units(const char *page)
{
    return ((const LeafHead *) page_body(page))->units;
}

static inline size_t
leaf_bytes(const char *page)
{
    return page_used(page) - sizeof(LeafHead);
}

/* The share of a leaf that runs take up, by bytes or by units, whichever is more. */
static inline double
leaf_load(const Tree *tree, size_t bytes, int64 units)
{
    return Max((double) bytes / LEAF_CAPACITY, (double) units / tree->max_leaf_units);
}

static inline double
leaf_fill(const Tree *tree, const char *page)
{
    return leaf_load(tree, leaf_bytes(page), leaf_units(page));
}

static inline bool
leaf_has_room(const Tree *tree, const char *page, const Run *run)
{
    return leaf_load(tree, leaf_bytes(page) + run->size, leaf_units(page) + run_live_count(run)) <=
           1;
}

/* Runs are kept short enough that a full leaf has several, and so can be split. */
static inline int
leaf_run_limit(const Tree *tree)
{
    return Min(tree->max_leaf_units / 4, RUN_MAX_UNITS);
}

extern void leaf_init(char *page, PageKind kind);
extern void leaf_clear(char *page);
extern void leaf_append(char *page, const void *runs, size_t size, int units);
extern LeafCursor leaf_cursor(const Tree *tree, BlockNumber block, const char *page);
extern bool leaf_next(LeafCursor *cursor, Run *run);
extern void leaf_open(const LeafCursor *cursor, Run *run);
extern bool leaf_open_within(const LeafCursor *cursor, const Mbb *bounds, Run *run);
extern bool leaf_next_within(LeafCursor *cursor, const Mbb *bounds, Run *run);
extern void leaf_decode(const Tree *tree, BlockNumber block, const char *page, UnitList *units);
extern bool leaf_repack(const Tree *tree, BlockNumber block, char *page);

/* leaf_next and leaf_open in one. */
static inline bool
leaf_next_open(LeafCursor *cursor, Run *run)
{
    if (!leaf_next(cursor, run))
        return false;
    leaf_open(cursor, run);
    return true;
}

#endif
