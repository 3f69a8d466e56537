"""A tracking service: vehicles report in turn, and the index is left to look after itself."""

import re
import statistics
import subprocess
import time
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack
from random import Random

from bench.lab import Lab, WrongAnswer
from bench.results import Row, Table, ratio
from bench.session import Session, SqlError

UNITS = 2_000_000
FLEETS = (100, 5_000, 50_000)
BATCH = 1_000
SINGLE_ROWS = 20_000
SIDE = 10_000
START = 1_700_000_000
PERIOD = 10
QUERIES = 20
REPEATS = 3

IRWI = "irwi (segment, label, id)"
GIST = "3D GiST"
INDEXES = {GIST: "gist (line gist_geometry_ops_nd)",
           "buffered": f"{IRWI} WITH (buffered = on)",
           "unbuffered": f"{IRWI} WITH (buffered = off)"}

# Each batch is a transaction. Returns the slowest one's milliseconds.
FEED = f"""
    CREATE OR REPLACE PROCEDURE feed_batches(first int, stop int, stride int, INOUT slowest float8)
    LANGUAGE plpgsql AS $$
    DECLARE
        began timestamptz;
    BEGIN
        FOR low IN first .. stop - 1 BY stride LOOP
            began := clock_timestamp();
            INSERT INTO fed SELECT * FROM reports WHERE n >= low AND n < least(low + {BATCH}, stop);
            slowest := greatest(slowest, 1000 * extract(epoch FROM clock_timestamp() - began));
            COMMIT;
        END LOOP;
    END $$"""


def make_reports(session: Session, vehicles: int, rows: int, labels: int) -> None:
    """A row has both a segment and a line, so that all indexes get the same rows."""
    def fix(turn: str) -> str:
        return (f"abs(hashint4(id)) % {SIDE} + 40 * sin(({turn}) / 50.0::float8 + id),"
                f" abs(hashint4(-id)) % {SIDE} + 40 * cos(({turn}) / 70.0::float8 + id),"
                f" {START} + {PERIOD} * ({turn})::float8")

    session.run("CREATE EXTENSION IF NOT EXISTS postgis")
    session.run("DROP TABLE IF EXISTS reports")
    session.run(f"""
        CREATE UNLOGGED TABLE reports AS
        SELECT n, id::int8,
               irwi_segment(point(x, y), to_timestamp(t), point(x2, y2), to_timestamp(t2)) segment,
               'road ' || abs(hashint8(id * 1000003::int8 + turn / 20)::int8) % {labels} AS label,
               ST_MakeLine(ST_MakePoint(x, y, t), ST_MakePoint(x2, y2, t2)) AS line
        FROM generate_series(0, {rows - 1}) n,
             LATERAL (SELECT n % {vehicles}, n / {vehicles}) report (id, turn),
             LATERAL (SELECT {fix('turn')}, {fix('turn + 1')} OFFSET 0) f (x, y, t, x2, y2, t2)""")
    session.run("CREATE INDEX ON reports (n)")
    session.run("VACUUM ANALYZE reports")
    session.run(FEED)


def empty_table(session: Session, index: str) -> None:
    session.run("DROP TABLE IF EXISTS fed")
    session.run("CREATE TABLE fed (LIKE reports) WITH (autovacuum_enabled = off)")
    session.run(f"CREATE INDEX fed_index ON fed USING {INDEXES[index]}")
    session.run("CHECKPOINT")


def feed(session: Session, first: int, stop: int, writers: int = 1) -> Row:
    calls = [f"CALL feed_batches({first + own * BATCH}, {stop}, {writers * BATCH}, 0)"
             for own in range(writers)]
    position = session.value("SELECT pg_current_wal_insert_lsn()")
    with ExitStack() as stack, ThreadPoolExecutor(writers) as pool:
        sessions = [stack.enter_context(Session(enable_bitmapscan="off")) for _ in calls]
        start = time.monotonic()
        slowest = max(float(value) for value in pool.map(Session.value, sessions, calls))
        seconds = time.monotonic() - start
    wal, = session.numbers(f"SELECT pg_current_wal_insert_lsn() - '{position}'")
    return {"rate": (stop - first) / seconds, "slowest": slowest, "wal": wal / (stop - first)}


def single_rows(first: int, count: int) -> float:
    """Transactions a second."""
    script = "INSERT INTO fed SELECT * FROM reports WHERE n = :n;\n\\set n :n + 1\n"
    done = subprocess.run(["pgbench", "-n", "-M", "prepared", f"-t{count}", f"-Dn={first}", "-f-"],
                          input=script, text=True, capture_output=True, check=False)
    rate = re.search(r"tps = ([\d.]+)", done.stdout)
    if done.returncode != 0 or not rate:
        raise SqlError(done.stderr)
    return float(rate[1])


