"""irwi beside other ways to answer the same queries."""

from collections.abc import Iterator

from bench.data.dataset import Dataset, whole
from bench.data.queries import Query, row_counts
from bench.lab import Lab
from bench.measure import (built, built_whole, by_kind, index_times, matching, prewarm,
                           query_times)
from bench.results import Row, Table, ratio
from bench.rivals import mobilitydb
from bench.rivals.mobilitydb import MobilityDB
from bench.rivals.postgis import PostGIS
from bench.session import Reply


def run_rival(lab: Lab, data: Dataset, rival: PostGIS | MobilityDB,
              ours: dict[Query, float]) -> tuple[Row, str]:
    """Its figures, and a remark on them. Only PostGIS holds all the units and must agree."""
    complete = isinstance(rival, PostGIS)
    queries = [query for query in ours if complete or not query.counts_rows]
    differing = set()

    def note(data: Dataset, query: Query, reply: Reply) -> None:
        if not lab.same_answer(data, query, reply):
            differing.add(query)

    prewarm(lab.session, rival.table)
    times = query_times(lab, data, queries, rival.forms, lab.check if complete else note)
    closest = min(times[query] / ours[query] for query in queries)
    return ({**rival.cost, **by_kind(times)},
            f" {rival.name} gives the same answer to {len(queries) - len(differing)} of"
            f" {len(queries)} queries, and at best takes {closest:.2f} times irwi's time.")


def rivals_on(lab: Lab, data: Dataset) -> Iterator[PostGIS | MobilityDB]:
    yield lab.postgis(data)
    if mobilitydb.is_installed(lab.session):
        yield MobilityDB(lab.session, data)
        lab.session.run(f"DROP TABLE {MobilityDB.table}")


def without_index(lab: Lab, data: Dataset) -> Row:
    trips = whole(lab.session, data)
    prewarm(lab.session, trips.table)
    times = query_times(lab, trips, lab.queries(data), lambda query: [matching(trips, query)])
    lab.session.run(f"DROP TABLE {trips.table}")
    return {**by_kind(times)}


def rivals(lab: Lab) -> Iterator[Table]:
    for data in lab.every_kind():
        queries = lab.queries(data)
        with built(lab.session, data) as index:
            times = index_times(lab, index, queries + row_counts(queries))
        ours: Row = {**index.cost(), **by_kind(times)}
        scan = without_index(lab, data)
        rows: list[Row] = [{"Contender": "irwi", **ours},
                           {"Contender": "`@@` without an index", **scan},
                           {"Contender": "That over irwi", **ratio(scan, ours)}]
        caption = f"{data.title}, {data.units:,} units. Queries in ms."
        for other in rivals_on(lab, data):
            theirs, remark = run_rival(lab, data, other, times)
            rows += [{"Contender": other.name, **theirs},
                     {"Contender": f"{other.name} over irwi", **ratio(theirs, ours)}]
            caption += remark
        yield Table(caption, rows)


def trajectories(lab: Lab) -> Iterator[Table]:
    """A row per trajectory and @@, beside a row per unit and irwi_sequential_query."""
    for data in lab.every_kind():
        queries = lab.queries(data)
        with built(lab.session, data) as index:
            by_unit: Row = {**index.cost(), **by_kind(index_times(lab, index, queries))}
        with built_whole(lab.session, data) as index:
            prewarm(lab.session, index.data.table)
            times = query_times(lab, data, queries, lambda query: [matching(index.data, query)])
        yield Table(f"{data.title}, {data.units:,} units. Queries in ms.",
                    [{"Query": "`irwi_sequential_query`", **by_unit},
                     {"Query": "`@@`", **index.cost(), **by_kind(times)}])
