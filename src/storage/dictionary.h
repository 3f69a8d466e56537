/*
 * The label dictionary: a trie of pages. A label lives on the first page with room along the
 * path that its hash spells, and never moves or goes, so readers need no more than page locks.
 */
#ifndef IRWI_STORAGE_DICTIONARY_H
#define IRWI_STORAGE_DICTIONARY_H

#include "storage/meta.h"

/* Either callback may be NULL. No lock is held during a call. */
typedef struct DictionaryVisitor
{
    void (*page)(void *context, PageRef ref);
    void (*label)(void *context, PageRef page, Label label, Text text);
    void *context;
} DictionaryVisitor;

extern void dictionary_init(char *page);
extern Label dictionary_find(Tree *tree, Text text);
extern Label *dictionary_find_all(Tree *tree, const Text *texts, int count);
extern Label dictionary_add(Tree *tree, Text text);
extern void dictionary_visit(Tree *tree, const DictionaryVisitor *visitor);
extern Datum dictionary_text(Tree *tree, Label label);

#endif
