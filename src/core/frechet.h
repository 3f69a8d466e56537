/*
 * The discrete Fréchet distance. Two walkers go from the first spots of their trails to the last,
 * and in each move one or both take a step. It is the shortest leash that lets them.
 */
#ifndef IRWI_CORE_FRECHET_H
#define IRWI_CORE_FRECHET_H

#include "core/trail.h"

extern double frechet_distance(const Trail *a, const Trail *b);

#endif
