/* The pieces that all output in GeoJSON and MF-JSON shares. */
#ifndef IRWI_CONVERT_GEOJSON_H
#define IRWI_CONVERT_GEOJSON_H

#include "convert/legs.h"
#include "lib/stringinfo.h"

extern void print_json_position(StringInfo out, Vertex vertex);
extern void print_json_positions(StringInfo out, const Leg *leg);
extern void print_json_times(StringInfo out, const Leg *leg, const char *zone);
extern void print_json_label(StringInfo out, Text label);

#endif
