/* Sorting a level's entries along a space-filling curve. */
#ifndef IRWI_BUILD_CURVES_H
#define IRWI_BUILD_CURVES_H

#include "build/method.h"
#include "core/curve.h"

extern Pile curve_pile_begin(const Level *level);

#endif
