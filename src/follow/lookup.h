/*
 * What the event triggers ask of the catalogs. They run for every user's commands, so this is quick
 * while nothing is followed, and needs no privilege.
 */
#ifndef IRWI_FOLLOW_LOOKUP_H
#define IRWI_FOLLOW_LOOKUP_H

#include "follow/follow.h"

typedef struct TriggerFacts
{
    Oid table; /* invalid unless the trigger is one of ours */
    bool is_definition;
} TriggerFacts;

extern TriggerFacts trigger_facts(Oid trigger, Oid schema);
extern List *followed_tables(Oid schema);
extern Oid table_owner(Oid table);
extern Oid schema_owner(Oid schema);

#endif
