#include "convert/wkb.h"

#define HAS_Z 0x80000000
#define HAS_M 0x40000000
#define HAS_SRID 0x20000000

static uint64
read_integer(WkbReader *reader, int size)
{
    const uint8 *bytes = bytes_take(&reader->bytes, size);
    uint64 value = 0;

    for (int i = 0; bytes != NULL && i < size; i++)
        value = value << 8 | bytes[reader->is_big_endian ? i : size - 1 - i];
    return value;
}

/* Reads the header that each geometry and each of its members begins with. */
uint32
wkb_read_type(WkbReader *reader)
{
    reader->is_big_endian = read_integer(reader, 1) == WKB_BIG_ENDIAN;

    uint32 type = wkb_read_count(reader);

    reader->extra_coordinates = ((type & HAS_Z) != 0) + ((type & HAS_M) != 0);
    if (type & HAS_SRID)
        reader->srid = (int32) wkb_read_count(reader);
    return type & ~(HAS_Z | HAS_M | HAS_SRID);
}

uint32
wkb_read_count(WkbReader *reader)
{
    return (uint32) read_integer(reader, sizeof(uint32));
}

/* That of an empty point is NaN. */
Vertex
wkb_read_vertex(WkbReader *reader)
{
    uint64 bits[2];
    Vertex vertex;

    bits[0] = read_integer(reader, sizeof(double));
    bits[1] = read_integer(reader, sizeof(double));
    bytes_take(&reader->bytes, reader->extra_coordinates * sizeof(double));
    memcpy(&vertex, bits, sizeof(vertex));
    return vertex;
}
