/* The text of MobilityDB's tgeompoint and ttext, read into one form whatever the subtype. */
#ifndef IRWI_CONVERT_TEMPORAL_H
#define IRWI_CONVERT_TEMPORAL_H

#include "types/syntax.h"

/*
 * The time between two instants of a sequence, or a lone instant. That of a tgeompoint has no
 * label, and that of a ttext no positions.
 */
typedef struct Stretch
{
    Segment segment;
    Text label;
    bool includes_start;
    bool includes_end;
} Stretch;

/* In time order. They do not overlap, but may touch. */
typedef struct Stretches
{
    Stretch *items;
    int count;
    int capacity;
} Stretches;

extern Stretches parse_tgeompoint(const char *input);
extern Stretches parse_ttext(const char *input);

#endif
