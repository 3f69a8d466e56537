/* Asking the table whether a unit's row is visible. */
#ifndef IRWI_SEARCH_WITNESS_H
#define IRWI_SEARCH_WITNESS_H

#include "compat.h"

#include "utils/relcache.h"
#include "utils/snapshot.h"

typedef struct Witness Witness;

extern Witness *witness_begin(Relation heap, Relation index, Snapshot snapshot);
extern bool witness_sees(Witness *witness, int64 row);
extern int64 witness_row(const Witness *witness);
extern void witness_values(Witness *witness, Datum *values, bool *nulls);
extern void witness_report(const Witness *witness);
extern void witness_end(Witness *witness);

#endif
