"""Whether the planner, left to its default settings, picks a plan that is nearly the best."""

import json
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from bench.lab import Lab, WrongAnswer
from bench.measure import REPEATS, prewarm
from bench.results import Row, Table
from bench.session import Cancelled, Session

# What scripts/bench has tuned goes back to what PostgreSQL ships with.
DEFAULTS = {"work_mem": "4MB", "random_page_cost": "4", "jit": "on",
            "max_parallel_workers_per_gather": "2"}

# Each rival plan is the planner's best without some kinds of node.
SCANS = [(), ("seqscan",), ("indexscan", "bitmapscan"), ("seqscan", "bitmapscan"),
         ("seqscan", "indexscan")]
JOINS = [(), ("nestloop",), ("hashjoin", "mergejoin")]
OTHERS = ["SET LOCAL jit = off",
          "SET LOCAL jit = off\\; SET LOCAL max_parallel_workers_per_gather = 0"]

# A quick plan is repeated for this long, so that one stall of the machine does not decide.
LEAST_SECONDS = 0.1

# Trajectories, and the units of each.
SIZES = {"trips": (50_000, 100), "voyages": (1_000, 3_000), "walks": (50_000, 20)}

WALK = "irwi_step(labels => '{walk}')"
BUS = "irwi_step(labels => '{bus}')"
FERRY = "irwi_step(labels => '{ferry}')"
CHANGE = f"ARRAY[{WALK}, irwi_step(labels => '{{bus}}', within => '1 min')]"
SMALL = "box '(50,50),(51,51)'"
LARGE = "box '(0,0),(90,90)'"
HOUR = "'[2024-01-10 12:00Z,2024-01-10 13:00Z]'"
ZONE = "irwi_step(zones.region)"


def trajectory_queries(table: str) -> dict[str, str]:
    count = f"SELECT count(*) FROM {table} t WHERE"
    return {
        "small box": f"{count} trip @@ irwi_step({SMALL})",
        "large box": f"{count} trip && irwi_window({LARGE})",
        "an hour": f"{count} trip && irwi_window(during => {HOUR})",
        "rare label": f"{count} trip @@ {FERRY}",
        "common labels in turn": f"{count} trip @@ {CHANGE}",
        "box, then label": f"{count} trip @@ ARRAY[irwi_step({SMALL}), {BUS}]",
        "a stay in a box": f"{count} trip @@ irwi_step({SMALL}, lasting => '2 min')",
        "starts in a large box": f"{count} trip @@ irwi_step({LARGE}, at_start => true)",
        "left and came back": f"{count} trip @@ ARRAY[irwi_step({SMALL}),"
                              f" irwi_step(outside => {SMALL}), irwi_step({SMALL})]",
        "one owner, broad steps": f"{count} owner = 7 AND trip @@ {CHANGE}",
        "most owners, small box": f"{count} owner > 7 AND trip @@ irwi_step({SMALL})",
        "small box and broad steps": f"{count} trip @@ irwi_step({SMALL}) AND trip @@ {CHANGE}",
        "rare label or small box": f"{count} trip @@ {FERRY} OR trip @@ irwi_step({SMALL})",
        "not": f"{count} NOT trip @@ {BUS}",
        "first ten, broad": f"SELECT count(*) FROM (SELECT FROM {table}"
                            f" WHERE trip @@ {CHANGE} LIMIT 10) v",
        "first ten by id, broad": f"SELECT id FROM {table} WHERE trip @@ {WALK}"
                                  " ORDER BY id LIMIT 10",
        "first ten by id, rare": f"SELECT id FROM {table} WHERE trip @@ {FERRY}"
                                 " ORDER BY id LIMIT 10",
        "nearest five": f"SELECT id FROM {table} ORDER BY trip <-> point(5, 5) LIMIT 5",
        "nearest five, broad": f"SELECT id FROM {table} WHERE trip @@ {CHANGE}"
                               " ORDER BY trip <-> point(5, 5) LIMIT 5",
        "nearest five, rare": f"SELECT id FROM {table} WHERE trip @@ {FERRY}"
                              " ORDER BY trip <-> point(5, 5) LIMIT 5",
        "zones": f"SELECT count(*) FROM zones JOIN {table} ON trip @@ {ZONE}",
        "zones of the same owner": f"SELECT count(*) FROM zones JOIN {table} USING (owner)"
                                   f" WHERE trip @@ {ZONE}",
        "zones with any": "SELECT count(*) FROM zones"
                          f" WHERE EXISTS (SELECT FROM {table} WHERE trip @@ {ZONE})",
        "for each owner": f"SELECT sum(({count} owner = o AND trip @@ {CHANGE}))"
                          " FROM generate_series(1, 10) o",
    }


