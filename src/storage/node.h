/*
 * Inner nodes. A node's page holds its children's links and boxes, the way to the pages of its
 * inverted index, and notes: what one-by-one insertion has added to that index since it was
 * written.
 *
 * A node's last children may be bare: they have a box but no postings, and so may hold any label
 * and any id. They can be added and replaced without rewriting the inverted index, however large
 * that is. Below a child that is not bare, none is.
 */
#ifndef IRWI_STORAGE_NODE_H
#define IRWI_STORAGE_NODE_H

#include "storage/page.h"

#define NODE_EXTENTS 16
#define MAX_DIRECTORY_DEPTH 4

/* A page of postings, or a directory page of further extents, and the labels that it covers. */
typedef struct Extent
{
    Label first;
    Label last;
    PageRef page;
} Extent;

typedef struct Child
{
    float xmin; /* rounded outward */
    float ymin;
    float xmax;
    float ymax;
    int64 tmin;
    int64 tmax;
    Link link;
    uint32 units; /* when last summarised */
} Child;

typedef struct NodeBody
{
    uint16 extent_count;
    uint16 directory_depth; /* 0 if the extents are pages of postings */
    uint16 bare_count;
    uint16 sealed_count; /* of the root; see tree/seal.h */
    Extent extents[NODE_EXTENTS];
    Child children[FLEXIBLE_ARRAY_MEMBER];
} NodeBody;

/*
 * Says that a child may hold `id`, if `has_id`, and may hold `label` with any of its ids.
 * Notes fill the page from its end.
 */
typedef struct Note
{
    int64 id;
    Label label;
    uint8 slot;
    uint8 has_id;
    uint8 unused[2];
} Note;

#define MAX_NOTES                                                                                  \
    ((int) ((PAGE_CAPACITY - sizeof(NodeBody) - MAX_CHILDREN * sizeof(Child)) / sizeof(Note)))

/* Bit i stands for the child in slot i. */
typedef uint128 ChildSet;

#define CHILD(slot) ((ChildSet) 1 << (slot))

static inline int
pop_child(ChildSet *set)
{
    uint64 low = (uint64) *set;
    int slot = low != 0 ? __builtin_ctzll(low) : 64 + __builtin_ctzll((uint64) (*set >> 64));

    *set &= *set - 1;
    return slot;
}

static inline int
child_set_size(ChildSet set)
{
    return __builtin_popcountll((uint64) set) + __builtin_popcountll((uint64) (set >> 64));
}

static inline NodeBody *
node_of(const PageCopy *page)
{
    return page_body(page->image.data);
}

static inline int
node_level(const PageCopy *page)
{
    return page_tail(page->image.data)->level;
}

static inline int
node_child_count(const PageCopy *page)
{
    return (int) ((page_used(page->image.data) - sizeof(NodeBody)) / sizeof(Child));
}

/* The children that have postings, which is also the slot of the first bare one. */
static inline int
node_posted_count(const PageCopy *page)
{
    return node_child_count(page) - node_of(page)->bare_count;
}

static inline ChildSet
first_children(int count)
{
    return count == MAX_CHILDREN ? ~(ChildSet) 0 : CHILD(count) - 1;
}

static inline ChildSet
node_all_children(const PageCopy *page)
{
    return first_children(node_child_count(page));
}

static inline ChildSet
node_bare_children(const PageCopy *page)
{
    return node_all_children(page) & ~first_children(node_posted_count(page));
}

static inline int
node_note_count(const char *page)
{
    return (int) ((PAGE_END - ((const PageHeaderData *) page)->pd_upper) / sizeof(Note));
}

static inline const Note *
node_notes(const char *page)
{
    return (const Note *) (page + ((const PageHeaderData *) page)->pd_upper);
}

static inline Mbb
child_mbb(const Child *child)
{
    return (Mbb){{child->xmin, child->ymin, child->xmax, child->ymax}, child->tmin, child->tmax};
}

/*
 * Reads the node or leaf that a link led to, and then whatever has been split off it since. Only
 * version 1.0 splits pages that others can see, but a standby may be replaying its log.
 */
typedef struct Siblings
{
    Tree *tree;
    Link next;
    int level;
    uint32 count;
    bool started;
    bool ended;
} Siblings;

#define BARE_BELOW_POSTED "it has a bare child, but is not bare itself"

/* For the root, whose level changes. */
#define ANY_LEVEL (-1)

extern void node_init(char *page, int level);
extern void node_clear(char *page);
extern void check_room_above(const Tree *tree, const PageCopy *node);
extern void node_read(Tree *tree, PageRef ref, int level, PageCopy *page);
extern void node_add_child(char *page, const Child *child);
extern void node_add_bare_child(PageCopy *page, const Child *child);
extern void node_drop_bare_children(PageCopy *page, int first);
extern Child node_bare_entry(const PageCopy *page);
extern Child leaf_bare_entry(const Tree *tree, const PageCopy *leaf);
extern void node_add_note(char *page, const Note *note);
extern int node_find_child(const PageCopy *page, PageRef ref);
extern Mbb node_mbb(const PageCopy *page);
extern void child_set_mbb(Child *child, const Mbb *mbb);

extern Siblings siblings_begin(Tree *tree, Link link, int level);
extern bool siblings_next(Siblings *siblings, PageCopy *page);
extern void siblings_advance(Siblings *siblings, const char *page);

#endif
