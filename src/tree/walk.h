/* Visiting every page of a subtree, or of the whole index, while no writer can move them. */
#ifndef IRWI_TREE_WALK_H
#define IRWI_TREE_WALK_H

#include "storage/node.h"

typedef void (*PageVisitor)(void *context, PageRef ref, PageKind kind);
typedef void (*LeafVisitor)(void *context, PageCopy *leaf);

extern void walk_leaves(Tree *tree, const PageCopy *node, ChildSet children, LeafVisitor visit,
                        void *context);
extern void walk_index(Tree *tree, const PageCopy *sealed, PageVisitor visit, void *context);
extern void retire_children(Tree *tree, const PageCopy *node, ChildSet children);
extern void retire_nodes_alone(Tree *tree, const PageCopy *parent, ChildSet nodes);

#endif
