/*
 * Summaries (thesis 5.5.1): what a parent must know about a leaf or node. That is its box, and
 * a posting for Total and for each label in it.
 */
#ifndef IRWI_STORAGE_SUMMARY_H
#define IRWI_STORAGE_SUMMARY_H

#include "core/cost.h"
#include "storage/postings.h"

/* Receives the postings in label order, with no slot set. */
typedef void (*PostingSink)(void *context, Posting *posting);

extern Child summarize(Tree *tree, const PageCopy *page, PostingSink sink, void *context);
extern void page_profile(Tree *tree, const PageCopy *page, Profile *profile);
extern Profile *children_profiles(Tree *tree, const PageCopy *node, const LabelSet *wanted);

#endif
