/* The role of each column of an index, and its values as the tree stores them. */
#ifndef IRWI_STORAGE_COLUMNS_H
#define IRWI_STORAGE_COLUMNS_H

#include "compat.h"

#include "utils/rel.h"

#include "util/interner.h"

/* An operator class's lowest strategy also tells its role. */
#define STRATEGY_SEGMENT_OVERLAPS 1
#define STRATEGY_SEGMENT_DISTANCE 2
#define STRATEGY_LABEL_EQUALS 3
#define STRATEGY_ID_EQUALS 4
#define STRATEGY_TRAJECTORY_OVERLAPS 5
#define STRATEGY_MATCHES_STEP 6
#define STRATEGY_MATCHES_STEPS 7
#define STRATEGY_TRAJECTORY_DISTANCE 8
#define STRATEGY_TRAJECTORY_METERS 9
#define STRATEGY_SEGMENT_METERS 10
#define STRATEGY_COUNT 10

#define NO_COLUMN (-1)

/*
 * The first column holds segments or whole trajectories. The units of a whole trajectory have
 * their own labels, and their row's number for an id.
 */
typedef struct Columns
{
    bool whole_trajectories;
    int label; /* counted from 0 */
    int id;
    Oid label_type; /* the operator class's input type */
    Oid id_type;
    Oid label_column_type;
    int id_strategy; /* of its equality */
} Columns;

extern Columns columns_of(Relation index);
extern int64 integer_of_datum(Datum value, Oid type);
extern bool is_integer_type(Oid type);
extern bool is_name_type(Oid type);
extern Text name_of_datum(Datum value, Oid type);
extern Datum name_datum(Text name, Oid type);
extern int name_compare(Text a, Text b);
extern Text label_of_datum(Datum value, Oid type, int64 *scratch);
extern Datum label_input(const Columns *columns, Text text);
extern Datum label_to_text(const Columns *columns, Text label);
extern Text label_as_text(const Columns *columns, Datum value);

#endif
