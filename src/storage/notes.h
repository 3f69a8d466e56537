/* Working a node's notes into its inverted index, to make room for more. */
#ifndef IRWI_STORAGE_NOTES_H
#define IRWI_STORAGE_NOTES_H

#include "storage/node.h"

extern void notes_absorb(Tree *tree, PageCopy *node);

#endif
