/* VACUUM: remove dead units, then tighten the tree, then collect unused pages. */
#ifndef IRWI_MAINTAIN_VACUUM_H
#define IRWI_MAINTAIN_VACUUM_H

#include "compat.h"

#include "access/genam.h"

#include "storage/tree.h"

extern IndexBulkDeleteResult *vacuum_remove(IndexVacuumInfo *info, IndexBulkDeleteResult *stats,
                                            IndexBulkDeleteCallback is_dead, void *context);
extern IndexBulkDeleteResult *vacuum_clean_up(IndexVacuumInfo *info, IndexBulkDeleteResult *stats);

/* In tighten.c. */
extern int64 tighten_tree(Tree *tree, bool removed_units);

/* In census.c. */
typedef struct Census Census;

extern Census *census_take(Tree *tree, IndexBulkDeleteResult *stats);
extern void census_retire_orphans(Tree *tree, Census *census);

#endif
