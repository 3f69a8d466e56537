"""Fixes go into a table that irwi_follow follows."""

from collections.abc import Iterator
from dataclasses import dataclass

from bench.lab import Lab, WrongAnswer
from bench.results import Row, Table
from bench.session import Session

FIXES = 300_000
BATCH = 1_000
SINGLE_FIXES = 3_000
MAX_GAP = "'30 minutes'"


@dataclass(frozen=True)
class Fleet:
    vehicles: int
    id: str = "vehicle"
    late: int = 0  # per cent of the fixes, which come ten reports after their time

    def fixes(self, first: int, count: int) -> str:
        """The vehicles report in turn, every ten seconds, each circling a place of its own."""
        return f"""
            SELECT {self.id} AS id, to_timestamp(1.7e9 + 10 * turn) AS at,
                   hashint4(vehicle) % 10000 / 1e3::float8 + sin(turn / 90) / 10 AS lon,
                   hashint4(-vehicle) % 10000 / 1e3::float8 + cos(turn / 90) / 10 AS lat,
                   'status ' || (vehicle + turn::int / 50) % 8 AS label
            FROM generate_series({first}, {first + count - 1}) n,
                 LATERAL (SELECT n % {self.vehicles}, n / {self.vehicles} -
                                 10.5::float8 * (abs(hashint4(n) % 100) < {self.late})::int
                         ) v (vehicle, turn)"""


FLEETS = {"100": Fleet(100), "5,000": Fleet(5_000), "50,000": Fleet(50_000),
          "5,000, text ids": Fleet(5_000, id="'vessel-' || vehicle"),
          "5,000, a tenth late": Fleet(5_000, late=10)}


def insert(session: Session, fleet: Fleet, starts: range) -> float:
    """A transaction for each step of the range. Returns the fixes a second."""
    seconds = sum(session.run(f"INSERT INTO fixes {fleet.fixes(start, starts.step)}").seconds
                  for start in starts)
    return len(starts) * starts.step / seconds


def check_units(session: Session) -> None:
    wanted = ("SELECT id, segment, label FROM (SELECT id, irwi_track_agg(lon, lat, at, label)"
              f" FROM fixes GROUP BY id) t (id, track), irwi_units(irwi_clean(track, {MAX_GAP}))")
    if session.run(f"({wanted} EXCEPT ALL TABLE fix_units) UNION ALL"
                   f" (TABLE fix_units EXCEPT ALL {wanted}) LIMIT 1").rows:
        raise WrongAnswer("the units are not those of the fixes")


def rates(session: Session, fleet: Fleet, total: int) -> Row:
    session.run(f"CREATE TABLE fixes AS {fleet.fixes(0, 0)}")
    session.run("CREATE INDEX ON fixes (id, at)")
    alone = insert(session, fleet, range(0, total, BATCH))
    session.run("TRUNCATE fixes")
    session.run("SELECT irwi_follow('fixes', 'fix_units', 'id', 'at', 'lon', 'lat', 'label',"
                f" {MAX_GAP})")
    batched = insert(session, fleet, range(0, total, BATCH))
    single = insert(session, fleet, range(total + BATCH, total + BATCH + SINGLE_FIXES))
    check_units(session)
    session.run("DROP TABLE fixes, fix_units")
    return {"Not followed": alone, "Followed": batched, "Followed, one by one": single}


def follow(lab: Lab) -> Iterator[Table]:
    total = lab.scaled(FIXES)
    yield Table(f"Fixes a second, of {total:,} in batches of {BATCH:,}.",
                [{"Vehicles": name, **rates(lab.session, fleet, total)}
                 for name, fleet in FLEETS.items()])
