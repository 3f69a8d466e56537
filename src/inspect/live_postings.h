/*
 * Reading a node's inverted index while writers go on. If the node is rewritten meanwhile, the
 * reading continues at the same label in the new version, so even a huge one comes to an end.
 * Postings keep the slots of the first version; those of children that it lacks are left out.
 */
#ifndef IRWI_INSPECT_LIVE_POSTINGS_H
#define IRWI_INSPECT_LIVE_POSTINGS_H

#include "storage/postings.h"

/* The pages that a node's slots led to. */
typedef struct Family
{
    int count;
    PageRef children[FLEXIBLE_ARRAY_MEMBER];
} Family;

typedef struct LivePostings
{
    Tree *tree;
    const LabelSet *wanted;
    const Family *family;
    int slots[MAX_CHILDREN]; /* in the family, by slot of the version at hand; -1 for none */
    bool was_rewritten;
    bool catches_up; /* postings that have been given are passed over */
    Label label;
    ChildSet given; /* of that label */
    PageCopy node;
    PostingCursor cursor;
    PackedIdsImage image;
} LivePostings;

extern Family *family_of(const PageCopy *node);
extern LivePostings *live_begin(Tree *tree, const PageCopy *node, const Family *family,
                                const LabelSet *wanted);
extern bool live_next(LivePostings *live, Posting *posting);
extern void live_end(LivePostings *live);

#endif
