/* Moving points in MF-JSON: OGC's prisms, and what MobilityDB writes. */
#ifndef IRWI_CONVERT_MFJSON_IN_H
#define IRWI_CONVERT_MFJSON_IN_H

#include "convert/geojson_path.h"

extern bool is_moving_point(const JsonMembers *geometry);
extern void add_prisms(Intake *intake, const JsonMembers *feature, bool is_planar);
extern void add_bare_moving_point(Intake *intake, const JsonMembers *geometry);

#endif
