"""What every data set has in common."""

from dataclasses import dataclass, field

from bench.session import Session

RANDOM_ID = "hashint8extended(trajectory_id, 0)"


@dataclass(frozen=True)
class Dataset:
    """A table (trajectory_id, ordinal, segment, label). Ordinals order a trajectory's units."""

    title: str
    table: str
    units: int
    # Data sets with one origin hold the same trajectories, so their answers must agree.
    origin: str
    original_ids: dict[int, int] = field(default_factory=dict, compare=False)


def create(session: Session, title: str, table: str, select: str) -> Dataset:
    session.run("SELECT setseed(0.5)")
    session.run(f"CREATE UNLOGGED TABLE {table} (trajectory_id, ordinal, segment, label)"
                f" AS {select}")
    units = int(session.value("\\set units :ROW_COUNT\nSELECT :units"))
    session.run(f"VACUUM ANALYZE {table}")
    return Dataset(title, table, units, table)


def in_time_order(session: Session, data: Dataset) -> Dataset:
    """The rows as a live feed would have written them."""
    copy = create(session, f"{data.title}, time order", f"{data.table}_by_time",
                  f"SELECT * FROM {data.table} ORDER BY irwi_start_time(segment), 1, 2")
    return Dataset(copy.title, copy.table, copy.units, data.origin)


def with_random_ids(session: Session, data: Dataset) -> Dataset:
    copy = create(session, f"{data.title}, random ids", f"{data.table}_random_ids",
                  f"SELECT {RANDOM_ID}, ordinal, segment, label FROM {data.table}")
    pairs = session.run(f"SELECT {RANDOM_ID}, trajectory_id FROM {data.table} GROUP BY 2").rows
    return Dataset(copy.title, copy.table, copy.units, data.origin,
                   {int(new): int(old) for new, old in pairs})


def joined(session: Session, data: Dataset, count: int) -> Dataset:
    """The same units as a few long trajectories, each of neighbouring ids."""
    last = int(session.value(f"SELECT max(trajectory_id) FROM {data.table}"))
    copy = create(session, f"{data.title}, long trajectories", f"{data.table}_joined",
                  f"SELECT trajectory_id * {count} / {last + 1}, ordinal, segment, label"
                  f" FROM {data.table}")
    return Dataset(copy.title, copy.table, copy.units, data.origin)


def divided(session: Session, data: Dataset, length: int) -> Dataset:
    """The same units as many short trajectories."""
    copy = create(session, f"{data.title}, short trajectories", f"{data.table}_divided",
                  f"SELECT trajectory_id::bigint * 1000000 + ordinal / {length}, ordinal, segment,"
                  f" label FROM {data.table}")
    return Dataset(copy.title, copy.table, copy.units, data.origin)


def whole(session: Session, data: Dataset) -> Dataset:
    """A table (trajectory_id, trip) instead."""
    trips = Dataset(data.title, f"{data.table}_trips", data.units, data.origin)
    session.run(f"CREATE UNLOGGED TABLE {trips.table} AS SELECT trajectory_id,"
                f" irwi_trajectory_agg(segment, label) AS trip FROM {data.table} GROUP BY 1")
    session.run(f"VACUUM ANALYZE {trips.table}")
    return trips
