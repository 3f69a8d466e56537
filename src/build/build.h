/* CREATE INDEX. */
#ifndef IRWI_BUILD_BUILD_H
#define IRWI_BUILD_BUILD_H

#include "compat.h"

#include "access/genam.h"
#include "nodes/execnodes.h"

extern IndexBuildResult *build_index(Relation heap, Relation index, IndexInfo *info);
extern void build_empty_index(Relation index);
extern char *build_phase_name(int64 phase);

#endif
