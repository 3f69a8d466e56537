/* Extended well-known binary, which is how PostGIS and MobilityDB send a geometry. */
#ifndef IRWI_CONVERT_WKB_H
#define IRWI_CONVERT_WKB_H

#include "compat.h"

#include "core/unit.h"
#include "core/varint.h"

#define WKB_BIG_ENDIAN 0

typedef enum WkbType
{
    WKB_POINT = 1,
    WKB_LINESTRING,
    WKB_POLYGON,
    WKB_MULTIPOINT,
    WKB_MULTILINESTRING,
    WKB_MULTIPOLYGON,
    WKB_COLLECTION
} WkbType;

/* Past the end it reads zeros, and `bytes.overrun` is set. */
typedef struct WkbReader
{
    Bytes bytes;
    bool is_big_endian;
    int extra_coordinates; /* Z and M */
    int32 srid;            /* or 0 */
} WkbReader;

extern uint32 wkb_read_type(WkbReader *reader);
extern uint32 wkb_read_count(WkbReader *reader);
extern Vertex wkb_read_vertex(WkbReader *reader);

#endif
