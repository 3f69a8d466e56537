/*
 * The part of the Earth within some metres of a centre. Its points are longitudes and latitudes:
 * what cannot be degrees is outside.
 */
#ifndef IRWI_CORE_CAP_H
#define IRWI_CORE_CAP_H

#include "core/passage.h"

typedef struct Cap
{
    Vertex centre;
    double meters;
    Vertex reach; /* no point is more degrees from the centre */

    /* For quick answers: the cosine of the centre's latitude, and two haversines on a sphere. */
    double width;
    double surely_inside;  /* below this one */
    double surely_outside; /* above this one */
} Cap;

static inline Rect
rect_intersection(const Rect *a, const Rect *b)
{
    return (Rect){Max(a->xmin, b->xmin), Max(a->ymin, b->ymin), Min(a->xmax, b->xmax),
                  Min(a->ymax, b->ymax)};
}

extern Cap cap_make(Vertex centre, double meters);
extern Rect cap_bounds(const Cap *cap, const Rect *within);
extern Rect cap_swept_bounds(const Cap *cap, const Rect *centres, const Rect *within);
extern Overlap cap_overlap(const Cap *cap, const Rect *rect);
extern Overlap cap_overlap_apart(const Cap *cap, const Rect *among, const Rect *apart);
extern void cap_clip(const Cap *cap, Vertex from, Vertex to, Span during, SpanList *times);
extern double meters_to_rect(Vertex point, const Rect *rect);

#endif
