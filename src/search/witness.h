/*
 * Asking the table whether a unit's row is visible.
 *
 * A witness may vouch for a row by the visibility map alone. That is safe as long as no VACUUM has
 * finished removing units since the reader opened the index: only after that can the page of a dead
 * row whose unit it has read become all-visible.
 */
#ifndef IRWI_SEARCH_WITNESS_H
#define IRWI_SEARCH_WITNESS_H

#include "compat.h"

#include "executor/tuptable.h"
#include "utils/rel.h"
#include "utils/snapshot.h"

#include "core/run.h"
#include "storage/meta.h"

typedef struct Witness Witness;

typedef bool (*RowTest)(void *context, TupleTableSlot *row);

/* Whether an index's column, counted from 0, is one of the table's and no expression. */
static inline bool
is_plain_column(Relation index, int column)
{
    return index->rd_index->indkey.values[column] != InvalidAttrNumber;
}

extern Witness *witness_begin(Relation heap, Relation index, Snapshot snapshot);
extern void witness_restrict(Witness *witness, RowTest admits, void *context);
extern void witness_trust_map(Witness *witness, const Meta *meta);
extern bool witness_vouches_for_page(Witness *witness, BlockNumber block);
extern uint64 witness_vouches(Witness *witness, const Run *run, uint64 units);
extern bool witness_needs_table(const Witness *witness);
extern void witness_prefetch(Witness *witness, int64 row);
extern bool witness_sees(Witness *witness, int64 row);
extern int64 witness_row(const Witness *witness);
extern Datum witness_value(Witness *witness, int column, bool *is_null);
extern void witness_report(const Witness *witness);
extern void witness_end(Witness *witness);

#endif
