"""The default build when the data is less kind, or there is more of it."""

from collections.abc import Iterator

from bench.lab import Lab
from bench.measure import built, by_kind, index_times, pages_read, prewarm
from bench.results import Row, Table, ratio
from bench.session import Session


def disorder(lab: Lab) -> Iterator[Table]:
    for data in lab.walk(), *(lab.geolife() or [lab.roads()]):
        figures: dict[str, Row] = {}
        for name, variant in (("by trajectory", data), ("time order", lab.in_time_order(data)),
                              ("random ids", lab.with_random_ids(data))):
            prewarm(lab.session, variant.table)
            with built(lab.session, variant) as index:
                times = index_times(lab, index, lab.queries(data))
            figures[name] = {**index.cost(), **by_kind(times)}
        for name in "time order", "random ids":
            figures[f"{name}, ratio"] = ratio(figures[name], figures["by trajectory"])
        yield Table(f"{data.title}, {data.units:,} units. Queries in ms.",
                    [{"Rows": name, **row} for name, row in figures.items()])


def tenfold(lab: Lab) -> Iterator[Table]:
    """The larger walk lasts ten times as long, and gets the queries of the smaller."""
    queries = [query for query in lab.queries(lab.walk()) if query.kind == "small"]
    rows: list[Row] = []
    for data in lab.walk(), lab.walk(10_000_000):
        with built(lab.session, data) as index:
            rows.append({"Units": data.units,
                         "Pages read": pages_read(lab, index, queries)["small"],
                         "Time, ms": by_kind(index_times(lab, index, queries))["small"]})
    yield Table("Small queries on Random-Walk.",
                [*rows, {**ratio(rows[1], rows[0]), "Units": "ratio"}])


def parallel(lab: Lab) -> Iterator[Table]:
    data = lab.walk(10_000_000)
    queries = [query for query in lab.queries(lab.walk()) if query.kind == "small"]
    seconds = []
    for workers in 0, 1:
        with (Session(max_parallel_maintenance_workers=workers) as session,
              built(session, data) as index):
            pages_read(lab, index, queries)
            seconds.append(index.seconds)
    yield Table(f"{data.title}, {data.units:,} units.",
                [{"Workers added": workers, "Build, s": time, "Speed-up": seconds[0] / time}
                 for workers, time in enumerate(seconds)])
