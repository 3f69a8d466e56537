"""Sequences with nothing of their table in the server's or the operating system's cache."""

import statistics
from collections.abc import Callable, Iterator
from typing import NamedTuple

from bench import caches
from bench.data.dataset import Dataset
from bench.data.queries import Query
from bench.lab import Lab
from bench.measure import MB, built, built_whole, matching
from bench.results import Row, Table
from bench.session import SqlError

# Each takes the rival several cold runs of seconds.
SEQUENCES = 4

# Seconds, for a form that has none to beat.
PATIENCE = 3600


class Run(NamedTuple):
    seconds: float
    bytes_read: int


def run_cold(lab: Lab, data: Dataset, table: str, query: Query, sql: str,
             limit: float) -> Run | None:
    """Planning it beforehand loads the libraries and the catalogs, which are no part of this."""
    session = lab.session
    caches.restart(session)
    session.run(f"EXPLAIN {sql}")
    caches.evict(session, table)
    before = caches.bytes_read(session)
    reply = session.run_within(sql, limit)
    if reply is None:
        return None
    lab.check(data, query, reply)
    return Run(reply.seconds, caches.bytes_read(session) - before)


def best_run(lab: Lab, data: Dataset, table: str, query: Query, forms: list[str]) -> Run:
    best = Run(PATIENCE, 0)
    for sql in forms:
        best = min(best, run_cold(lab, data, table, query, sql, best.seconds) or best)
    if best.bytes_read == 0:
        raise SqlError("nothing was read from storage; TMPDIR must be on a disk")
    return best


def measure(lab: Lab, data: Dataset, table: str, forms: Callable[[Query], list[str]]) -> list[Run]:
    return [best_run(lab, data, table, query, forms(query))
            for query in lab.queries(data) if query.kind == "sequence" and query.number < SEQUENCES]


def summary(runs: list[Run]) -> Row:
    return {"Time, ms": 1000 * statistics.geometric_mean(run.seconds for run in runs),
            "Read, MB": statistics.geometric_mean(run.bytes_read for run in runs) / MB}


def lead(ours: list[Run], theirs: list[Run]) -> Row:
    ratios = [their.seconds / our.seconds for our, their in zip(ours, theirs)]
    return {"PostGIS over it": statistics.geometric_mean(ratios), "At worst": min(ratios)}


def compare(lab: Lab, data: Dataset) -> list[Row]:
    with built(lab.session, data) as index:
        units = measure(lab, data, data.table, lambda query: [index.sql(query)])
    with built_whole(lab.session, data) as index:
        trips = measure(lab, data, index.data.table, lambda query: [matching(index.data, query)])
    rival = lab.postgis(data)
    theirs = measure(lab, data, rival.table, rival.forms)
    return [{"Contender": "irwi, units", **summary(units), **lead(units, theirs)},
            {"Contender": "irwi, whole trajectories", **summary(trips), **lead(trips, theirs)},
            {"Contender": "PostGIS", **summary(theirs)}]


def cold(lab: Lab) -> Iterator[Table]:
    for data in [lab.walk(), *lab.geolife()]:
        yield Table(f"{data.title}, {data.units:,} units.", compare(lab, data))
