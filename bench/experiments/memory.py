"""Private memory of builds and queries. Each figure comes from a backend of its own."""

import time
from collections.abc import Iterator

from bench.data import walk
from bench.data.dataset import Dataset
from bench.lab import Lab, WrongAnswer
from bench.measure import BULK_METHODS, PeakMemory, built
from bench.results import Plot, Row, Table
from bench.session import Session

LARGE = 10_000_000
LIMITED = "`maintenance_work_mem = 64MB`"


def limited_build(data: Dataset, method: str) -> tuple[float, float]:
    """Seconds and megabytes."""
    with Session(maintenance_work_mem="64MB") as session, PeakMemory(session) as peak:
        with built(session, data, f"build = {method}") as index:
            return index.seconds, peak.megabytes


def every_method(data: Dataset, about: str) -> Table:
    rows: list[Row] = []
    for method in BULK_METHODS:
        seconds, megabytes = limited_build(data, method)
        rows.append({"Method": method, "Peak, MB": megabytes, "Build, s": seconds,
                     "µs a unit": 1e6 * seconds / data.units})
    return Table(f"{data.title}, {data.units:,} units{about}, {LIMITED}.", rows)


def build_memory(lab: Lab) -> Iterator[Table]:
    sizes = [lab.walk(LARGE // 40), lab.walk(LARGE // 10), lab.walk(LARGE)]
    tables = [every_method(data, "") for data in sizes]
    yield Table(f"Random-Walk, {LIMITED}.",
                [{"Method": method, "Units": data.units, **table.rows[number]}
                 for number, method in enumerate(BULK_METHODS)
                 for data, table in zip(sizes, tables)],
                Plot("Units", ["Peak, MB", "µs a unit"], "Method"))
    yield every_method(lab.walk(LARGE // 10, 100_000), " with labels drawn from 100,000")


def build_memory_large(lab: Lab) -> Iterator[Table]:
    yield every_method(lab.walk(5 * LARGE), "")


def limited_query(sql: str, expected: int) -> Row:
    with Session(work_mem="4MB") as session:
        with PeakMemory(session) as peak:
            reply = session.run(sql)
        if int(reply.rows[0][0]) != expected:
            raise WrongAnswer(f"{reply.rows[0][0]} rows instead of {expected}: {sql}")
        delays = []
        for share in 0.1, 0.5:
            timeout, start = max(0.001, round(share * reply.seconds, 3)), time.monotonic()
            session.run_within(sql, timeout)
            delays.append(time.monotonic() - start - timeout)
    return {"Rows": expected, "Peak, MB": peak.megabytes, "Time, s": reply.seconds,
            "Timeout late by, ms": 1000 * max(delays)}


def query_memory(lab: Lab) -> Iterator[Table]:
    """Every unit lasts some time, so every trajectory matches two steps that restrict nothing."""
    data = lab.walk(LARGE)
    walks = int(lab.session.value(f"SELECT max(trajectory_id) FROM {data.table}"))
    shapes = {"many": ("trajectory_id", walks), "one": ("(trajectory_id * 0)", 1),
              "one a unit": (f"(trajectory_id * {walk.LONGEST} + ordinal)", data.units)}
    rows: list[Row] = []
    for shape, (id_column, trajectories) in shapes.items():
        with built(lab.session, data, columns=f"segment, label, {id_column}") as index:
            for name, function, steps, expected in (
                    ("two steps", "query", "irwi_step(), irwi_step()", trajectories),
                    ("`within`", "query", "irwi_step(), irwi_step(within => '1 min')",
                     trajectories),
                    ("`irwi_sequential_units`", "units", "irwi_step()", data.units)):
                sql = f"SELECT count(*) FROM irwi_sequential_{function}('{index.name}', {steps})"
                rows.append({"Trajectories": shape, "Query": name, **limited_query(sql, expected)})
    yield Table(f"Each step matches all {data.units:,} units, `work_mem = 4MB`.", rows)
