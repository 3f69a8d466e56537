"""A location service: objects report their position, and clients ask where they are."""

import re
import subprocess
from collections.abc import Iterator
from dataclasses import dataclass

from bench.lab import Lab, WrongAnswer
from bench.results import Plot, Row, Table
from bench.session import SqlError

OBJECTS = 50_000
UPDATES = 25_000
ROUNDS = 20
QUERIES = 2_000
SIDE = 10_000


@dataclass(frozen=True)
class Contender:
    """How a point is stored, read back, and tested against a box."""

    index: str
    stored: str = "{0}"
    point: str = "place"
    in_box: str = "place <@ {0}"


def irwi(options: str) -> Contender:
    return Contender(f"irwi (place) WITH ({options})", "irwi_segment({0}, now(), {0}, now())",
                     "irwi_end_point(place)", "place && irwi_window({0})")


CONTENDERS = {"GiST": Contender("gist (place)"),
              "SP-GiST quadtree": Contender("spgist (place quad_point_ops)"),
              "SP-GiST k-d tree": Contender("spgist (place kd_point_ops)"),
              "irwi": irwi("buffered = off"), "irwi, buffered": irwi("buffered = on")}


def loads(contender: Contender) -> dict[str, str]:
    """Each statement gives one integer that depends on its whole answer."""
    moved = contender.stored.format(f"{contender.point} + point(:dx, :dy)")
    in_box = contender.in_box.format("box(point(:x, :y), point(:x, :y) + point(200, 200))")
    digest = f"(({contender.point})[0] + ({contender.point})[1])::int8 AS answer"
    return {"Update": f"UPDATE objects SET place = {moved} WHERE id = :id RETURNING {digest}",
            "Position": f"SELECT {digest} FROM objects WHERE id = :id",
            "Range": f"SELECT coalesce(sum(id), 0) AS answer FROM objects WHERE {in_box}",
            "Nearest": "SELECT sum(id) AS answer FROM"
                       " (SELECT id FROM objects ORDER BY place <-> point(:x, :y) LIMIT 10) near"}


def pgbench(statement: str, objects: int, count: int) -> float:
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
    done = subprocess.run(["pgbench", "-n", "-M", "prepared", "--random-seed=1", f"-t{count}",
                           "-Dtotal=0", "-Ddone=0", "-f-"],
                          input=script, text=True, capture_output=True, check=False)
    rate = re.search(r"tps = ([\d.]+)", done.stdout)
    if done.returncode != 0 or not rate:
        raise SqlError(done.stderr)
    return float(rate[1])


def measure(lab: Lab, name: str, load: str, objects: int, when: str) -> float:
    statement = loads(CONTENDERS[name])[load]
    count = lab.scaled(UPDATES) if load == "Update" else min(QUERIES, objects // 10)
    rate = pgbench(statement, objects, count)
    if not lab.agrees(("location", load, when), lab.session.value("TABLE answers")):
        raise WrongAnswer(f"{name}: {statement}")
    return rate


def wear(lab: Lab, contender: Contender, objects: int) -> None:
    """Moves every object again and again. VACUUM runs in the middle of each round."""
    moved = contender.stored.format(f"{contender.point} + point(id % 7 - 3, id % 5 - 2)")
    for _ in range(ROUNDS):
        for part in range(100):
            lab.session.run(f"UPDATE objects SET place = {moved} WHERE id > {objects * part // 100}"
                            f" AND id <= {objects * (part + 1) // 100}")
            if part == 49:
                lab.session.run("VACUUM objects")


def serve(lab: Lab, name: str, objects: int) -> Row:
    contender, run = CONTENDERS[name], lab.session.run
    run("DROP TABLE IF EXISTS objects, answers")
    run("CREATE TABLE answers AS SELECT NULL::int8 AS total")
    run("SELECT setseed(0.5)")
    run(f"CREATE TABLE objects AS SELECT id, {contender.stored.format('p')} AS place FROM"
        f" (SELECT id, point(random() * {SIDE}, random() * {SIDE}) AS p"
        f" FROM generate_series(1, {objects}) id) start")
    run("ALTER TABLE objects ADD PRIMARY KEY (id)")
    run(f"CREATE INDEX ON objects USING {contender.index}")
    run("VACUUM ANALYZE objects")
    row: Row = {"Index": name}
    for load in loads(contender):
        row[load] = measure(lab, name, load, objects, "at first")
    wear(lab, contender, objects)
    for load in "Range", "Nearest":
        row[f"{load}, later"] = measure(lab, name, load, objects, "later")
    return row


def location(lab: Lab) -> Iterator[Table]:
    objects = lab.scaled(OBJECTS)
    yield Table(f"{objects:,} objects, {lab.scaled(UPDATES):,} updates, and later {ROUNDS} more of"
                " each object. Transactions a second.",
                [serve(lab, name, objects) for name in CONTENDERS],
                Plot("Index", ["Update", "Position", "Range", "Nearest"]))
