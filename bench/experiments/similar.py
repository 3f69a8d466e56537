"""The ten most similar tracks: the M-tree against a scan."""

import statistics
from collections.abc import Iterator

from bench.data.dataset import Dataset, create, whole
from bench.lab import Lab, WrongAnswer
from bench.measure import MB, fastest, prewarm
from bench.results import Row, Table
from bench.session import Reply, Session

EXAMPLES = 12
METERS_A_DEGREE = 111_000


def roads_in_degrees(lab: Lab) -> Dataset:
    """About as many tracks as GeoLife has."""
    def placed(end: str) -> str:
        return (f"irwi_{end}_point(segment) / point({METERS_A_DEGREE}, 0),"
                f" irwi_{end}_time(segment)")

    roads = lab.roads(3_000_000)
    return lab.once("roads in degrees", lambda: create(
        lab.session, roads.title, "roads_in_degrees",
        f"SELECT trajectory_id, ordinal, irwi_segment({placed('start')}, {placed('end')}), label"
        f" FROM {roads.table}"))


def search(table: str, example: str) -> str:
    return (f"SELECT trajectory_id, trip <~> (SELECT trip FROM {table}"
            f" WHERE trajectory_id = {example}) FROM {table} ORDER BY 2 LIMIT 10")


def answer(reply: Reply) -> list[tuple[float, str]]:
    """Of tracks that are as far as the last, any may be returned."""
    rows = [(float(meters), track) for track, meters in reply.rows]
    return sorted((meters, track if meters < rows[-1][0] else "") for meters, track in rows)


def rows_measured(session: Session, index: str, query: str) -> int:
    counter = f"SELECT pg_stat_get_xact_tuples_returned('{index}'::regclass)"
    session.run("BEGIN")
    before = int(session.value(counter))
    session.run(query)
    after = int(session.value(counter))
    session.run("COMMIT")
    return after - before


def compare(session: Session, data: Dataset) -> Row:
    table = whole(session, data).table
    index = f"{table}_mtree"
    # One track of GeoLife has a latitude of 400.
    session.run(f"DELETE FROM {table} WHERE NOT irwi_box(trip) <@ box '(-180,-90),(180,90)'")
    session.run(f"CREATE INDEX ON {table} (trajectory_id)")
    examples = session.run(
        f"SELECT trajectory_id FROM {table} ORDER BY hashint8(trajectory_id) LIMIT {EXAMPLES}")
    queries = [search(table, example) for example, in examples.rows]

    prewarm(session, table)
    scans = [session.run(query) for query in queries]
    build = session.run(f"CREATE INDEX {index} ON {table} USING gist (trip irwi_mtree_ops)")
    searches = [min(fastest(session, [query]), key=lambda reply: reply.seconds)
                for query in queries]
    for query, scanned, searched in zip(queries, scans, searches):
        if answer(scanned) != answer(searched):
            raise WrongAnswer(query)

    ratios = [scanned.seconds / searched.seconds for scanned, searched in zip(scans, searches)]
    tracks, table_size, index_size = session.numbers(
        f"SELECT count(*), pg_table_size('{table}'), pg_relation_size('{index}') FROM {table}")
    row: Row = {
        "Data": data.title, "Tracks": int(tracks), "Table, MB": table_size / MB,
        "Index, MB": index_size / MB, "Build, s": build.seconds,
        "Scan, ms": 1000 * statistics.geometric_mean(reply.seconds for reply in scans),
        "Index, ms": 1000 * statistics.geometric_mean(reply.seconds for reply in searches),
        "Ratio": statistics.geometric_mean(ratios), "Least ratio": min(ratios),
        "Tracks measured": statistics.fmean(rows_measured(session, index, q) for q in queries)}
    session.run(f"DROP TABLE {table}")
    return row


def similar(lab: Lab) -> Iterator[Table]:
    rows = [compare(lab.session, data) for data in lab.geolife() or [roads_in_degrees(lab)]]
    yield Table(f"The ten tracks most like each of {EXAMPLES} examples.", rows)
