/* Planar distances, in floating point. */
#ifndef IRWI_CORE_DISTANCE_H
#define IRWI_CORE_DISTANCE_H

#include "core/unit.h"

extern double distance_to_line(Vertex point, Vertex from, Vertex to);
extern double distance_to_rect(Vertex point, const Rect *rect);

#endif
