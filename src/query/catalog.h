/*
 * What the catalogs say of a table's indexes, read directly.
 *
 * The relation cache will not do for two reasons. It folds the constants of an index's expressions,
 * which runs the owner's functions as whoever asks. And it learns of each index at another moment,
 * so while REINDEX CONCURRENTLY swaps two, it may show both as valid, or neither.
 *
 * An index that was valid at some moment while we held a lock on its table stays complete: both
 * REINDEX and DROP INDEX CONCURRENTLY wait for that lock before they stop maintaining it.
 */
#ifndef IRWI_QUERY_CATALOG_H
#define IRWI_QUERY_CATALOG_H

#include "compat.h"

#include "access/genam.h"
#include "utils/rel.h"

extern SysScanDesc scan_by_oid(Relation catalog, Oid index, AttrNumber column, Oid value,
                               Snapshot snapshot);
extern List *valid_indexes(Oid table);
extern Oid partition_of_index(Oid partition, Oid parent_index);
extern List *index_column_expressions(Relation index, Relation table);
extern Node *index_predicate(Relation index);

#endif
