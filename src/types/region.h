/* irwi_region. */
#ifndef IRWI_TYPES_REGION_H
#define IRWI_TYPES_REGION_H

#include "compat.h"

#include "core/polygon.h"
#include "core/region.h"
#include "types/syntax.h"

#define MAX_REGION_VERTICES 1000000

/* Collects a polygon ring by ring. All zeros is an empty one. */
typedef struct Outline
{
    Ring *rings;
    int ring_count;
    int ring_capacity;
    Vertex *vertices;
    int vertex_count;
    int vertex_capacity;
    int ring_start;
} Outline;

extern const Region *region_of_datum(Datum datum);
extern Region *region_of_corners(Vertex a, Vertex b);
extern Region *region_of_circle(Vertex centre, double radius);
extern void outline_add_vertex(Outline *outline, Vertex vertex);
extern void outline_end_ring(Outline *outline, bool is_hole);
extern Region *region_of_outline(const Outline *outline);

/* In region_io.c. */
extern Region *parse_region(Parser *parser);
extern Region *region_of_text(const char *input);
extern void print_region(StringInfo out, const Region *region);
extern Region *region_receive(StringInfo message);
extern void region_send(StringInfo message, const Region *region);

#endif
