/*
 * Where fixes have changed, from the row triggers of a statement until its statement trigger.
 *
 * A touch only says where to look, so one too many does no harm. Each subtransaction has its own:
 * it could otherwise use up those of a statement further out, and then roll back.
 */
#ifndef IRWI_FOLLOW_TOUCHES_H
#define IRWI_FOLLOW_TOUCHES_H

#include "follow/follow.h"

#include "lib/ilist.h"

/* Fixes of one id, with times from `first` to `last`, have come or gone. */
typedef struct Touch
{
    int64 key; /* the id, or its hash */
    Datum id;
    int64 first;
    int64 last;
    int64 fixes; /* about how many */
} Touch;

typedef struct Touches
{
    dlist_node node;
    MemoryContext context; /* holds all of this */
    MemoryContextCallback on_delete;
    SubTransactionId subtransaction; /* invalid once they are taken */
    Oid fixes;
    Oid id_type;
    bool is_truncated; /* as a whole, so that its partitions need not be read */
    Touch *items;
    int count;
    int capacity;
    int merged; /* the count after they were last merged */
} Touches;

extern Touches *touches_of(const Follow *follow);
extern Touches *touches_take(Oid fixes);
extern void touches_add(Touches *touches, Touch touch);
extern void touches_sort(Touches *touches);
extern bool have_same_id(const Touches *touches, const Touch *a, const Touch *b);

#endif
