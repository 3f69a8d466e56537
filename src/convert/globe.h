/* Shapes on the globe as planar regions, whose edges are straight in longitude and latitude. */
#ifndef IRWI_CONVERT_GLOBE_H
#define IRWI_CONVERT_GLOBE_H

#include "types/region.h"

extern Region *region_along_great_circles(Region *region);
extern Region *outline_of_cap(const Cap *cap);

#endif
