"""What a region costs: in metres, with many rings, and when it comes from a joined row."""

import math
from collections.abc import Iterator

from bench.data.dataset import Dataset, create
from bench.lab import Lab, WrongAnswer
from bench.measure import built, prewarm
from bench.results import Row, Table
from bench.session import Session

METERS_A_DEGREE = 111_000
WALK_SIDE = 1000
REPEATS = 5


def best(session: Session, query: str) -> tuple[int, float]:
    """The count that a query returns, and its least time in milliseconds."""
    replies = [session.run(query) for _ in range(REPEATS)]
    return int(replies[0].rows[0][0]), 1000 * min(reply.seconds for reply in replies)


def on_the_equator(lab: Lab, degrees: float) -> Dataset:
    """Random-Walk around (0, 0), where a circle in degrees is nearly one in metres."""
    def placed(end: str) -> str:
        return (f"(irwi_{end}_point(segment) / point({WALK_SIDE}, 0) - point(0.5, 0.5))"
                f" * point({degrees}, 0), irwi_{end}_time(segment)")

    walk = lab.walk()
    return lab.once(("equator", degrees), lambda: create(
        lab.session, walk.title, f"equator_{round(degrees * 100)}",
        f"SELECT trajectory_id, ordinal, irwi_segment({placed('start')}, {placed('end')}), label"
        f" FROM {walk.table}"))


def near_and_circle(session: Session, table: str, meters: float) -> Iterator[Row]:
    overlaps = f"SELECT count(*) FROM {table} WHERE segment && irwi_window({{0}})"
    forms = {"index": overlaps, "no index": f"{overlaps} IS TRUE",
             "two steps": f"SELECT count(*) FROM irwi_sequential_query('{table}',"
                          " irwi_step({0}, labels => '{{l1}}'), irwi_step({0}))"}
    for name, form in forms.items():
        in_circle, planar = best(
            session, form.format(f"circle(point(0, 0), {meters / METERS_A_DEGREE})"))
        in_near, metric = best(session, form.format(f"irwi_near(point(0, 0), {meters})"))
        if not math.isclose(in_near, in_circle, rel_tol=0.05, abs_tol=5):
            raise WrongAnswer(f"{in_near} near and {in_circle} in the circle of {meters} m")
        yield {"Radius, m": round(meters), "Query": name, "Found": in_near, "Circle, ms": planar,
               "irwi_near, ms": metric, "Ratio": metric / planar}


def near(lab: Lab) -> Iterator[Table]:
    rows: list[Row] = []
    for degrees in 0.1, 30:
        data = on_the_equator(lab, degrees)
        with built(lab.session, data):
            prewarm(lab.session, data.table)
            for share in 0.02, 0.4:
                rows += near_and_circle(lab.session, data.table, share * degrees * METERS_A_DEGREE)
    yield Table(f"Random-Walk on the equator, {lab.walk().units:,} units.", rows)


def squares(side: int) -> str:
    """The rings of side * side squares that cover a quarter of the walk."""
    return f"""
        SELECT format('(%1$s %2$s,%3$s %2$s,%3$s %4$s,%1$s %4$s,%1$s %2$s)',
                      x * step, y * step, (x + 0.5) * step, (y + 0.5) * step) AS ring
        FROM generate_series(0, {side - 1}) x, generate_series(0, {side - 1}) y,
             float8({WALK_SIDE / side}) step"""


def comb(side: int) -> str:
    """One ring that runs round the squares' rows, with as many vertices and as long a boundary."""
    return f"""
        SELECT format('POLYGON((-9 0,%s,-9 {WALK_SIDE},-9 0))', string_agg(format('%s %s',
                   (CASE y % 2 WHEN 0 THEN i ELSE {2 * side - 1} - i END) * step / 2,
                   y * step / 2), ',' ORDER BY y, i))
        FROM generate_series(0, {2 * side - 1}) y, generate_series(0, {2 * side - 1}) i,
             float8({WALK_SIDE / side}) step"""


def rings(lab: Lab) -> Iterator[Table]:
    data, rows = lab.walk(100_000), []
    shell = f"(-9 -9,{WALK_SIDE} -9,{WALK_SIDE} {WALK_SIDE},-9 {WALK_SIDE},-9 -9)"
    query = (f"SELECT count(*) FROM {data.table}"
             " WHERE segment && (SELECT irwi_window(region) FROM zone)")
    with built(lab.session, data):
        for side in 16, 50, 158:
            shapes = {
                "One ring": comb(side),
                "Parts": "SELECT format('MULTIPOLYGON((%s))', string_agg(ring, '),('))"
                         f" FROM ({squares(side)}) s",
                "Holes": f"SELECT format('POLYGON({shell},%s)', string_agg(ring, ','))"
                         f" FROM ({squares(side)}) s"}
            row: Row = {"Vertices": 4 * side * side}
            for name, text in shapes.items():
                lab.session.run(f"CREATE TABLE zone AS SELECT ({text})::irwi_region AS region")
                _, row[name] = best(lab.session, query)
                lab.session.run("DROP TABLE zone")
            rows.append(row)
    yield Table(f"{data.title}, {data.units:,} units. Queries in ms.", rows)


def joined_regions(lab: Lab) -> Iterator[Table]:
    data = lab.walk(100_000)
    lab.session.run("CREATE TABLE zones AS"
                    " SELECT shape, shape::irwi_region AS region, irwi_window(shape) AS made"
                    " FROM polygon(10000, circle '<(500,500),400>') shape")
    windows = {"made once": "(SELECT irwi_window(region) FROM zones)", "a stored window": "made",
               "a stored region": "irwi_window(region)", "a polygon": "irwi_window(shape)",
               "a period for each row": "irwi_window(region, irwi_period(segment))"}
    rows: list[Row] = []
    for name, window in windows.items():
        count, time = best(
            lab.session, f"SELECT count(*) FROM zones, {data.table} WHERE NOT segment && {window}")
        if not lab.agrees("joined_regions", count):
            raise WrongAnswer(f"joined_regions: {name}")
        rows.append({"Window": name, "Time, ms": time})
    lab.session.run("DROP TABLE zones")
    yield Table(f"{data.units:,} units, each tested against a zone of 10,000 vertices.", rows)
