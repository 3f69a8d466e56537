"""Half a billion units as whole trajectories, on a server with far less in its buffers."""

import random
import statistics
from collections.abc import Iterator
from pathlib import Path

from bench import caches
from bench.data import trips
from bench.data.queries import Range, Step
from bench.data.walk import UNITS_PER_SECOND
from bench.lab import Lab, WrongAnswer
from bench.results import Row, Table, ratio
from bench.session import Session

SIZES = (5_000_000, 50_000_000, 500_000_000)
QUERIES = 40


def small_steps(units: int) -> list[Step]:
    """As large as Random-Walk's small queries, and in the middle half of the table's time."""
    rng, seconds, side = random.Random(1), units // UNITS_PER_SECOND, trips.SIDE // 5
    steps = []
    for number in range(QUERIES):
        x, y = (trips.ORIGIN + rng.uniform(0, trips.SIDE - side) for _ in "xy")
        start = trips.MIDDLE + rng.randint(-seconds // 4, seconds // 4)
        labels = (f"l{rng.randrange(trips.LABELS)}",) if number % 2 == 1 else ()
        steps.append(Step((Range(x, x + side), Range(y, y + side)),
                          Range(start, start + round(0.07 * seconds)), labels))
    return steps


def processor_seconds(session: Session) -> float:
    """What the backend has used so far, in the kernel too."""
    schedule = Path("/proc", session.value("SELECT pg_backend_pid()"), "schedstat")
    return int(schedule.read_text().split()[0]) / 1e9


def check_answers(lab: Lab, table: str, steps: list[Step]) -> None:
    for step in steps:
        found = lab.session.run(f"SELECT id FROM {table} WHERE trip @@ {step.sql()} ORDER BY id")
        if not lab.agrees(("huge", step), found.rows):
            raise WrongAnswer(f"{table}: {step.sql()}")


def pages_read(session: Session, index: str, steps: list[Step]) -> float:
    return statistics.geometric_mean(
        float(session.value(f"SELECT sum(pages_read) FROM irwi_explain('{index}', {step.sql()})"))
        for step in steps)


def measure(lab: Lab, data: trips.Trips, steps: list[Step]) -> Row:
    session, index = lab.session, f"{data.table}_irwi"
    before = processor_seconds(session)
    seconds = session.run(f"CREATE INDEX {index} ON {data.table} USING irwi (trip)").seconds
    processor = processor_seconds(session) - before
    check_answers(lab, data.table, steps)
    return {"Units": data.units,
            "Index, MB": float(session.value(f"SELECT pg_relation_size('{index}')")) / 2**20,
            "Build, s": seconds, "Build, CPU s": processor,
            "CPU ns a unit": 1e9 * processor / data.units,
            "Pages read": pages_read(session, index, steps)}


def huge(lab: Lab) -> Iterator[Table]:
    """All sizes must give the answers that the smallest gives without an index."""
    lab.session.run("ALTER SYSTEM SET shared_buffers = '1GB'")
    caches.restart(lab.session)
    lab.session.run("ALTER SYSTEM RESET shared_buffers")
    steps = small_steps(lab.scaled(SIZES[0]))
    rows: list[Row] = []
    for size in SIZES:
        data = trips.generate(lab.session, lab.scaled(size))
        if not rows:
            check_answers(lab, data.table, steps)
        rows.append(measure(lab, data, steps))
        lab.session.run(f"DROP TABLE {data.table}")
    yield Table("Whole trajectories at one density. Pages are those of the same small queries.",
                [*rows, {**ratio(rows[-1], rows[0]), "Units": "ratio"}])
