/*
 * What irwi_follow has set up for a table of fixes.
 *
 * All of it is in one trigger on that table, the definition: its UPDATE OF lists the columns, its
 * WHEN names the table of units, and its argument is max_gap. The server holds those by number, so
 * they survive renames; it dumps them by name; and it lets none be dropped or retyped unnoticed.
 */
#ifndef IRWI_FOLLOW_FOLLOW_H
#define IRWI_FOLLOW_FOLLOW_H

#include "compat.h"

#include "utils/rel.h"
#include "utils/reltrigger.h"

#define NO_GAP PG_UINT64_MAX

typedef enum FixColumn
{
    FIX_ID,
    FIX_AT,
    FIX_LON,
    FIX_LAT,
    FIX_LABEL, /* optional */
    FIX_COLUMNS
} FixColumn;

typedef struct Follow
{
    Oid schema; /* the extension's */
    Oid fixes;  /* the root, if it is partitioned */
    Oid units;
    const char *columns[FIX_COLUMNS];
    Oid types[FIX_COLUMNS]; /* with domains resolved */
    Oid id_type;            /* in the table of units: an integer type, text or uuid */
    uint64 max_gap;         /* microseconds, or NO_GAP */
} Follow;

extern const char *const fix_arguments[FIX_COLUMNS];

extern Oid extension_schema(FunctionCallInfo fcinfo);
extern Oid follow_function(Oid schema);
extern Oid partition_root(Oid table);
extern void follow_set_column(Follow *follow, FixColumn role, Relation fixes, AttrNumber number);
extern Follow *follow_of(Oid table, Oid schema);

#endif
