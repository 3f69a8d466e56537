/* Which child takes a new run, and what its parent must learn first. */
#ifndef IRWI_TREE_CHOOSE_H
#define IRWI_TREE_CHOOSE_H

#include "core/labelset.h"
#include "storage/node.h"

/* A run on its way down. */
typedef struct Newcomer
{
    const Run *run;
    LabelSet labels; /* its own, and LABEL_TOTAL first */
} Newcomer;

typedef struct Choice
{
    int slot;
    int note_count;
    Note notes[RUN_MAX_UNITS];
} Choice;

extern void newcomer_init(Newcomer *newcomer, const Run *run);
extern void choose_child(Tree *tree, const PageCopy *node, const Newcomer *newcomer,
                         Choice *choice);

#endif
