"""All pairs of tracks that came within 20 m of each other at the same time."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial

from bench.data.dataset import Dataset, whole
from bench.lab import Lab, WrongAnswer
from bench.measure import prewarm
from bench.results import Row, Table
from bench.rivals import mobilitydb
from bench.session import Session

METERS = 20
RIM = 0.1
PATIENCE_SECONDS = 10
WHOLE = 10_000_000
DAY = 86400

EQUATOR_RADIUS = 6378137
ECCENTRICITY = 0.0818191908426

ARRAYS = "lons", "lats", "xs", "ys", "times"

Pairs = set[tuple[int, int]]


@dataclass(frozen=True)
class Contender:
    """`prepare` fills and indexes the table `pieces` from a table of fixes, and gives the query."""

    name: str
    prepare: Callable[[Session, str], str]


def gather_fixes(session: Session, data: Dataset, is_on_earth: bool) -> None:
    """A row of arrays for each track. Rivals take only one fix for each time.

    x and y are in Mercator's plane, which keeps small circles round.
    """
    lon, lat, time = "place[0]", "place[1]", "t"
    if not is_on_earth:
        # The drives are in metres. They move to the equator, and set out in one hour of ten days.
        lon, lat = "place[0] / 111000", "place[1] / 111000"
        time = f"t - floor(start / 3600) * 3600 + trajectory_id % 10 * {DAY}"
    x = f"{EQUATOR_RADIUS} * radians(lon)"
    y = f"{EQUATOR_RADIUS} * (atanh(sine) - {ECCENTRICITY} * atanh({ECCENTRICITY} * sine))"
    trips = whole(session, data)
    session.run(f"CREATE UNLOGGED TABLE all_days (id int8, {' float8[], '.join(ARRAYS)} float8[])")
    for column in ARRAYS:
        session.run(f"ALTER TABLE all_days ALTER {column} SET STORAGE EXTERNAL")
    session.run(f"""
        INSERT INTO all_days
        SELECT trajectory_id, arrays.*
        FROM (SELECT *, date_part('epoch', irwi_start_time(trip)) AS start
              FROM {trips.table} ORDER BY start) trips,
             LATERAL (SELECT array_agg(lon), array_agg(lat), array_agg({x}), array_agg({y}),
                             array_agg(time)
                      FROM (SELECT {lon} AS lon, {lat} AS lat, sind({lat}) AS sine, {time} AS time
                            FROM (SELECT irwi_start_point(segment) AS place,
                                         date_part('epoch', irwi_start_time(segment)) AS t
                                  FROM irwi_units(trip)
                                  WHERE irwi_start_time(segment) < irwi_end_time(segment)) units
                            WHERE abs({lat}) < 90) fixes
                      HAVING count(*) > 1) arrays""")
    session.run(f"DROP TABLE {trips.table}")
    session.run("CREATE VIEW some_days AS SELECT * FROM all_days"
                f" WHERE floor(times[1] / {DAY})::int % 10 = 0")


def prepare_irwi(session: Session, fixes: str) -> str:
    session.run(f"""
        CREATE UNLOGGED TABLE pieces AS
        SELECT id, (SELECT irwi_track_agg(lon, lat, to_timestamp(time), NULL)
                    FROM unnest(lons, lats, times) f (lon, lat, time)) AS trip
        FROM {fixes}""")
    session.run("CREATE INDEX ON pieces USING irwi (trip)")
    return ("SELECT a.id, b.id FROM pieces a JOIN pieces b"
            f" ON a.id < b.id AND b.trip @@ irwi_step(irwi_near(a.trip, {METERS}))")


def lines(fixes: str, units: int) -> str:
    """Pieces of so many units, each with the radius at the plane's scale there."""
    fetched = ", ".join(f"{column}[:] AS {column}" for column in ("lats", "xs", "ys", "times"))
    part = f"[first:first + {units}]"
    return f"""
        SELECT id, line, times[first] AS since, times[last] AS until,
               {METERS} * sqrt(1 - ({ECCENTRICITY} * sind(middle)) ^ 2) / cosd(middle) AS radius
        FROM (SELECT id, {fetched} FROM {fixes} OFFSET 0) tracks,
             generate_series(1, cardinality(times) - 1, {units}) first,
             LATERAL (SELECT least(first + {units}, cardinality(times))) ends (last),
             LATERAL (SELECT lats[(first + last) / 2]) latitude (middle),
             LATERAL (SELECT ST_MakeLine(ST_MakePointM(x, y, time))
                      FROM (SELECT unnest(xs{part}), unnest(ys{part}), unnest(times{part}))
                           fixes (x, y, time)) piece (line)"""


def prepare_postgis(units: int, session: Session, fixes: str) -> str:
    """Boxes have columns of their own, so that no line is read for its box, and none is packed."""
    origin = session.value(f"SELECT min(times[1]) FROM {fixes}")
    session.run("CREATE UNLOGGED TABLE pieces"
                " (id int8, radius float8, box geometry, reach geometry, line geometry)")
    session.run("ALTER TABLE pieces ALTER line SET STORAGE EXTERNAL")
    session.run(f"""
        INSERT INTO pieces
        SELECT id, radius, box, ST_Expand(box, radius, radius, 0), line
        FROM ({lines(fixes, units)}) lines,
             ST_MakeLine(ST_MakePoint(ST_XMin(line), ST_YMin(line), since - {origin}),
                         ST_MakePoint(ST_XMax(line), ST_YMax(line), until - {origin})) box""")
    session.run("CREATE INDEX ON pieces USING gist (box gist_geometry_ops_nd)")
    return ("SELECT DISTINCT a.id, b.id FROM pieces a JOIN pieces b"
            " ON a.id < b.id AND a.reach &&& b.box AND ST_CPAWithin(a.line, b.line, a.radius)")


