/*
 * Index-only scans.
 *
 * The executor trusts the visibility map some time after the index has given it a row, and
 * VACUUM may have removed a dead row in between. PostgreSQL's own indexes pin the leaf to prevent
 * that, which would not help on a standby, in the insert buffer or on a retired page. Here the
 * scan returns only rows that are visible, so whatever the map says later is harmless.
 */
#ifndef IRWI_SCAN_COVERING_H
#define IRWI_SCAN_COVERING_H

#include "compat.h"

#include "access/itup.h"
#include "utils/snapshot.h"

#include "core/run.h"
#include "storage/meta.h"

typedef struct Covering Covering;

extern Covering *covering_begin(Tree *tree, const Meta *meta, Relation heap, Snapshot snapshot);
extern void covering_keep_visible(Covering *covering, UnitList *units);
extern IndexTuple covering_unit_tuple(Covering *covering, const Unit *unit);
extern IndexTuple covering_row_tuple(Covering *covering, int64 row);
extern void covering_end(Covering *covering);

#endif
