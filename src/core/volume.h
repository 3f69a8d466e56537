/* How much boxes overlap (thesis 7.7). */
#ifndef IRWI_CORE_VOLUME_H
#define IRWI_CORE_VOLUME_H

#include "core/cost.h"

extern double overlap_measure(const Mbb *boxes, int count);

#endif