def unit_queries() -> dict[str, str]:
    count = "SELECT count(*) FROM units WHERE"
    join = "SELECT count(*), max(irwi_end_time(segment)) FROM walkers JOIN units USING (id) WHERE"
    found = "SELECT count(*), max(n) FROM walkers JOIN irwi_sequential_query('units', {})" \
            " ON id = trajectory_id"
    return {
        "small box": f"{count} segment && irwi_window({SMALL})",
        "large box": f"SELECT max(ordinal) FROM units WHERE segment && irwi_window({LARGE})",
        "rare label": f"{count} label = 'ferry'",
        "one id": f"{count} id = hashint8extended(777, 0)",
        "one id, large box": f"{count} id = hashint8extended(777, 0)"
                             f" AND segment && irwi_window({LARGE})",
        "200 ids": f"{join} n <= 200",
        "2,000 ids": f"{join} n <= 2000",
        "most ids, small box": f"{join} n > 7 AND segment && irwi_window({SMALL})",
        "zones": "SELECT count(*) FROM zones JOIN units ON segment && irwi_window(region)",
        "nearest": "SELECT segment <-> point(5, 5) FROM units ORDER BY 1 LIMIT 10",
        "few matches, joined": found.format(f"irwi_step({SMALL}, {HOUR}), {BUS}"),
        "many matches, joined": found.format(f"{WALK}, {BUS}"),
    }


def load_trajectories(session: Session, table: str, count: int, units: int) -> None:
    """Spread over a square of 100 and five weeks. One in 500 takes the ferry."""
    session.run(f"""
        CREATE UNLOGGED TABLE {table} AS
        SELECT id, id % {max(count // 50, 10) if units <= 100 else count // 2} AS owner,
               (SELECT irwi_trajectory_agg(
                           point(x + dx * i + random() / 10, y + dy * i + random() / 10),
                           t + i * interval '10 s',
                           CASE WHEN id % 500 = 3 AND i < 5 THEN 'ferry'
                                WHEN i / 10 % 2 = 0 THEN 'walk' ELSE 'bus' END)
                FROM generate_series(0, {units}) i) AS trip
        FROM (SELECT id, random() * 100 AS x, random() * 100 AS y,
                     (random() - 0.5) / sqrt({units}) AS dx, (random() - 0.5) / sqrt({units}) AS dy,
                     timestamptz '2024-01-01Z' + interval '35 days' * id / {count} AS t
              FROM generate_series(1, {count}) id) starts""")


def load(lab: Lab) -> None:
    session = lab.session
    session.run("SELECT setseed(0.5)")
    for table, (count, units) in SIZES.items():
        load_trajectories(session, table, max(round(count * lab.scale), 20), units)
    for table in "trips", "voyages":
        session.run(f"ALTER TABLE {table} ADD PRIMARY KEY (id)\\; CREATE INDEX ON {table} (owner)"
                    f"\\; CREATE INDEX {table}_irwi ON {table} USING irwi (trip)")
    session.run("""
        CREATE UNLOGGED TABLE walkers AS SELECT hashint8extended(id, 0) AS id, id AS n FROM walks\\;
        ALTER TABLE walkers ADD PRIMARY KEY (id)\\;
        CREATE UNLOGGED TABLE units AS
        SELECT hashint8extended(id, 0) AS id, ordinal, segment, label
        FROM walks, irwi_units(trip) WITH ORDINALITY u (segment, label, ordinal)
        ORDER BY irwi_start_time(segment)\\;
        CREATE INDEX ON units (id)\\;
        CREATE INDEX units_irwi ON units USING irwi (segment, label, id)\\;
        CREATE UNLOGGED TABLE zones AS
        SELECT owner, irwi_region(polygon(64, circle(point(random() * 100, random() * 100), 2)))
            AS region
        FROM generate_series(1, 30) owner""")
    for table in "trips", "voyages", "walkers", "units", "zones":
        session.run(f"VACUUM ANALYZE {table}")
        prewarm(session, table)


