/* irwi_segment. */
#ifndef IRWI_TYPES_SEGMENT_H
#define IRWI_TYPES_SEGMENT_H

#include "compat.h"

#include "lib/stringinfo.h"

#include "core/position.h"

#define DatumGetSegment(datum) ((const Segment *) DatumGetPointer(datum))
#define PG_GETARG_SEGMENT(n) DatumGetSegment(PG_GETARG_DATUM(n))

extern void fix_validate(const Fix *fix);
extern void segment_validate(const Segment *segment);
extern Datum segment_datum(const Segment *segment);
extern Vertex vertex_of_point(Datum point);
extern Datum point_datum(Vertex vertex);
extern Datum period_datum(int64 first, int64 last);
extern void segment_send(StringInfo message, const Segment *segment);
extern Segment segment_receive(StringInfo message);

#endif
