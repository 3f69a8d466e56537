/*
 * The writers of one id take turns, each to the end of its transaction.
 *
 * The locks are rows of irwi_follow_locks, as the server's lock table has no room for a fleet. That
 * table is unlogged and not dumped: a row that is missing is made when it is needed.
 */
#ifndef IRWI_FOLLOW_LOCKS_H
#define IRWI_FOLLOW_LOCKS_H

#include "follow/touches.h"

extern void lock_ids(const Follow *follow, const Touches *touches);
extern void forget_locks(const Follow *follow, Datum *keys, int count);
extern void forget_all_locks(Oid schema, Oid fixes);

#endif
