/* A build method decides which entries share a page. The pipeline does the rest. */
#ifndef IRWI_BUILD_METHOD_H
#define IRWI_BUILD_METHOD_H

#include "build/packer.h"
#include "build/ranks.h"

/* One level to arrange: every entry of `input` must go to the packer. */
typedef struct Level
{
    Tree *tree;
    size_t memory;
    LogicalTapeSet *tapes;
    EntryTape input;
    Mbb mbb; /* around all entries */
    Ranks ranks;
    Packer packer;
} Level;

typedef struct Method
{
    void (*arrange_leaves)(Level *level);
    void (*arrange_nodes)(Level *level); /* NULL keeps the order of the level below */
    bool needs_profiles;

    /*
     * An entry is consecutive runs of a trajectory up to this load. At 0 it is one short run,
     * which takes the place of the thesis's single unit.
     */
    double entry_load;
    bool mixes_labels; /* otherwise an entry has one label */
} Method;

extern const Method method_auto;
extern const Method method_hilbert;
extern const Method method_zorder;
extern const Method method_str;
extern const Method method_str_label_first;
extern const Method method_str_label_last;
extern const Method method_tpa;
extern const Method method_quickload;

#endif
