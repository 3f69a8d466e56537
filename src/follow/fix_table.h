/* Reading a table of fixes. Those that irwi_track_agg would skip are left out. */
#ifndef IRWI_FOLLOW_FIX_TABLE_H
#define IRWI_FOLLOW_FIX_TABLE_H

#include "follow/repair.h"

#include "executor/tuptable.h"

extern void touch_row(const Follow *follow, const AttrNumber *columns, TupleTableSlot *row);
extern void touch_table(const Follow *follow, Oid table);
extern void read_fixes(const Follow *follow, Repair *repairs, int count);

#endif
