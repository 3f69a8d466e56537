/* Who may do what with an index, and as whom. index_open checks nothing of this. */
#ifndef IRWI_QUERY_RIGHTS_H
#define IRWI_QUERY_RIGHTS_H

#include "compat.h"

#include "utils/rel.h"

typedef enum Purpose
{
    TO_SEARCH,  /* needs SELECT on the indexed columns */
    TO_INSPECT, /* and on every row */
    TO_MAINTAIN /* needs the owner */
} Purpose;

/* What become_owner has set aside. */
typedef struct Caller
{
    Oid user;
    int security;
    int settings;
} Caller;

extern void check_table_rights(Oid table, Purpose purpose);
extern void check_index_rights(Relation table, Relation index, Purpose purpose);
extern void set_for_now(const char *name, const char *value);
extern int fix_search_path(void);
extern Caller become_owner(Relation table);
extern void become_caller(Caller caller);

#endif
