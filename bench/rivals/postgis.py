"""A row per unit, with a 3D GiST on its line and B-trees on label, id and time.

The exact test is arithmetic on plain columns, which spares the rival the calls of geometry
functions.
"""

from bench.data import queries
from bench.data.dataset import Dataset
from bench.data.queries import Query, Range, Step
from bench.rivals import sequence
from bench.rivals.indexes import index_rival
from bench.rivals.sequence import where
from bench.session import Session

EVERYWHERE = Range(-1e30, 1e30)


class Lines:
    """Lines in x, y and z. Time is scaled to the spread of x, so the GiST divides all three."""

    def __init__(self, session: Session, data: Dataset) -> None:
        session.run("CREATE EXTENSION IF NOT EXISTS postgis")
        x, _, t = queries.spread(session, data)
        self.origin, = session.numbers(f"SELECT {queries.START[2]} FROM {data.table} LIMIT 1")
        self.factor = x / t
        self.units = f"""(
            SELECT *, (irwi_start_point(segment))[0] AS x1, (irwi_start_point(segment))[1] AS y1,
                   (irwi_end_point(segment))[0] AS x2, (irwi_end_point(segment))[1] AS y2,
                   date_part('epoch', irwi_start_time(segment)) AS t1,
                   date_part('epoch', irwi_end_time(segment)) AS t2
            FROM {data.table}) units"""
        self.of_unit = self.line(("x1", "y1", "t1"), ("x2", "y2", "t2"))

    def line(self, *ends: tuple[object, ...]) -> str:
        points = (f"ST_MakePoint({x}, {y}, ({t}::float8 - {self.origin}) * {self.factor})"
                  for x, y, t in ends)
        return f"ST_MakeLine({', '.join(points)})"

    def near(self, step: Step) -> list[str]:
        if not step.box and not step.period:
            return []
        x, y = step.box or (EVERYWHERE, EVERYWHERE)
        return [f"line &&& {self.line(*zip(x, y, step.period or EVERYWHERE))}"]


def crossing(axis: str, bounds: Range) -> str:
    """The shares of a segment at which it meets the bounds; NULL if it runs along them."""
    return ", ".join(f"({bound} - {axis}1) / nullif({axis}2 - {axis}1, 0)" for bound in bounds)


class PostGIS:
    name = "PostGIS"

    def __init__(self, session: Session, data: Dataset) -> None:
        self.table = f"{data.table}_postgis"
        self.lines = Lines(session, data)
        session.run(f"CREATE UNLOGGED TABLE {self.table} AS SELECT trajectory_id, x1, y1, t1,"
                    f" x2, y2, t2, label, {self.lines.of_unit} AS line FROM {self.lines.units}")
        self.cost = index_rival(
            session, self.table, data.units, "line gist_geometry_ops_nd",
            ["label", "trajectory_id, t2, t1", "label, trajectory_id, t2, t1"])
        ids = session.run(f"SELECT DISTINCT trajectory_id FROM {self.table}").rows
        self.everyone = (f"SELECT unnest('{{{','.join(row[0] for row in ids)}}}'::bigint[])"
                         " AS trajectory_id, '-infinity'::float8 AS met")

    def probe(self, so_far: str, step: Step) -> str:
        """Each trajectory's first visit in time order, as its units do not overlap."""
        later = self.visits(step, False, ["trajectory_id = s.trajectory_id", "t2 > s.met"])
        return (f"SELECT s.trajectory_id, first.met FROM ({so_far}) s, LATERAL ("
                f"SELECT greatest(enters, s.met) AS met FROM ({later} ORDER BY t2, t1) v"
                " WHERE leaves > s.met LIMIT 1) first")

    def forms(self, query: Query) -> list[str]:
        """Probes from the first step's matches or from every trajectory, and the plain forms."""
        plain = sequence.forms(query, self.visits)
        if query.counts_rows:
            return plain
        first, *rest = query.steps
        found = [self.probe(self.everyone, first)]
        if rest:
            found.insert(0, "SELECT trajectory_id, min(enters) AS met"
                            f" FROM ({self.visits(first, True, [])}) v GROUP BY 1")
        for step in rest:
            found = [self.probe(so_far, step) for so_far in found]
        probes = [f"SELECT trajectory_id FROM ({so_far}) f" for so_far in found]
        return [*probes, *plain] if rest else [*plain, *probes]

    def visits(self, step: Step, use_gist: bool, more: list[str]) -> str:
        conditions = [*more, *step.label_conditions(), *(self.lines.near(step) if use_gist else [])]
        enters, leaves, inside = "t1", "t2", []
        if step.period:
            conditions.append(f"t2 >= {step.period.low} AND t1 <= {step.period.high}")
            inside.append(f"t1 >= {step.period.low} AND t2 <= {step.period.high}")
        if step.box:
            for axis, (low, high) in zip("xy", step.box):
                conditions.append(f"greatest({axis}1, {axis}2) >= {low}"
                                  f" AND least({axis}1, {axis}2) <= {high}")
                inside.append(f"least({axis}1, {axis}2) >= {low}"
                              f" AND greatest({axis}1, {axis}2) <= {high}")
            x, y = map(crossing, "xy", step.box)
            first = f"greatest(0, least({x}), least({y}))"
            last = f"least(1, greatest({x}), greatest({y}))"
            enters, leaves = f"t1 + (t2 - t1) * {first}", f"t1 + (t2 - t1) * {last}"
        if step.period:
            enters = f"greatest({enters}, {step.period.low})"
            leaves = f"least({leaves}, {step.period.high})"
        if step.box:
            conditions.append(f"CASE WHEN {where(inside)} THEN true"
                              f" ELSE {first} <= {last} AND {enters} <= {leaves} END")
        return (f"SELECT trajectory_id, {enters} AS enters, {leaves} AS leaves"
                f" FROM {self.table} WHERE {where(conditions)}")
