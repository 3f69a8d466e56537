"""A live feed into a logged table."""

import time
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, contextmanager

from bench.data.dataset import Dataset
from bench.data.queries import row_counts
from bench.lab import Lab
from bench.measure import Index, built, pages_read
from bench.results import Row, Table, ratio
from bench.rivals.postgis import Lines
from bench.session import Session

UNITS = 200_000
IRWI = "irwi (segment, label, trajectory_id)"
INDEXES = {"none": None, "3D GiST": "gist (line gist_geometry_ops_nd)", "irwi": IRWI,
           "irwi, buffered": f"{IRWI} WITH (buffered = on)"}


class Feed:
    """Units in time order. A row has both a segment and a line, so all write the same rows."""

    def __init__(self, lab: Lab) -> None:
        self.session = lab.session
        source = lab.in_time_order(lab.walk(UNITS))
        self.lines = Lines(lab.session, source)
        self.target = Dataset(source.title, "live", source.units, source.origin)
        self.session.run("CREATE UNLOGGED TABLE IF NOT EXISTS feed AS SELECT trajectory_id,"
                         f" segment, label, {self.lines.of_unit} AS line FROM {self.lines.units}")

    @contextmanager
    def empty_table(self, index: str | None) -> Iterator[Index]:
        self.session.run("CREATE TABLE live (LIKE feed)")
        try:
            if index:
                self.session.run(f"CREATE INDEX live_index ON live USING {index}")
            self.session.run("CHECKPOINT")
            yield Index("live_index", self.target, 0, 0)
        finally:
            self.session.run("DROP TABLE live")

    def write(self, writers: int, flush: bool) -> Row:
        """The writers share the trajectories between them."""
        position = self.session.value("SELECT pg_current_wal_insert_lsn()")
        statements = [f"INSERT INTO live SELECT * FROM feed WHERE trajectory_id % {writers} = {own}"
                      for own in range(writers)]
        with ExitStack() as stack, ThreadPoolExecutor(writers) as pool:
            sessions = [stack.enter_context(Session()) for _ in statements]
            start = time.monotonic()
            list(pool.map(Session.run, sessions, statements))
            if flush:
                self.session.run("SELECT irwi_flush('live_index')")
            seconds = time.monotonic() - start
        wal, = self.session.numbers(f"SELECT pg_current_wal_insert_lsn() - '{position}'")
        return {"Units a second": self.target.units / seconds,
                "WAL bytes a unit": wal / self.target.units}


def check_rows(lab: Lab, feed: Feed, gist: bool) -> None:
    """Counts rows through the index, if there is one."""
    with Session(enable_seqscan="off") as session:
        for query in row_counts(lab.queries(feed.target)):
            step, = query.steps
            conditions = [*(feed.lines.near(step) if gist else []), step.condition()]
            lab.check(feed.target, query,
                      session.run(f"SELECT count(*) FROM live WHERE {' AND '.join(conditions)}"))


def writes(lab: Lab) -> Iterator[Table]:
    feed = Feed(lab)
    figures = {}
    for name, definition in INDEXES.items():
        for writers in 1, 2:
            with feed.empty_table(definition):
                figures[name, writers] = feed.write(writers, "buffered" in name)
                check_rows(lab, feed, "GiST" in name)
    yield Table(f"Random-Walk, {feed.target.units:,} units. WAL includes the table's.", [
        {"Index": name, "Writers": writers, **row,
         "Rate over GiST's": ratio(row, figures["3D GiST", writers])["Units a second"],
         "Rate over one writer's": ratio(row, figures[name, 1])["Units a second"]}
        for (name, writers), row in figures.items()])


def reorganize(lab: Lab) -> Iterator[Table]:
    feed = Feed(lab)
    with built(lab.session, lab.walk(UNITS)) as index:
        fresh: Row = {**pages_read(lab, index)}
    rows: list[Row] = []
    for name in "irwi", "irwi, buffered":
        with feed.empty_table(INDEXES[name]) as index:
            feed.write(1, "buffered" in name)
            rows.append({"Index": name, "Tree": "as grown",
                         **ratio({**pages_read(lab, index)}, fresh)})
            seconds = lab.session.run(f"SELECT irwi_reorganize('{index.name}')").seconds
            rows.append({"Index": name, "Tree": "reorganized",
                         **ratio({**pages_read(lab, index)}, fresh), "Reorganize, s": seconds})
    yield Table(f"Random-Walk, {feed.target.units:,} units. Pages read over those of a fresh"
                " build.", rows)
