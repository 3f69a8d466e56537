/* Least distances from one point, planar or in metres. Operators and index scans share them. */
#ifndef IRWI_CORE_RULER_H
#define IRWI_CORE_RULER_H

#include "core/run.h"

/* The distance in metres to or from what cannot be degrees. It is less than any other. */
#define NOT_DEGREES (-INFINITY)

typedef struct Ruler
{
    Vertex point;
    bool in_meters;
} Ruler;

extern double ruler_to_rect(const Ruler *ruler, const Rect *rect);
extern double ruler_to_segment(const Ruler *ruler, const Segment *segment);
extern double ruler_to_run(const Ruler *ruler, const Run *run, uint64 units);

#endif
