/* irwi_region. */
#ifndef IRWI_TYPES_REGION_H
#define IRWI_TYPES_REGION_H

#include "compat.h"

#include "core/halo.h"
#include "core/polygon.h"
#include "core/region.h"
#include "types/syntax.h"

#define MAX_REGION_VERTICES 1000000

/* Collects the rings of a polygon, or lines, or points. All zeros is an empty one. */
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

/* A point is stored twice and written once. */
static inline uint32
written_vertices(RegionKind kind, const Ring *ring)
{
    return kind == REGION_POINTS ? 1 : ring->edges + 1;
}

extern Region *region_allocate(RegionKind kind, size_t shape_size);
extern const Region *region_of_datum(Datum datum);
extern Region *region_of_corners(Vertex a, Vertex b);
extern Region *region_of_circle(Vertex centre, double radius);
extern Region *region_of_cap(Vertex centre, double meters);
extern void outline_add_vertex(Outline *outline, Vertex vertex);
extern void outline_end_ring(Outline *outline, bool is_hole);
extern void outline_end_line(Outline *outline);
extern void outline_add_point(Outline *outline, Vertex vertex);
extern Region *region_of_outline(RegionKind kind, const Outline *outline);

/* In region_earth.c. */
extern Region *region_near_point(Datum point, double meters, bool planar);

/* In region_halo.c. */
extern Region *region_of_halo(Datum datum, double meters, bool planar);
extern Datum halo_trajectory(const Halo *halo);

/* In region_io.c. */
extern Region *parse_region(Parser *parser);
extern Region *region_of_text(const char *input);
extern void print_region(StringInfo out, const Region *region);

/* In region_binary.c. */
extern Region *region_receive(StringInfo message);
extern void region_send(StringInfo message, const Region *region);

#endif
