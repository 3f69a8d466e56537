"""A tracking service: vehicles report in turn, and the index is left to look after itself."""

import statistics
import time
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack
from dataclasses import dataclass
from random import Random

from bench.lab import Lab, WrongAnswer
from bench.results import Row, Table, ratio
from bench.session import Session, pgbench

UNITS = 2_000_000
FLEETS = (100, 5_000, 50_000)
BATCH = 1_000
SINGLE_ROWS = 20_000
SIDE = 10_000
START = 1_700_000_000
PERIOD = 10
QUERIES = 20
REPEATS = 3
TURNS = 10

IRWI = "irwi (segment, label, id)"

# Each has a table `fed` in a schema of its own.
GIST = "3D GiST"
INDEXES = {GIST: "gist (line gist_geometry_ops_nd)",
           "buffered": f"{IRWI} WITH (buffered = on)",
           "unbuffered": f"{IRWI} WITH (buffered = off)"}
OURS = [index for index in INDEXES if index != GIST]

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


@dataclass(frozen=True)
class Turn:
    seconds: float
    slowest: float
    wal: float


def schema(index: str) -> str:
    return "fleet_" + index.replace(" ", "_")


def search_path(index: str) -> str:
    return f"{schema(index)},public"


def empty_tables(session: Session, indexes: list[str]) -> None:
    for index in indexes:
        own = schema(index)
        session.run(f"DROP SCHEMA IF EXISTS {own} CASCADE")
        session.run(f"CREATE SCHEMA {own}")
        session.run(f"CREATE TABLE {own}.fed (LIKE reports) WITH (autovacuum_enabled = off)")
        session.run(f"CREATE INDEX fed_index ON {own}.fed USING {INDEXES[index]}")
    session.run("CHECKPOINT")


def take_turn(writers: list[Session], first: int, stop: int) -> Turn:
    calls = [f"CALL feed_batches({first + own * BATCH}, {stop}, {len(writers) * BATCH}, 0)"
             for own in range(len(writers))]
    position = writers[0].value("SELECT pg_current_wal_insert_lsn()")
    with ThreadPoolExecutor(len(writers)) as pool:
        start = time.monotonic()
        slowest = max(float(value) for value in pool.map(Session.value, writers, calls))
        seconds = time.monotonic() - start
    wal, = writers[0].numbers(f"SELECT pg_current_wal_insert_lsn() - '{position}'")
    return Turn(seconds, slowest, wal / (stop - first))


def feed(session: Session, indexes: list[str], rows: int, writers: int) -> dict[str, list[Turn]]:
    """Fills an empty table for each index. They take turns, as a machine's speed drifts."""
    turns: dict[str, list[Turn]] = {index: [] for index in indexes}
    empty_tables(session, indexes)
    with ExitStack() as stack:
        sessions = {index: [stack.enter_context(Session(enable_bitmapscan="off",
                                                        search_path=search_path(index)))
                            for _ in range(writers)] for index in indexes}
        for turn in range(TURNS):
            for index in indexes:
                turns[index].append(take_turn(sessions[index], rows * turn // TURNS,
                                              rows * (turn + 1) // TURNS))
    return turns


def insert_singly(index: str, first: int, count: int) -> float:
    """The seconds that it takes."""
    script = "INSERT INTO fed SELECT * FROM reports WHERE n = :n;\n\\set n :n + 1\n"
    return count / pgbench(script, count, f"-Dn={first}",
                           PGOPTIONS=f"-c search_path={search_path(index)}")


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


def shape(lab: Lab, session: Session, kinds: dict[str, list[str]], vehicles: int) -> Row:
    """The pages in use, and each kind's time. All trees of one fleet must agree."""
    def fastest(statement: str) -> float:
        replies = [session.run(statement) for _ in range(REPEATS)]
        if not lab.agrees(("fleet", vehicles, statement), replies[0].rows):
            raise WrongAnswer(statement)
        return min(reply.seconds for reply in replies)

    used, = session.numbers("SELECT pg_relation_size('fed_index') - free_bytes"
                            " FROM irwi_stats('fed_index')")
    return {"Pages in use": used,
            **{kind: statistics.geometric_mean(map(fastest, statements))
               for kind, statements in kinds.items()}}


def shapes(lab: Lab, index: str, vehicles: int, rows: int) -> dict[str, Row]:
    """Of the table as it has been fed, over those of a fresh build."""
    def after(command: str) -> Row:
        with Session(search_path=search_path(index)) as session:
            session.run(command)
        with Session(search_path=search_path(index), enable_seqscan="off",
                     enable_indexonlyscan="off") as session:
            return shape(lab, session, kinds, vehicles)

    kinds = questions(lab.session, rows, vehicles)
    fed, vacuumed, fresh = map(after, ("ANALYZE fed", "VACUUM fed", "REINDEX INDEX fed_index"))
    return {"as fed": ratio(fed, fresh), "after VACUUM": ratio(vacuumed, fresh)}


def run_fleet(lab: Lab, vehicles: int, rates: list[Row], trees: list[Row]) -> None:
    bulk, singles = lab.scaled(UNITS), lab.scaled(SINGLE_ROWS) // TURNS
    make_reports(lab.session, vehicles, bulk + singles * TURNS, 5)
    two = feed(lab.session, list(INDEXES), bulk, writers=2)
    one = feed(lab.session, list(INDEXES), bulk, writers=1)
    singly = [{index: insert_singly(index, bulk + turn * singles, singles) for index in INDEXES}
              for turn in range(TURNS)]
    seconds: dict[str, Row] = {index: {"One writer": sum(turn.seconds for turn in one[index]),
                                       "Two writers": sum(turn.seconds for turn in two[index]),
                                       "Single rows": sum(turn[index] for turn in singly)}
                               for index in INDEXES}
    for index in INDEXES:
        rates.append({"Vehicles": vehicles, "Index": index,
                      "Rows a second": bulk / float(seconds[index]["One writer"]),
                      **ratio(seconds[GIST], seconds[index]),
                      "Slowest INSERT, ms": max(turn.slowest for turn in one[index]),
                      "With two": max(turn.slowest for turn in two[index]),
                      "WAL bytes a row": statistics.mean(turn.wal for turn in one[index])})
    for index in OURS:
        trees.extend({"Vehicles": vehicles, "Index": index, "Tree": when, **row}
                     for when, row in shapes(lab, index, vehicles, bulk + singles * TURNS).items())


def growth(lab: Lab, labels: int) -> Iterator[Row]:
    """The last turn of a feed against the first."""
    make_reports(lab.session, FLEETS[-1], lab.scaled(UNITS), labels)
    for index, turns in feed(lab.session, OURS, lab.scaled(UNITS), writers=1).items():
        yield {"Labels": labels, "Index": index, "WAL bytes a row, first": turns[0].wal,
               "Last": turns[-1].wal, "Ratio": turns[-1].wal / turns[0].wal,
               "Slowest INSERT, ms": max(turn.slowest for turn in turns)}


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
    lab.session.run(f"DROP SCHEMA {', '.join(map(schema, INDEXES))} CASCADE")
    lab.session.run("DROP TABLE reports")
