/* Space-filling curves through a cube of 2^21 cells a side. */
#ifndef IRWI_CORE_CURVE_H
#define IRWI_CORE_CURVE_H

#include "core/base.h"

#define CURVE_BITS 21

typedef uint64 (*Curve)(const uint32 cell[3]);

extern uint64 curve_zorder(const uint32 cell[3]);
extern uint64 curve_hilbert(const uint32 cell[3]);

#endif
