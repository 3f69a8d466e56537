/* VACUUM: remove dead units, then collect unused pages, then rebuild what is out of shape. */
#ifndef IRWI_MAINTAIN_VACUUM_H
#define IRWI_MAINTAIN_VACUUM_H

#include "compat.h"

#include "access/genam.h"

#include "storage/node.h"

extern IndexBulkDeleteResult *vacuum_remove(IndexVacuumInfo *info, IndexBulkDeleteResult *stats,
                                            IndexBulkDeleteCallback is_dead, void *context);
extern IndexBulkDeleteResult *vacuum_clean_up(IndexVacuumInfo *info, IndexBulkDeleteResult *stats);

/* In census.c. */
typedef struct Census Census;

extern Census *census_take(Tree *tree, IndexBulkDeleteResult *stats);
extern void census_retire_orphans(Tree *tree, const PageCopy *sealed, Census *census);

#endif
