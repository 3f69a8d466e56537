/*
 * The triggers on a followed table and its partitions, all of one function.
 *
 * The row trigger notes touches, and the statement trigger works them off. Transition tables would
 * not do: an upsert or MERGE would lock its ids in two rounds, and so could deadlock with another.
 * The server hands row triggers down to partitions; statement triggers are left to us.
 */
#ifndef IRWI_FOLLOW_TRIGGERS_H
#define IRWI_FOLLOW_TRIGGERS_H

#include "follow/follow.h"

extern void check_followable(Oid table);
extern void create_triggers(const Follow *follow);
extern void adopt_partitions(const Follow *follow);
extern bool drop_triggers(Oid table, Oid schema);

#endif
