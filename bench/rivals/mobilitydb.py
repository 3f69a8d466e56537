"""A tgeompoint per leg, the consecutive units with one label, with a GiST and two B-trees.

A tgeompoint cannot move in no time, so instantaneous units are left out.
"""

from bench.data.dataset import Dataset
from bench.data.queries import Query, Step
from bench.rivals import sequence
from bench.rivals.indexes import index_rival
from bench.rivals.sequence import where
from bench.session import Session


def is_installed(session: Session) -> bool:
    return bool(session.run("SELECT 1 FROM pg_available_extensions WHERE name = 'mobilitydb'").rows)


def instant(end: str) -> str:
    return f"tgeompoint(irwi_{end}_point(segment)::geometry, irwi_{end}_time(segment))"


def stbox(step: Step) -> str | None:
    parts = []
    if step.box:
        x, y = step.box
        parts.append(f"{x.low}, {y.low}, {x.high}, {y.high}")
    if step.period:
        parts.append("span(to_timestamp({}), to_timestamp({}), true, true)".format(*step.period))
    axes = ("X" if step.box else "") + ("T" if step.period else "")
    return f"stbox{axes}({', '.join(parts)})" if parts else None


class MobilityDB:
    name = "MobilityDB"
    table = "mobilitydb_legs"

    def __init__(self, session: Session, data: Dataset) -> None:
        session.run("CREATE EXTENSION IF NOT EXISTS mobilitydb CASCADE")
        session.run(f"""
            CREATE UNLOGGED TABLE {self.table} AS
            SELECT trajectory_id, label,
                   tgeompointSeq(array_agg({instant('start')} ORDER BY ordinal)
                                 || (array_agg({instant('end')} ORDER BY ordinal DESC))[1]) AS leg
            FROM (SELECT *, ordinal - row_number() OVER (PARTITION BY trajectory_id, label
                                                         ORDER BY ordinal) AS run
                  FROM {data.table}
                  WHERE irwi_start_time(segment) < irwi_end_time(segment)) units
            GROUP BY trajectory_id, label, run""")
        self.cost = index_rival(session, self.table, data.units, "leg", ["label", "trajectory_id"])

    def forms(self, query: Query) -> list[str]:
        return sequence.forms(query, self.visits)

    def visits(self, step: Step, use_gist: bool, more: list[str]) -> str:
        conditions, part = [*more, *step.label_conditions()], "leg"
        if box := stbox(step):
            part = f"CASE WHEN leg <@ {box} THEN leg ELSE atStbox(leg, {box}) END"
            conditions.append(f"leg && {box}" if use_gist else f"(leg && {box}) IS TRUE")
        return ("SELECT trajectory_id, lower(visit) AS enters, upper(visit) AS leaves"
                f" FROM {self.table}, unnest(spans(getTime({part}))) visit"
                f" WHERE {where(conditions)}")
