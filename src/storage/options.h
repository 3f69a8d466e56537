/* The storage parameters. */
#ifndef IRWI_STORAGE_OPTIONS_H
#define IRWI_STORAGE_OPTIONS_H

#include "compat.h"

#include "utils/rel.h"

#include "core/split.h"

typedef enum BuildMethod
{
    BUILD_AUTO,
    BUILD_HILBERT,
    BUILD_ZORDER,
    BUILD_STR,
    BUILD_STR_LABEL_FIRST,
    BUILD_STR_LABEL_LAST,
    BUILD_QUICKLOAD,
    BUILD_TPA,
    BUILD_OBO
} BuildMethod;

typedef enum IdSetKind
{
    ID_SETS_INTERVALS,
    ID_SETS_BLOOM
} IdSetKind;

typedef struct Options
{
    int32 varlena_header;
    BuildMethod build;
    double beta;
    BetaStrategy beta_strategy;
    int lambda;
    IdSetKind id_sets;
    SplitMethod split;
    int fanout; /* 0 for as many as fit */
    int fillfactor;
    bool buffered;
} Options;

extern void options_register(void);
extern bytea *options_parse(Datum reloptions, bool validate);
extern Options options_of(Relation index);

#endif
