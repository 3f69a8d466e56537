/* Writes the pages of one level from entries in the order that a method gives them. */
#ifndef IRWI_BUILD_PACKER_H
#define IRWI_BUILD_PACKER_H

#include "build/entry.h"
#include "storage/node.h"

/* A load of 1, and leeway for summing floats that is less than a byte's load. */
#define PACKER_FULL (1 + 1e-5)

/* Entries that will share a page. */
typedef struct Load
{
    double load;
    Mbb mbb;
    int count;
    PageRef children[MAX_CHILDREN];
    PageCopy page;
} Load;

typedef struct Packer
{
    Tree *tree;
    int level;
    bool settles;
    bool makes_profiles;
    int64 units;      /* in the leaves so far */
    EntryTape output; /* an entry for each page */
    bool has_latest;  /* the latest of these waits, as it may turn out to end a node */
    EntryBuffer latest;
    Load open;
} Packer;

extern double entry_load(const Tree *tree, size_t bytes, int units);
extern int filled_children(const Tree *tree);

extern void packer_begin(Packer *packer, int level, LogicalTapeSet *tapes);
extern void packer_add(Packer *packer, const Entry *entry);
extern void packer_end_page(Packer *packer, int ends);
extern void packer_finish(Packer *packer);

#endif
