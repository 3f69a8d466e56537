/*
 * A table's row-level security, as tests of single rows.
 *
 * A SELECT of the table is planned and started, but never run. So the server chooses the policies,
 * checks the privileges that their subqueries need, prunes partitions and fits the conditions to
 * each one's columns. The filters of the plan's scans are then given the rows that a search asks
 * about.
 */
#ifndef IRWI_QUERY_POLICY_H
#define IRWI_QUERY_POLICY_H

#include "query/target.h"

#include "executor/tuptable.h"

typedef struct Policy Policy;

/* The policy for the rows of one stored table. */
typedef struct Screen Screen;

extern Policy *policy_begin(const Target *target, List *outputs);
extern Screen *policy_screen(const Policy *policy, Relation part);
extern bool screen_admits_row(void *screen, TupleTableSlot *row);
extern bool policy_reads_only_id(const Policy *policy);
extern bool policy_admits_id(void *policy, Datum id);
extern void policy_end(Policy *policy);

#endif
