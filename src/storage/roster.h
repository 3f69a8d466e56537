/*
 * The roster: the names in an index whose ids are text or uuids, by the numbers that stand for
 * them.
 *
 * A name's number is its hash, so that all partitions agree on it. If another name has that number
 * already, the name is *displaced* to its next hash. Within an index, numbers are therefore exact.
 *
 * Like the dictionary, from whose first page it hangs, the roster is a trie of pages that only
 * grows. An entry is on the first page with room along the path that its number spells.
 */
#ifndef IRWI_STORAGE_ROSTER_H
#define IRWI_STORAGE_ROSTER_H

#include "storage/meta.h"

#define MAX_NAME_SIZE 2000

/* The name is valid during the call, in which its page is locked. */
typedef void (*NameSink)(void *context, int place, Text name);

extern int64 first_number(Text name);
extern bool roster_find(Tree *tree, Text name, int64 *number);
extern int64 roster_add(Tree *tree, Text name);
extern void roster_names(Tree *tree, const int64 *numbers, int count, NameSink sink, void *context);
extern Text roster_name(Tree *tree, int64 number);
extern bool roster_has_displaced(Tree *tree);
extern void roster_visit(Tree *tree, void (*visit)(void *context, PageRef ref), void *context);
extern void roster_check(Tree *tree);

#endif
