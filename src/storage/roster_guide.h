/*
 * For a scan that needs many names, one at a time. A guide keeps the heads of the roster's pages
 * that it has passed, so that it need lock only the page that has the name.
 */
#ifndef IRWI_STORAGE_ROSTER_GUIDE_H
#define IRWI_STORAGE_ROSTER_GUIDE_H

#include "core/run.h"
#include "storage/tree.h"

/* All zeros but the tree to begin with. It allocates in the current memory context. */
typedef struct RosterGuide
{
    Tree *tree;
    struct Signpost *first;
    int signposts;
} RosterGuide;

extern void guide_expect(const RosterGuide *guide, const UnitList *units);
extern Datum guide_name(RosterGuide *guide, int64 number);

#endif
