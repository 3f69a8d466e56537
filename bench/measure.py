"""Building an irwi index, and measuring queries and memory."""

import re
import statistics
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

from bench.data.dataset import Dataset, whole
from bench.data.queries import Query
from bench.lab import Lab
from bench.results import Row
from bench.session import Reply, Session

BULK_METHODS = ("auto", "hilbert", "zorder", "str", "str_label_first", "str_label_last", "tpa",
                "quickload")
MB = 1024 * 1024
REPEATS = 3


@dataclass(frozen=True)
class Index:
    name: str
    data: Dataset
    seconds: float
    size: int

    def cost(self) -> Row:
        return {"Build, s": self.seconds, "Bytes a unit": self.size / self.data.units}

    def sql(self, query: Query) -> str:
        if query.counts_rows:
            return f"SELECT count(*) FROM {self.data.table} WHERE {query.steps[0].condition()}"
        return ("SELECT trajectory_id"
                f" FROM irwi_sequential_query('{self.name}', {query.steps_sql()})")


@contextmanager
def built(session: Session, data: Dataset, options: str = "build = auto",
          columns: str = "segment, label, trajectory_id") -> Iterator[Index]:
    name = f"{data.table}_irwi"
    seconds = session.run(f"CREATE INDEX {name} ON {data.table} USING irwi ({columns})"
                          f" WITH ({options})").seconds
    try:
        yield Index(name, data, seconds, int(session.value(f"SELECT pg_relation_size('{name}')")))
    finally:
        session.run(f"DROP INDEX {name}")


@contextmanager
def built_whole(session: Session, data: Dataset) -> Iterator[Index]:
    """On a table of whole trajectories, which lasts as long."""
    trips = whole(session, data)
    try:
        with built(session, trips, columns="trip") as index:
            yield index
    finally:
        session.run(f"DROP TABLE {trips.table}")


def matching(trips: Dataset, query: Query) -> str:
    return f"SELECT trajectory_id FROM {trips.table} WHERE trip @@ ARRAY[{query.steps_sql()}]"


def by_kind(figures: dict[Query, float]) -> dict[str, float]:
    """The geometric mean of each kind of query."""
    kinds: dict[str, list[float]] = {}
    for query, figure in figures.items():
        kinds.setdefault(query.kind, []).append(figure)
    return {kind: statistics.geometric_mean(values) for kind, values in kinds.items()}


def pages_read(lab: Lab, index: Index, queries: list[Query] | None = None) -> dict[str, float]:
    """Checks the answers too: a tree that loses units would read few pages."""
    pages = {}
    for query in queries or lab.queries(index.data):
        lab.check(index.data, query, lab.session.run(index.sql(query)))
        pages[query] = float(lab.session.value(
            f"SELECT sum(pages_read) FROM irwi_explain('{index.name}', {query.steps_sql()})"))
    return by_kind(pages)


def relations_of(table: str) -> str:
    """A FROM item with one column: the table, its TOAST table, and the indexes of both."""
    return f"""(
        WITH heaps AS (SELECT unnest(ARRAY[oid, nullif(reltoastrelid, 0)]) AS heap
                       FROM pg_class WHERE oid = '{table}'::regclass)
        SELECT heap FROM heaps WHERE heap IS NOT NULL
        UNION ALL SELECT indexrelid FROM pg_index JOIN heaps ON indrelid = heap) r (relation)"""


def prewarm(session: Session, table: str) -> None:
    session.run("CREATE EXTENSION IF NOT EXISTS pg_prewarm")
    session.run(f"SELECT pg_prewarm(relation) FROM {relations_of(table)}")


def fastest(session: Session, forms: list[str]) -> list[Reply]:
    """Tries each form, giving up when it has lost, and repeats the best if that is quick."""
    replies = {forms[0]: session.run(forms[0])}
    best = forms[0]
    for form in forms[1:]:
        if reply := session.run_within(form, 0.01 + replies[best].seconds):
            replies[form] = reply
            best = min(replies, key=lambda form: replies[form].seconds)
    repeats = REPEATS if replies[best].seconds < 0.1 else 0
    return [*replies.values(), *(session.run(best) for _ in range(repeats))]


def query_times(lab: Lab, data: Dataset, queries: list[Query],
                forms: Callable[[Query], list[str]],
                check: Callable[[Dataset, Query, Reply], None] | None = None) -> dict[Query, float]:
    """Milliseconds with warm caches."""
    times = {}
    for query in queries:
        replies = fastest(lab.session, forms(query))
        for reply in replies:
            (check or lab.check)(data, query, reply)
        times[query] = 1000 * min(reply.seconds for reply in replies)
    return times


def index_times(lab: Lab, index: Index, queries: list[Query]) -> dict[Query, float]:
    prewarm(lab.session, index.data.table)
    return query_times(lab, index.data, queries, lambda query: [index.sql(query)])


class PeakMemory:
    """Samples a backend's private memory, which leaves out shared buffers and mapped files."""

    def __init__(self, session: Session) -> None:
        self.status = Path("/proc", session.value("SELECT pg_backend_pid()"), "status")
        self.megabytes = 0.0
        self.done = threading.Event()
        self.thread = threading.Thread(target=self.sample)

    def sample(self) -> None:
        while found := re.search(r"RssAnon:\s*(\d+) kB", self.status.read_text()):
            self.megabytes = max(self.megabytes, int(found[1]) / 1024)
            if self.done.wait(0.002):
                return

    def __enter__(self) -> "PeakMemory":
        self.thread.start()
        return self

    def __exit__(self, *_: object) -> None:
        self.done.set()
        self.thread.join()
