"""irwi beside other ways to answer the same queries."""

from collections.abc import Iterator

from bench.data.dataset import Dataset, whole
from bench.data.queries import Query, row_counts
from bench.lab import Lab
from bench.measure import built, by_kind, index_times, prewarm, query_times
from bench.results import Row, Table, ratio
from bench.rivals import mobilitydb
from bench.rivals.mobilitydb import MobilityDB
from bench.rivals.postgis import PostGIS
from bench.session import Reply


def index_rival(lab: Lab, data: Dataset, rival: PostGIS | MobilityDB) -> Row:
    """The cost is that of the GiST alone."""
    run = lab.session.run
    seconds = run(f"CREATE INDEX rival ON {rival.table} USING gist ({rival.gist_column})").seconds
    for columns in rival.btrees:
        run(f"CREATE INDEX ON {rival.table} ({columns})")
    run(f"VACUUM ANALYZE {rival.table}")
    prewarm(lab.session, rival.table)
    size, = lab.session.numbers("SELECT pg_relation_size('rival')")
    return {"Build, s": seconds, "Bytes a unit": size / data.units}


def run_rival(lab: Lab, data: Dataset, rival: PostGIS | MobilityDB,
              ours: dict[Query, float]) -> tuple[Row, str]:
    """Its figures, and a remark on them. Only PostGIS holds all the units and must agree."""
    complete = isinstance(rival, PostGIS)
    queries = [query for query in ours if complete or not query.counts_rows]
    differing = set()

    def note(data: Dataset, query: Query, reply: Reply) -> None:
        if not lab.same_answer(data, query, reply):
            differing.add(query)

    try:
        cost = index_rival(lab, data, rival)
        times = query_times(lab, data, queries, rival.forms, lab.check if complete else note)
    finally:
        lab.session.run(f"DROP TABLE {rival.table}")
    closest = min(times[query] / ours[query] for query in queries)
    return ({**cost, **by_kind(times)},
            f" {rival.name} gives the same answer to {len(queries) - len(differing)} of"
            f" {len(queries)} queries, and at best takes {closest:.2f} times irwi's time.")


def rivals(lab: Lab) -> Iterator[Table]:
    others: list[type[PostGIS | MobilityDB]] = [PostGIS]
    if mobilitydb.is_installed(lab.session):
        others.append(MobilityDB)
    for data in lab.every_kind():
        queries = lab.queries(data)
        with built(lab.session, data) as index:
            times = index_times(lab, index, queries + row_counts(queries))
        ours: Row = {**index.cost(), **by_kind(times)}
        rows: list[Row] = [{"Contender": "irwi", **ours}]
        caption = f"{data.title}, {data.units:,} units. Queries in ms."
        for other in others:
            theirs, remark = run_rival(lab, data, other(lab.session, data), times)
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
        trips = whole(lab.session, data)
        with built(lab.session, trips, columns="trip") as index:
            prewarm(lab.session, trips.table)
            times = query_times(lab, trips, queries, lambda query: [
                f"SELECT trajectory_id FROM {trips.table}"
                f" WHERE trip @@ ARRAY[{query.steps_sql()}]"])
        lab.session.run(f"DROP TABLE {trips.table}")
        yield Table(f"{data.title}, {data.units:,} units. Queries in ms.",
                    [{"Query": "`irwi_sequential_query`", **by_unit},
                     {"Query": "`@@`", **index.cost(), **by_kind(times)}])
