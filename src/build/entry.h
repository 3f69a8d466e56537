/*
 * What a build method arranges. To make leaves, an entry is one or more runs of a trajectory.
 * To make a higher level, it is a page of the level below: a Subtree.
 */
#ifndef IRWI_BUILD_ENTRY_H
#define IRWI_BUILD_ENTRY_H

#include "compat.h"

#include "utils/logtape.h"

#include "core/cost.h"
#include "storage/leaf.h"
#include "util/sorter.h"

typedef struct Entry
{
    Mbb mbb;
    float load;  /* its share of a page that is filled to the fillfactor */
    Label label; /* of its first unit */
    uint16 units;
    uint16 size;
    uint32 ends; /* it is the last below the nodes up to this level */
    uint8 data[FLEXIBLE_ARRAY_MEMBER];
} Entry;

typedef union EntryBuffer
{
    Entry entry;
    char room[sizeof(Entry) + LEAF_CAPACITY + RUN_PADDING];
} EntryBuffer;

typedef struct Subtree
{
    PageRef page;
    Profile profile; /* left out unless the method asks for it */
} Subtree;

/* Entries that are written once and then read once. All tapes of a build share one file. */
typedef struct EntryTape
{
    LogicalTape *tape;
    int64 count;
} EntryTape;

/* Entries that come back sorted by a key, and otherwise in the order they came. */
typedef struct Pile
{
    Sorter *sorter;
    int64 count;
    double load;
} Pile;

static inline size_t
entry_size(const Entry *entry)
{
    return sizeof(Entry) + entry->size;
}

extern uint64 entry_centre(const Entry *entry, int axis);

extern EntryTape tape_create(LogicalTapeSet *tapes);
extern void tape_write(EntryTape *tape, const Entry *entry);
extern void tape_rewind(EntryTape *tape);
extern bool tape_read(EntryTape *tape, EntryBuffer *buffer);

extern Pile pile_begin(size_t memory);
extern void pile_add(Pile *pile, uint64 key, const Entry *entry);
extern void pile_sort(Pile *pile);
extern bool pile_next(Pile *pile, EntryBuffer *buffer);

#endif
