/* Random values of the core's types, leaning towards ties and extremes. */
#ifndef IRWI_TEST_GENERATE_H
#define IRWI_TEST_GENERATE_H

#include "core/cap.h"
#include "core/polygon.h"
#include "core/window.h"

#include "random.h"

extern int64 setting(const char *name, int64 otherwise);

extern uint64 any_integer(void);
extern double any_double(void);
extern uint64 any_duration(void);

/* Chooses the kind of coordinates that the functions below draw, so that their results meet. */
extern void new_scene(void);
extern Vertex scene_vertex(void);
extern Segment scene_segment(void);
extern Region *scene_region(RegionKind kind);
extern Span scene_period(void);
extern int scene_units(Unit units[RUN_MAX_UNITS]);

extern Region *box_region(Rect box);
extern Region *rings_region(RegionKind kind, const Ring *rings, int count, const Vertex *vertices);
extern Region *cap_region(Vertex centre, double meters);
extern Mbb grid_mbb(int side);

#endif
