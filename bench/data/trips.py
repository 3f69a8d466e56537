"""Random walks as whole trajectories, cheap enough to make by the hundred million units.

A trajectory is one of a thousand walks, set down at a place and time of its own. The packed text
form does that without touching the units, as it holds each fix's difference from the one before.
Those are differences of bit patterns, so all coordinates stay between two powers of two.
"""

import base64
import random
import struct
from collections.abc import Iterator
from dataclasses import dataclass

from bench.data.walk import LONGEST, SHORTEST, UNITS_PER_SECOND
from bench.session import Session, copy_csv

WALKS = 1000
LABELS = 100
# Random-Walk's square and steps, in whole thousandths.
ORIGIN = 5_500_000
SIDE = 1_000_000
REACH = 5_000
BLOCK_UNITS = 256
# The middle of every table's time, in seconds since 1970: the start of timestamptz's own count.
MIDDLE = 946_684_800


@dataclass(frozen=True)
class Trips:
    table: str
    units: int


def varint(value: int) -> bytes:
    size = max(1, (value.bit_length() + 6) // 7)
    if size > 8:
        return b"\0" + value.to_bytes(8, "little")
    return ((2 * value + 1) << (size - 1)).to_bytes(size, "little")


def bits(value: float) -> int:
    return int.from_bytes(struct.pack("<d", value), "little")


def difference(seconds: int, x: int, y: int) -> bytes:
    return b"".join(varint(2 * part if part >= 0 else -2 * part - 1)
                    for part in (seconds * 1_000_000, x, y))


def walk(rng: random.Random, length: int) -> str:
    """Blocks of units that go on from the one before. A fifth of them draw a new label."""
    one = bits(ORIGIN + 1) - bits(ORIGIN)
    label, units = rng.randint(1, LABELS), []
    for _ in range(length):
        if rng.random() < 0.2:
            label = rng.randint(1, LABELS)
        dx, dy = (one * rng.randint(-REACH, REACH) for _ in "xy")
        units.append(varint(2 * label + 1) + difference(rng.randint(1, 20), dx, dy))
    return ", ".join(base64.b64encode(b"".join(units[first:first + BLOCK_UNITS])).decode()
                     for first in range(0, length, BLOCK_UNITS))


def starts(units: int, lengths: list[int]) -> Iterator[str]:
    """Each trajectory's first unit, an instant. Later ids lie further from the middle."""
    rng, made, number = random.Random(2), 0, 0
    while made < units:
        chosen = rng.randrange(WALKS)
        x, y = (bits(ORIGIN + rng.randrange(SIDE)) for _ in "xy")
        seconds = (-1) ** number * (made // UNITS_PER_SECOND // 2)
        first = varint(2) + difference(seconds, x, y) + difference(0, 0, 0)
        yield f"{number},{chosen},{base64.b64encode(first).decode()}\n"
        made, number = made + 1 + lengths[chosen], number + 1


def generate(session: Session, units: int) -> Trips:
    """A larger table has the smaller one's rows, and more before and after them, in no order."""
    rng, table = random.Random(1), f"trips_{units}"
    lengths = [rng.randint(SHORTEST, LONGEST) for _ in range(WALKS)]
    labels = "".join(f'"l{label}", ' for label in range(LABELS))
    session.run("CREATE UNLOGGED TABLE walks (walk int PRIMARY KEY, blocks text)")
    session.run("ALTER TABLE walks ALTER blocks SET STORAGE external")
    session.run("CREATE UNLOGGED TABLE starts (id int8, walk int, block text)")
    copy_csv("walks", (f'{number},"{walk(rng, length)}"\n'
                       for number, length in enumerate(lengths)))
    copy_csv("starts", starts(units, lengths))
    session.run(f"""
        CREATE UNLOGGED TABLE {table} AS
        SELECT id, ('PACKED({labels}' || block || ', '
                    || (SELECT blocks FROM walks WHERE walk = shuffled.walk)
                    || ')')::irwi_trajectory AS trip
        FROM (SELECT * FROM starts ORDER BY hashint8(id)) shuffled""")
    session.run("DROP TABLE walks, starts")
    session.run(f"VACUUM (FREEZE, ANALYZE) {table}")
    return Trips(table, int(session.value(f"SELECT sum(irwi_num_units(trip)) FROM {table}")))
