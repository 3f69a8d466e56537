/* Opening the index that a function is given, with the checks that the executor would make. */
#ifndef IRWI_QUERY_TARGET_H
#define IRWI_QUERY_TARGET_H

#include "query/rights.h"
#include "storage/columns.h"

typedef struct Target
{
    Relation table;
    Relation index;
    Columns columns;
} Target;

typedef void (*TargetTask)(const Target *part, void *context);

extern Target target_open(Oid relation, Purpose purpose, LOCKMODE table_lock);
extern void target_close(const Target *target);
extern List *target_parts(const Target *target, LOCKMODE table_lock, bool *is_complete);
extern void for_each_index(Oid relation, Purpose purpose, LOCKMODE table_lock, TargetTask task,
                           void *context);
extern Target target_open_stored(Oid relation);
extern bool index_suits_snapshot(Relation index);

#endif
