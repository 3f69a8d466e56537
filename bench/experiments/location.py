"""A location service: objects report their position, and clients ask where they are."""

import statistics
from collections.abc import Iterator
from dataclasses import dataclass

from bench.lab import Lab, WrongAnswer
from bench.results import Plot, Row, Table
from bench.session import pgbench

OBJECTS = 50_000
UPDATES = 25_000
ROUNDS = 20
QUERIES = 2_000
TURNS = 10
SIDE = 10_000


@dataclass(frozen=True)
class Contender:
    """How a point is stored, read back, and tested against a box."""

    table: str
    index: str
    stored: str = "{0}"
    point: str = "place"
    in_box: str = "place <@ {0}"


def irwi(table: str, buffered: str) -> Contender:
    return Contender(table, f"irwi (place) WITH (buffered = {buffered})",
                     "irwi_segment({0}, now(), {0}, now())", "irwi_end_point(place)",
                     "place && irwi_window({0})")


CONTENDERS = {"GiST": Contender("by_gist", "gist (place)"),
              "SP-GiST quadtree": Contender("by_quadtree", "spgist (place quad_point_ops)"),
              "SP-GiST k-d tree": Contender("by_kd_tree", "spgist (place kd_point_ops)"),
              "irwi": irwi("by_irwi", "off"), "irwi, buffered": irwi("by_buffered", "on")}


def loads(contender: Contender) -> dict[str, str]:
    """Each statement gives one integer that depends on its whole answer."""
    moved = contender.stored.format(f"{contender.point} + point(:dx, :dy)")
    in_box = contender.in_box.format("box(point(:x, :y), point(:x, :y) + point(200, 200))")
    digest = f"(({contender.point})[0] + ({contender.point})[1])::int8 AS answer"
    table = contender.table
    return {"Update": f"UPDATE {table} SET place = {moved} WHERE id = :id RETURNING {digest}",
            "Position": f"SELECT {digest} FROM {table} WHERE id = :id",
            "Range": f"SELECT coalesce(sum(id), 0) AS answer FROM {table} WHERE {in_box}",
            "Nearest": f"SELECT sum(id) AS answer FROM (SELECT id FROM {table}"
                       " ORDER BY place <-> point(:x, :y) LIMIT 10) near"}


def serve(statement: str, objects: int, count: int, seed: int) -> float:
    """Transactions a second. The last one leaves the sum of the answers in a table."""
    script = f"""
        \\set id random(1, {objects})
        \\set x random(0, {SIDE})
        \\set y random(0, {SIDE})
        \\set dx random(-50, 50)
        \\set dy random(-50, 50)
        {statement} \\gset
        \\set total :total + :answer
        \\set done :done + 1
        \\if :done = {count}
            UPDATE answers SET total = :total;
        \\endif
        """
    return pgbench(script, count, f"--random-seed={seed}", "-Dtotal=0", "-Ddone=0")


def measure(lab: Lab, load: str, objects: int, when: str) -> dict[str, float]:
    """Each contender's median rate. They take turns, as a machine's speed drifts."""
    count = lab.scaled(UPDATES) // TURNS if load == "Update" else min(QUERIES, objects // 10)
    rates: dict[str, list[float]] = {name: [] for name in CONTENDERS}
    for turn in range(TURNS):
        for name, contender in CONTENDERS.items():
            statement = loads(contender)[load]
            rates[name].append(serve(statement, objects, count, turn))
            if not lab.agrees(("location", load, when, turn), lab.session.value("TABLE answers")):
                raise WrongAnswer(f"{name}: {statement}")
    return {name: statistics.median(own) for name, own in rates.items()}


def fill(lab: Lab, contender: Contender, objects: int) -> None:
    table, run = contender.table, lab.session.run
    run("SELECT setseed(0.5)")
    run(f"CREATE TABLE {table} AS SELECT id, {contender.stored.format('p')} AS place FROM"
        f" (SELECT id, point(random() * {SIDE}, random() * {SIDE}) AS p"
        f" FROM generate_series(1, {objects}) id) start")
    run(f"ALTER TABLE {table} ADD PRIMARY KEY (id)")
    run(f"CREATE INDEX ON {table} USING {contender.index}")
    run(f"VACUUM ANALYZE {table}")


def wear(lab: Lab, contender: Contender, objects: int) -> None:
    """Moves every object again and again. VACUUM runs in the middle of each round."""
    moved = contender.stored.format(f"{contender.point} + point(id % 7 - 3, id % 5 - 2)")
    for _ in range(ROUNDS):
        for part in range(100):
            lab.session.run(f"UPDATE {contender.table} SET place = {moved}"
                            f" WHERE id > {objects * part // 100}"
                            f" AND id <= {objects * (part + 1) // 100}")
            if part == 49:
                lab.session.run(f"VACUUM {contender.table}")


def location(lab: Lab) -> Iterator[Table]:
    objects, contenders = lab.scaled(OBJECTS), CONTENDERS.values()
    lab.session.run("CREATE TABLE answers AS SELECT NULL::int8 AS total")
    for contender in contenders:
        fill(lab, contender, objects)
    columns = {load: measure(lab, load, objects, "at first") for load in loads(CONTENDERS["GiST"])}
    for contender in contenders:
        wear(lab, contender, objects)
    for load in "Range", "Nearest":
        columns[f"{load}, later"] = measure(lab, load, objects, "later")
    lab.session.run(f"DROP TABLE answers, {', '.join(each.table for each in contenders)}")
    rows: list[Row] = [{"Index": name, **{load: rates[name] for load, rates in columns.items()}}
                       for name in CONTENDERS]
    yield Table(f"{objects:,} objects, {lab.scaled(UPDATES):,} updates, and later {ROUNDS} more of"
                " each object. Transactions a second.", rows,
                Plot("Index", ["Update", "Position", "Range", "Nearest"]))
