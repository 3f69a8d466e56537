"""Text and uuid ids beside integers."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

from bench.data.dataset import Dataset
from bench.data.queries import Query, row_counts
from bench.lab import Lab, WrongAnswer
from bench.measure import by_kind, prewarm
from bench.results import Row, Table, ratio
from bench.session import Session

# Each makes an id of the integer n.
IDS = {"bigint": "n", "text": "'vessel-' || to_hex(n)", "uuid": "md5(n::text)::uuid"}
INDEX = "USING irwi (segment, label, id)"
QUERY_ROUNDS = 7
WRITE_ROUNDS = 3
PARTITIONS = 16


@dataclass(frozen=True)
class Shape:
    title: str
    number: str  # of a unit's trajectory
    partitions: int = 1


SHAPES = [Shape("whole trajectories", "trajectory_id"),
          Shape("trips of 25 units", "trajectory_id * 100 + ordinal / 25"),
          Shape(f"{PARTITIONS} partitions, each with all ids", "trajectory_id", PARTITIONS)]


def create_table(session: Session, data: Dataset, shape: Shape, kind: str) -> None:
    table = f"ids_{kind}"
    columns = f"(id {kind}, segment irwi_segment, label text, part bigint)"
    if shape.partitions == 1:
        session.run(f"CREATE UNLOGGED TABLE {table} {columns}")
    else:
        session.run(f"CREATE TABLE {table} {columns} PARTITION BY LIST (part)")
        for part in range(shape.partitions):
            session.run(f"CREATE UNLOGGED TABLE {table}_{part} PARTITION OF {table}"
                        f" FOR VALUES IN ({part})")
    session.run(f"INSERT INTO {table} SELECT {IDS[kind]}, segment, label,"
                f" ordinal / 30 % {shape.partitions}"
                f" FROM {data.table}, LATERAL (SELECT {shape.number}) v (n)")
    session.run(f"VACUUM ANALYZE {table}")


def least_times(rounds: int, measure: Callable[[str], float]) -> dict[str, float]:
    """The kinds take turns, so that a busy moment does not fall on one alone."""
    times = [{kind: measure(kind) for kind in IDS} for _ in range(rounds)]
    return {kind: min(each[kind] for each in times) for kind in IDS}


def build_seconds(session: Session, kind: str) -> float:
    session.run(f"DROP INDEX IF EXISTS ids_{kind}_irwi")
    return session.run(f"CREATE INDEX ids_{kind}_irwi ON ids_{kind} {INDEX}").seconds


def insert_seconds(session: Session, kind: str, rows: int) -> float:
    session.run(f"CREATE TABLE ids_live (LIKE ids_{kind})")
    session.run(f"CREATE INDEX ON ids_live {INDEX}")
    seconds = session.run(f"INSERT INTO ids_live SELECT * FROM ids_{kind} LIMIT {rows}").seconds
    session.run("DROP TABLE ids_live")
    return seconds


def query_sql(query: Query, kind: str) -> str:
    if query.counts_rows:
        return f"SELECT count(id) FROM ids_{kind} WHERE {query.steps[0].condition()}"
    return (f"SELECT count(*) FROM irwi_sequential_query_as(NULL::{kind}, 'ids_{kind}',"
            f" {query.steps_sql()})")


def count_times(session: Session, statements: dict[str, str]) -> dict[str, float]:
    """Milliseconds. The counts must agree."""
    if len({session.value(statement) for statement in statements.values()}) != 1:
        raise WrongAnswer(statements["text"])
    return least_times(QUERY_ROUNDS, lambda kind: 1000 * session.run(statements[kind]).seconds)


def query_figures(lab: Lab, data: Dataset, shape: Shape) -> dict[str, Row]:
    session = lab.session
    queries = [*lab.queries(data), *row_counts(lab.queries(data))]
    times = {query: count_times(session, {kind: query_sql(query, kind) for kind in IDS})
             for query in queries}
    middle = f"(SELECT {shape.number} FROM {data.table} OFFSET {data.units // 2} LIMIT 1) v (n)"
    wanted = {kind: session.value(f"SELECT {IDS[kind]} FROM {middle}") for kind in IDS}
    lookup = count_times(session, {
        kind: f"SELECT count(*) FROM ids_{kind} WHERE id = '{wanted[kind]}'" for kind in IDS})
    return {kind: {**by_kind({query: times[query][kind] for query in queries}),
                   "id = x": lookup[kind]} for kind in IDS}


def compare(lab: Lab, data: Dataset, shape: Shape) -> Table:
    session = lab.session
    for kind in IDS:
        create_table(session, data, shape, kind)
    builds = least_times(WRITE_ROUNDS, lambda kind: build_seconds(session, kind))
    inserts = least_times(WRITE_ROUNDS,
                          lambda kind: insert_seconds(session, kind, data.units // 10))
    for kind in IDS:
        if shape.partitions == 1:
            prewarm(session, f"ids_{kind}")
    figures: dict[str, Row] = {
        kind: {"Build, s": builds[kind], "Insert a tenth, s": inserts[kind], **row}
        for kind, row in query_figures(lab, data, shape).items()}
    count = int(session.value("SELECT count(DISTINCT id) FROM ids_bigint"))
    session.run(f"DROP TABLE {', '.join(f'ids_{kind}' for kind in IDS)}")
    for kind in "text", "uuid":
        figures[f"{kind}, ratio"] = ratio(figures.pop(kind), figures["bigint"])
    return Table(f"{data.title}, {data.units:,} units of {count:,} ids: {shape.title}."
                 " Queries in ms.", [{"Ids": name, **row} for name, row in figures.items()])


def ids(lab: Lab) -> Iterator[Table]:
    for shape in SHAPES:
        yield compare(lab, lab.walk(), shape)
