/* The tracks of a GPX document, one at a time. */
#ifndef IRWI_CONVERT_GPX_TRACKS_H
#define IRWI_CONVERT_GPX_TRACKS_H

#include "core/unit.h"
#include "util/interner.h"

/* Here and below, texts are in the database's encoding, and NULL if the file has none. */
typedef struct GpxPoint
{
    Fix fix;
    double elevation; /* not finite if there is none */
    const char *type;
    int segment; /* from 1 */
} GpxPoint;

typedef struct GpxTrack
{
    int number; /* from 1 */
    const char *name;
    const char *type;
    GpxPoint *points; /* those with a time, in the file's order */
    int count;
    int capacity;
} GpxTrack;

/* Gets each track that has points. What it allocates is freed with the track. */
typedef void (*GpxHandler)(FunctionCallInfo fcinfo, const GpxTrack *track);

extern void gpx_read_tracks(Text document, GpxHandler handler, FunctionCallInfo fcinfo);

#endif