def prepare_mobilitydb(units: int, session: Session, fixes: str) -> str:
    session.run("CREATE UNLOGGED TABLE pieces"
                " (id int8, radius float8, box stbox, reach stbox, trip tgeompoint)")
    session.run("ALTER TABLE pieces ALTER trip SET STORAGE EXTERNAL")
    session.run(f"""
        INSERT INTO pieces SELECT id, radius, stbox(trip), expandSpace(stbox(trip), radius), trip
        FROM ({lines(fixes, units)}) lines, tgeompoint(line) trip""")
    session.run("CREATE INDEX ON pieces USING gist (box)")
    return ("SELECT DISTINCT a.id, b.id FROM pieces a JOIN pieces b"
            " ON a.id < b.id AND a.reach && b.box AND eDwithin(a.trip, b.trip, a.radius)")


def rivals(session: Session) -> list[Contender]:
    session.run("CREATE EXTENSION IF NOT EXISTS postgis")
    found = [Contender("PostGIS, whole tracks", partial(prepare_postgis, WHOLE)),
             *(Contender(f"PostGIS, pieces of {units} units", partial(prepare_postgis, units))
               for units in (512, 128, 32)),
             Contender("PostGIS, units", partial(prepare_postgis, 1))]
    if mobilitydb.is_installed(session):
        session.run("CREATE EXTENSION IF NOT EXISTS mobilitydb")
        found += [Contender("MobilityDB, whole tracks", partial(prepare_mobilitydb, WHOLE)),
                  Contender("MobilityDB, pieces of 128 units", partial(prepare_mobilitydb, 128))]
    return found


def race(session: Session, query: str) -> tuple[Pairs, float] | None:
    """The answer and its least time in milliseconds; None if it takes too long."""
    session.run("VACUUM ANALYZE pieces")
    prewarm(session, "pieces")
    if not (reply := session.run_within(query, PATIENCE_SECONDS)):
        return None
    again = [session.run(query).seconds for _ in range(2 if reply.seconds < 2 else 0)]
    return {(int(a), int(b)) for a, b in reply.rows}, 1000 * min([reply.seconds, *again])


def check_rim(session: Session, name: str, doubtful: Pairs) -> None:
    for a, b in doubtful:
        meters = session.value("SELECT meters FROM tracks a, tracks b,"
                               " irwi_closest_approach(a.trip, b.trip)"
                               f" WHERE a.id = {a} AND b.id = {b}")
        if not meters or abs(float(meters) - METERS) > RIM * METERS:
            raise WrongAnswer(f"{name}: tracks {a} and {b} come within {meters or 'no'} m")


def run_all(session: Session, fixes: str, contenders: list[Contender]) -> list[Row]:
    """A contender that takes too long gets no figures."""
    ours = race(session, prepare_irwi(session, fixes))
    if not ours:
        raise WrongAnswer(f"irwi gave no answer in {PATIENCE_SECONDS} s")
    session.run("ALTER TABLE pieces RENAME TO tracks")
    rows: list[Row] = [{"Contender": "irwi", "Pairs": len(ours[0]), "Time, ms": ours[1]}]
    for contender in contenders:
        row: Row = {"Contender": contender.name, "Time, ms": f"over {1000 * PATIENCE_SECONDS:,}"}
        if theirs := race(session, contender.prepare(session, fixes)):
            check_rim(session, contender.name, theirs[0] ^ ours[0])
            row |= {"Pairs": len(theirs[0]), "Time, ms": theirs[1],
                    "Over irwi": theirs[1] / ours[1]}
        rows.append(row)
        session.run("DROP TABLE pieces")
    session.run("DROP TABLE tracks")
    return rows


def meetings(lab: Lab) -> Iterator[Table]:
    session, real = lab.session, lab.geolife()
    data = real[0] if real else lab.roads()
    everyone = rivals(session)
    gather_fixes(session, data, is_on_earth=bool(real))

    def caption(fixes: str, days: str) -> str:
        tracks, count = session.numbers(f"SELECT count(*), sum(cardinality(times)) FROM {fixes}")
        return f"{data.title}, {days}: {tracks:,.0f} tracks with {count:,.0f} fixes."

    few = run_all(session, "some_days", everyone)
    yield Table(caption("some_days", "every tenth day"), few)
    # Only those go on whom ten times the work leaves within our patience.
    quick = [contender for contender, row in zip(everyone, few[1:])
             if "Pairs" in row and float(row["Time, ms"]) < 100 * PATIENCE_SECONDS]
    many = run_all(session, "all_days", quick)
    growth = float(many[0]["Time, ms"]) / float(few[0]["Time, ms"])
    yield Table(f"{caption('all_days', 'all days')} irwi takes {growth:.1f} times as long.", many)
    session.run("DROP TABLE all_days CASCADE")
