/* Reading and writing a table of units. Its first three columns are ours, whatever their names. */
#ifndef IRWI_FOLLOW_UNIT_TABLE_H
#define IRWI_FOLLOW_UNIT_TABLE_H

#include "follow/repair.h"

extern void check_units(const Follow *follow);
extern void apply_repairs(const Follow *follow, Repair **repairs, int count);
extern void remove_all_units(const Follow *follow);

#endif