@dataclass(frozen=True)
class Timing:
    milliseconds: float
    answer: list[list[str]]


def shape(node: dict[str, Any]) -> object:
    return [node["Node Type"], node.get("Index Name"), node.get("Relation Name"),
            [shape(child) for child in node.get("Plans", [])]]


def plan_of(session: Session, query: str) -> str:
    rows = session.run(f"EXPLAIN (FORMAT JSON) {query}").rows
    plan = json.loads("".join(row[0] for row in rows))[0]
    return repr([shape(plan["Plan"]), "JIT" in plan])


def timed(session: Session, query: str, seconds: float) -> Timing | None:
    """The best of a few runs, planning included. None if the first takes longer than allowed."""
    session.run("SAVEPOINT timing")
    first = session.run_within(query, seconds)
    try:
        session.run("ROLLBACK TO timing")
    except Cancelled:
        # A timeout that strikes as a query ends cancels the next statement.
        session.run("ROLLBACK TO timing")
    if first is None:
        return None
    times = [first.seconds]
    while len(times) <= REPEATS or sum(times) < LEAST_SECONDS:
        times.append(session.run(query).seconds)
    return Timing(1000 * min(times), first.rows)


def restrictions(query: str, index: str) -> Iterator[str]:
    """Dropping the index, until the rollback, is the only way to force the use of another."""
    for other in OTHERS:
        for scans in SCANS:
            for joins in JOINS if "JOIN" in query or "EXISTS" in query else [()]:
                settings = "\\; ".join(
                    [other, *(f"SET LOCAL enable_{node} = off" for node in scans + joins)])
                yield settings
                if "irwi_sequential" not in query:
                    yield f"{settings}\\; DROP INDEX {index}"


def compare(session: Session, query: str, index: str) -> Row:
    session.run("BEGIN")
    chosen = best = timed(session, query, 600)
    seen = {plan_of(session, query)}
    session.run("ROLLBACK")
    assert chosen and best
    for restriction in restrictions(query, index):
        session.run(f"BEGIN\\; {restriction}")
        plan = plan_of(session, query)
        rival = None if plan in seen else timed(session, query, 0.5 + best.milliseconds / 500)
        seen.add(plan)
        session.run("ROLLBACK")
        if rival and rival.answer != chosen.answer:
            raise WrongAnswer(f"{restriction}: {query}")
        if rival and rival.milliseconds < best.milliseconds:
            best = rival
    return {"Plans": len(seen), "Chosen, ms": chosen.milliseconds, "Best, ms": best.milliseconds,
            "Ratio": chosen.milliseconds / best.milliseconds}


def plans(lab: Lab) -> Iterator[Table]:
    load(lab)
    sets = [("trips", "Short trajectories", trajectory_queries("trips")),
            ("voyages", "Long trajectories", trajectory_queries("voyages")),
            ("units", "Units", unit_queries())]
    with Session(**DEFAULTS) as session:
        for table, title, queries in sets:
            size = int(session.value(f"SELECT count(*) FROM {table}"))
            yield Table(f"{title}, {size:,} rows.",
                        [{"Query": name, **compare(session, query, f"{table}_irwi")}
                         for name, query in queries.items()])
    lab.session.run("DROP TABLE trips, voyages, walks, walkers, units, zones")
