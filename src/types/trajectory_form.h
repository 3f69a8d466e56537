/* The stored form of irwi_trajectory, which its reader and its builder share. */
#ifndef IRWI_TYPES_TRAJECTORY_FORM_H
#define IRWI_TYPES_TRAJECTORY_FORM_H

#include "core/unit.h"

/* Format 2 allows all that format 1 did, and runs that have scales or are singles. */
#define TRAJECTORY_FORMAT 2
#define FORMAT_WITH_PLAIN_RUNS 1

/*
 * Followed by the labels from LABEL_FIRST on in order of first use, each a varint size and its
 * bytes, then by the runs, then by COLUMN_PADDING zeros. Ids and rows in the runs are zero.
 */
typedef struct StoredTrajectory
{
    int32 varlena_header;
    uint8 format;
    uint8 unused[3];
    uint32 unit_count;
    uint32 label_count;
    Mbb mbb;
} StoredTrajectory;

#endif
