/* A region and a period, tested against boxes, segments and whole runs. */
#ifndef IRWI_CORE_WINDOW_H
#define IRWI_CORE_WINDOW_H

#include "core/region.h"
#include "core/run.h"

typedef struct Window
{
    const Region *region; /* NULL for everywhere */
    Span period;
    Mbb bounds; /* its times are the first and last timestamp in the period */
} Window;

extern Window window_make(const Region *region, Span period);
extern void window_clip(const Window *window, const Segment *segment, SpanList *times);
extern bool window_meets_segment(const Window *window, const Segment *segment);
extern Selection window_select(const Window *window, const Run *run, uint64 units);
extern uint64 window_filter(const Window *window, const Run *run, uint64 units);
extern void window_clip_unit(const Window *window, const Run *run, const Selection *selection,
                             int unit, SpanList *times);

static inline bool
window_bounds_meet(const Window *window, const Mbb *mbb)
{
    return mbb->tmin <= window->bounds.tmax && window->bounds.tmin <= mbb->tmax &&
           rect_meets(&window->bounds.rect, &mbb->rect) && !mbb_is_empty(mbb);
}

/* False only if nothing in the box is in the window. */
static inline bool
window_may_meet(const Window *window, const Mbb *mbb)
{
    return window_bounds_meet(window, mbb) &&
           (window->region == NULL || window->region->kind == REGION_BOX ||
            region_may_meet(window->region, mbb));
}

#endif
