"""Fixes in the binary format of COPY. psycopg's own rows take several times as long."""

import struct
from collections.abc import Iterable, Iterator
from functools import lru_cache
from itertools import islice

from irwi_load.fixes import Fix

COLUMNS = """ordinal int8, track int8, part int8, lon float8, lat float8, at timestamptz,
             name text COLLATE "C", label text"""

HEADER = b"PGCOPY\n\xff\r\n\0" + struct.pack("!ii", 0, 0)
TRAILER = struct.pack("!h", -1)
NULL = struct.pack("!i", -1)

# The number of columns, and then each number after its size.
NUMBERS = struct.Struct("!h iq iq iq id id iq")

# PostgreSQL counts from 2000.
MICROSECONDS_TO_2000 = 946_684_800_000_000
ROWS_A_BLOCK = 1000


@lru_cache(maxsize=1 << 16)
def text(value: str) -> bytes:
    data = value.encode()
    return struct.pack("!i", len(data)) + data if data else NULL


def blocks(fixes: Iterable[Fix]) -> Iterator[bytes]:
    rows = (NUMBERS.pack(8, 8, ordinal, 8, track, 8, part, 8, lon, 8, lat, 8,
                         time - MICROSECONDS_TO_2000) + text(name) + text(label)
            for ordinal, ((name, track, part), lon, lat, time, label) in enumerate(fixes))
    yield HEADER
    while block := b"".join(islice(rows, ROWS_A_BLOCK)):
        yield block
    yield TRAILER
