/*
 * A seal gives VACUUM or irwi_reorganize the whole tree as it is at one moment, without holding up
 * inserts: those leave the root's present children alone, and append new ones behind them. The root
 * says how many are sealed. That counts only while SEAL_LOCK is held, so an error or a crash breaks
 * the seal. The holder's lock on the table keeps out a second one.
 */
#ifndef IRWI_TREE_SEAL_H
#define IRWI_TREE_SEAL_H

#include "storage/node.h"

extern PageCopy *seal_begin(Tree *tree);
extern bool seal_replace_root(Tree *tree, const PageCopy *sealed);
extern void seal_end(Tree *tree);
extern void seal_await_end(Tree *tree);

#endif
