/* An open index, and the heavyweight locks that order its writers. See docs/design.md. */
#ifndef IRWI_STORAGE_TREE_H
#define IRWI_STORAGE_TREE_H

#include "compat.h"

#include "storage/bufmgr.h"
#include "storage/lmgr.h"
#include "utils/snapmgr.h"

#include "core/idset.h"
#include "storage/columns.h"
#include "storage/options.h"

#define META_BLOCK 0
#define ROOT_BLOCK 1
#define DICTIONARY_BLOCK 2

/* Locks are named by block numbers. Readers take none. */
#define TREE_LOCK DICTIONARY_BLOCK /* for changing the root, or anything that is not sealed */
#define SEAL_LOCK META_BLOCK       /* held for as long as a seal counts; see tree/seal.h */

#define MAX_CHILDREN 128
#define MAX_LEAF_UNITS 2048
#define MAX_LEVEL 64

/* One life of a page: each reuse raises the generation. All zeros refers to nothing. */
typedef struct PageRef
{
    BlockNumber block;
    uint32 generation;
} PageRef;

typedef struct Tree
{
    Relation index;
    MemoryContext context;
    Columns columns;
    Options options;
    IdScheme ids;
    int max_children;
    int max_leaf_units;
    bool building;    /* nobody else can see the index, and its pages are logged at the end */
    bool is_searched; /* by a query, whose snapshot old_snapshot_threshold may expire */
    bool has_newest_format;
    GlobalVisState *readers;
    BufferAccessStrategy strategy;
    BlockNumber known_blocks;
    int64 waiting_pages; /* at least so many are retired, and cannot be reused yet */
    bool shuns_retired;
    int64 respite;       /* the units that this statement adds before it merges nodes again */
    PageRef buffer_page; /* of the insert buffer, to which this statement last appended */
    size_t buffer_bytes; /* that it has appended there */
    int64 pages_read;
    Interner *label_cache;
    PageRef *label_pages; /* by label, once dictionary_text has needed them */
    int label_page_count;
} Tree;

extern Tree *tree_create(Relation index);

/* Tells who watches the server's log at DEBUG1 what a writer has done. */
#define tree_report(tree, format, ...)                                                             \
    elog(DEBUG1, "index \"%s\": " format, RelationGetRelationName((tree)->index), __VA_ARGS__)

static inline void
tree_lock(const Tree *tree, BlockNumber name, LOCKMODE mode)
{
    LockPage(tree->index, name, mode);
}

static inline bool
tree_try_lock(const Tree *tree, BlockNumber name, LOCKMODE mode)
{
    return ConditionalLockPage(tree->index, name, mode);
}

static inline void
tree_unlock(const Tree *tree, BlockNumber name, LOCKMODE mode)
{
    UnlockPage(tree->index, name, mode);
}

static inline double
tree_beta(const Tree *tree, int level)
{
    return beta_at_level(tree->options.beta, tree->options.beta_strategy, level);
}

#endif
