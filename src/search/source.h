/* One index of a search, as the Origin of its runs. */
#ifndef IRWI_SEARCH_SOURCE_H
#define IRWI_SEARCH_SOURCE_H

#include "pattern/pattern.h"
#include "pattern/recording.h"
#include "search/witness.h"
#include "storage/meta.h"

typedef struct Source
{
    Origin origin;
    Tree *tree;
    Meta meta;
    Witness *witness; /* NULL if the caller checks visibility */
    int64 pages_tallied;
    bool has_candidates; /* some pass has come to leaves of it */
} Source;

/* The labels that a pattern names as a dictionary holds them, condition after condition. */
typedef struct LabelKeys
{
    Text *keys;
    int count;
} LabelKeys;

static inline Piece
source_piece(Source *source, int64 tmin, int64 tmax)
{
    return (Piece){.tmin = tmin,
                   .tmax = tmax,
                   .origin = &source->origin,
                   .serial = RelationGetRelid(source->tree->index)};
}

extern LabelKeys label_keys(const Pattern *pattern, const Columns *columns);
extern Source *source_open(Tree *tree, const Meta *meta, Witness *witness);
extern void source_find_labels(Source *source, const Pattern *pattern, LabelKeys keys);

#endif
