/* Lines and rings on the globe, cut at the 180th meridian and put together again on the map. */
#ifndef IRWI_CONVERT_STRANDS_H
#define IRWI_CONVERT_STRANDS_H

#include "types/region.h"

/* Vertices that stay on one side. A ring that was never cut is one strand. */
typedef struct Strand
{
    int first;
    int count;
    bool is_cut; /* of a ring: both its ends are on the meridian */
} Strand;

/* All zeros is an empty one. */
typedef struct Strands
{
    Outline store; /* only of vertices, whose number it limits */
    Strand *items;
    int count;
    int capacity;
    int ring_start; /* the first strand of the current line or ring */
} Strands;

static inline const Vertex *
strand_vertices(const Strands *strands, const Strand *strand)
{
    return strands->store.vertices + strand->first;
}

extern void strands_begin(Strands *strands, Vertex start);
extern void strands_extend(Strands *strands, Vertex to);
extern void strands_close_ring(Strands *strands);
extern bool strands_part_from_south_pole(const Strands *strands, Vertex point);
extern void outline_add_lines(Outline *outline, const Strands *strands);
extern void outline_add_area(Outline *outline, const Strands *strands, bool has_south_pole);

#endif