def questions(session: Session, rows: int, vehicles: int) -> dict[str, list[str]]:
    """By kind. Each is about a place where some vehicle was."""
    dice = Random(1)
    end = START + PERIOD * rows // vehicles
    kinds: dict[str, list[str]] = {}
    for n in dice.sample(range(rows), QUERIES):
        vehicle, x, y, t = session.numbers(
            "SELECT id, (irwi_start_point(segment))[0], (irwi_start_point(segment))[1],"
            f" extract(epoch FROM irwi_start_time(segment)) FROM reports WHERE n = {n}")
        west, east = (f"box '({left},{y - 100},{left + 200},{y + 100})'" for left in (x - 200, x))
        count = "SELECT count(*) FROM fed WHERE"
        search = "SELECT count(*) FROM irwi_sequential_query('fed',"
        for kind, statement in {
            "now": f"{count} segment && irwi_window({west},"
                   f" tstzrange(to_timestamp({end - PERIOD}), NULL))",
            "then": f"{count} segment && irwi_window({west},"
                    f" tstzrange(to_timestamp({t}), to_timestamp({t + 60})))",
            "route": f"{search} irwi_step({west}), irwi_step({east}))",
            "sequence": f"{search} irwi_step({west}, labels => '{{road 1}}'),"
                        f" irwi_step({east}, labels => '{{road 2}}'))",
            "vehicle": f"{count} id = {int(vehicle)}",
            "nearest": f"SELECT max(d) FROM (SELECT segment <-> point({x + 99}, {y}) AS d FROM fed"
                       " ORDER BY 1 LIMIT 10) near",
        }.items():
            kinds.setdefault(kind, []).append(statement)
    return kinds


def shape(lab: Lab, kinds: dict[str, list[str]], subject: object) -> Row:
    """The pages in use, and each kind's time. All trees of one subject must agree."""
    def fastest(statement: str) -> float:
        replies = [session.run(statement) for _ in range(REPEATS)]
        if not lab.agrees((subject, statement), replies[0].rows):
            raise WrongAnswer(statement)
        return min(reply.seconds for reply in replies)

    with Session(enable_seqscan="off", enable_indexonlyscan="off") as session:
        used, = session.numbers("SELECT pg_relation_size('fed_index') - free_bytes"
                                " FROM irwi_stats('fed_index')")
        return {"Pages in use": used,
                **{kind: statistics.geometric_mean(map(fastest, statements))
                   for kind, statements in kinds.items()}}


def shapes(lab: Lab, vehicles: int, rows: int) -> dict[str, Row]:
    """Of the table as it has been fed, over those of a fresh build."""
    kinds = questions(lab.session, rows, vehicles)
    lab.session.run("ANALYZE fed")
    fed = shape(lab, kinds, ("fleet", vehicles))
    lab.session.run("VACUUM fed")
    vacuumed = shape(lab, kinds, ("fleet", vehicles))
    lab.session.run("REINDEX INDEX fed_index")
    fresh = shape(lab, kinds, ("fleet", vehicles))
    return {"as fed": ratio(fed, fresh), "after VACUUM": ratio(vacuumed, fresh)}


def run_fleet(lab: Lab, vehicles: int, rates: list[Row], trees: list[Row]) -> None:
    bulk, singles = lab.scaled(UNITS), lab.scaled(SINGLE_ROWS)
    figures: dict[str, Row] = {}
    make_reports(lab.session, vehicles, bulk + singles, 5)
    for index in INDEXES:
        empty_table(lab.session, index)
        two = feed(lab.session, 0, bulk, writers=2)
        empty_table(lab.session, index)
        one = feed(lab.session, 0, bulk)
        figures[index] = {"One writer": one["rate"], "Two writers": two["rate"],
                          "Single rows": single_rows(bulk, singles)}
        rates.append({"Vehicles": vehicles, "Index": index, "Rows a second": one["rate"],
                      **ratio(figures[index], figures[GIST]),
                      "Slowest INSERT, ms": one["slowest"], "WAL bytes a row": one["wal"]})
        if index != GIST:
            trees.extend({"Vehicles": vehicles, "Index": index, "Tree": when, **row}
                         for when, row in shapes(lab, vehicles, bulk + singles).items())


def growth(lab: Lab, labels: int) -> Iterator[Row]:
    """The tenth tenth of a feed against the first."""
    tenth = lab.scaled(UNITS) // 10
    make_reports(lab.session, FLEETS[-1], 10 * tenth, labels)
    for index in INDEXES:
        if index != GIST:
            empty_table(lab.session, index)
            parts = [feed(lab.session, first * tenth, stop * tenth)
                     for first, stop in ((0, 1), (1, 9), (9, 10))]
            yield {"Labels": labels, "Index": index, "WAL bytes a row, first": parts[0]["wal"],
                   "Last": parts[-1]["wal"], "Ratio": ratio(parts[-1], parts[0])["wal"],
                   "Slowest INSERT, ms": max(float(part["slowest"]) for part in parts)}


def fleet(lab: Lab) -> Iterator[Table]:
    rates: list[Row] = []
    trees: list[Row] = []
    for vehicles in FLEETS:
        run_fleet(lab, vehicles, rates, trees)
    yield Table(f"{lab.scaled(UNITS):,} rows in INSERTs of {BATCH:,}, then single ones. The three"
                " rates are over GiST's. WAL includes the table's.", rates)
    yield Table("Pages in use and query times, over those of a fresh build.", trees)
    yield Table(f"{FLEETS[-1]:,} vehicles: the first and the last tenth of the feed.",
                [row for labels in (5, 500_000) for row in growth(lab, labels)])
    lab.session.run("DROP TABLE fed, reports")
