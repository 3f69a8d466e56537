/*
 * The label dictionary: a trie of pages. A label lives on the first page with room along the
 * path that its hash spells, and never moves or goes, so readers need no more than page locks.
 */
#ifndef IRWI_STORAGE_DICTIONARY_H
#define IRWI_STORAGE_DICTIONARY_H

#include "core/labelset.h"
#include "storage/meta.h"

/* Either callback may be NULL. No lock is held during a call. */
typedef struct DictionaryVisitor
{
    void (*page)(void *context, PageRef ref);
    void (*label)(void *context, BlockNumber block, Label label, Text text);
    void *context;
} DictionaryVisitor;

extern void dictionary_init(char *page);
extern Label dictionary_find(Tree *tree, Text text);
extern Label *dictionary_find_all(Tree *tree, const Text *texts, int count);
extern Label dictionary_add(Tree *tree, Text text);
extern void dictionary_visit(Tree *tree, const DictionaryVisitor *visitor);

/* Some labels' text values, looked up together. */
typedef struct LabelNames
{
    const LabelSet *labels;
    Datum *texts;
} LabelNames;

extern LabelNames dictionary_names(Tree *tree, const LabelSet *labels);
extern Datum label_name(const Tree *tree, const LabelNames *names, Label label);

#endif
