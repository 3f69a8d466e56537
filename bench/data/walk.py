"""Random-Walk (thesis 7.1): units and labels spread evenly over space and time."""

from bench.data.dataset import Dataset, create
from bench.session import Session

LONGEST = 1500
SHORTEST = 500
# More units cover more time, so that every size has the same density.
UNITS_PER_SECOND = 10


def generate(session: Session, units: int, labels: int) -> Dataset:
    """A fifth of the units draw a new label: a hash of how many have done so before."""
    return create(session, "Random-Walk", f"walk_{units}_{labels}", f"""
        SELECT id, ordinal,
               irwi_segment(point(x0 + x, y0 + y), to_timestamp(t0 + t),
                            point(x0 + (x + dx), y0 + (y + dy)), to_timestamp(t0 + t + dt)),
               'l' || abs(hashint8extended(id * {LONGEST} + changes, 1) % {labels})::text
        FROM (SELECT id, random() * 1000 AS x0, random() * 1000 AS y0,
                     floor(random() * {units // UNITS_PER_SECOND}) AS t0,
                     {SHORTEST} + (random() * {LONGEST - SHORTEST})::int AS length
              FROM generate_series(1::int8, {units // SHORTEST + 1}) id) walks,
        LATERAL (SELECT ordinal, dx, dy, dt, coalesce(sum(dx) OVER earlier, 0) AS x,
                        coalesce(sum(dy) OVER earlier, 0) AS y,
                        coalesce(sum(dt) OVER earlier, 0) AS t,
                        coalesce(sum(change) OVER earlier, 0) AS changes
                 FROM (SELECT generate_series(1, length) AS ordinal, random() * 10 - 5 AS dx,
                              random() * 10 - 5 AS dy, 1 + floor(random() * 20) AS dt,
                              (random() < 0.2)::int AS change) moves
                 WINDOW earlier AS (ROWS BETWEEN UNBOUNDED PRECEDING AND 1 PRECEDING)) positions
        LIMIT {units}""")
