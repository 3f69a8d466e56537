/*
 * The spine is where the tree grows: the root, its last child if that is bare, and so on down. New
 * leaves and nodes are appended to it as bare children, so nothing is split and no inverted index
 * is rewritten. All of this needs TREE_LOCK.
 */
#ifndef IRWI_TREE_SPINE_H
#define IRWI_TREE_SPINE_H

#include "storage/node.h"

typedef struct Spine
{
    Tree *tree;
    int top;    /* the root's level */
    int bottom; /* the lowest level that it reaches */
    bool is_sealed;
    PageCopy *nodes[MAX_LEVEL + 1];
} Spine;

/* The entries for some leaves or nodes of one level that nothing leads to yet. */
typedef struct Brood
{
    int level;
    int count;
    Child *children;
} Brood;

extern Spine *spine_read(Tree *tree);
extern int spine_first_open_slot(const Spine *spine, int level);
extern bool spine_can_take(const Spine *spine, int leaves);
extern void spine_graft(Spine *spine, Brood *brood, uint32 buffer_pages);
extern void spine_replace(Spine *spine, ChildSet children, const Brood *brood);
extern void node_adopt(PageCopy *node, const Brood *brood);
extern void node_raise(Tree *tree, PageCopy *node);

/* How many nodes it takes to hold some children. */
static inline int
parent_count(const Tree *tree, int children)
{
    return (children + tree->max_children - 1) / tree->max_children;
}

/* Where one of several parts of equal size begins. */
static inline int
part_start(int part, int parts, int count)
{
    return (int) ((int64) count * part / parts);
}

#endif
