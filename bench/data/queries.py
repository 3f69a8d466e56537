"""Seeded queries. Each is laid around units of one trajectory, so it finds at least that one."""

import random
from dataclasses import dataclass
from typing import NamedTuple

from bench.data.dataset import Dataset
from bench.session import Session, literal

KINDS = ("small", "large", "sequence", "route")
QUERIES_PER_KIND = 6
START = ("(irwi_start_point(segment))[0]", "(irwi_start_point(segment))[1]",
         "date_part('epoch', irwi_start_time(segment))")


class Range(NamedTuple):
    low: float
    high: float


@dataclass(frozen=True)
class Step:
    box: tuple[Range, Range] | None = None
    period: Range | None = None  # whole seconds since 1970, both ends included
    labels: tuple[str, ...] = ()

    def label_array(self) -> str:
        return f"ARRAY[{', '.join(map(literal, self.labels))}]"

    def label_conditions(self) -> list[str]:
        return [f"label = ANY ({self.label_array()})"] if self.labels else []

    def window_arguments(self) -> str:
        region = during = "NULL"
        if self.box:
            x, y = self.box
            region = f"box '({x.low},{y.low}),({x.high},{y.high})'"
        if self.period:
            during = "tstzrange(to_timestamp({}), to_timestamp({}), '[]')".format(*self.period)
        return f"{region}, {during}"

    def condition(self) -> str:
        window = f"segment && irwi_window({self.window_arguments()})"
        return " AND ".join([window, *self.label_conditions()])

    def sql(self) -> str:
        labels = self.label_array() if self.labels else "NULL"
        return f"irwi_step({self.window_arguments()}, {labels})"


@dataclass(frozen=True)
class Query:
    kind: str
    number: int
    steps: tuple[Step, ...]
    counts_rows: bool = False  # instead of listing trajectories

    def steps_sql(self) -> str:
        return ", ".join(step.sql() for step in self.steps)


def row_counts(queries: list[Query]) -> list[Query]:
    """The queries of one step again, as counts of the units that satisfy it."""
    return [Query(f"{query.kind}-rows", query.number, query.steps, True)
            for query in queries if len(query.steps) == 1]


def spread(session: Session, data: Dataset) -> list[float]:
    """The extent in x, y and t of the middle of the data, so that far trips do not count."""
    widths = (f"2 * (percentile_cont(0.75) WITHIN GROUP (ORDER BY {axis})"
              f" - percentile_cont(0.25) WITHIN GROUP (ORDER BY {axis}))" for axis in START)
    return session.numbers(f"SELECT {', '.join(widths)} FROM {data.table} WHERE ordinal % 100 = 1")


class Anchor(NamedTuple):
    x: float
    y: float
    t: float
    label: str


class Generator:
    def __init__(self, session: Session, data: Dataset) -> None:
        self.rng = random.Random(1)
        self.spread = spread(session, data)
        self.labels = sorted(row[0] for row in
                             session.run(f"SELECT DISTINCT label FROM {data.table}").rows)
        trajectories: dict[str, list[Anchor]] = {}
        for trajectory, x, y, t, label in session.run(
                f"SELECT trajectory_id, {', '.join(START)}, label FROM {data.table}"
                " WHERE ordinal % 100 = 1 ORDER BY trajectory_id, ordinal").rows:
            trajectories.setdefault(trajectory, []).append(
                Anchor(float(x), float(y), float(t), label))
        self.trajectories = [anchors for anchors in trajectories.values() if len(anchors) >= 3]

    def anchors(self, count: int) -> list[Anchor]:
        return sorted(self.rng.sample(self.rng.choice(self.trajectories), count),
                      key=lambda anchor: anchor.t)

    def around(self, value: float, axis: int, share: float) -> Range:
        width = self.spread[axis] * share * self.rng.uniform(0.7, 1.3)
        low = value - width * self.rng.uniform(0.1, 0.9)
        return Range(low, low + width)

    def box(self, anchor: Anchor, share: float) -> tuple[Range, Range]:
        return self.around(anchor.x, 0, share), self.around(anchor.y, 1, share)

    def period(self, anchor: Anchor, share: float) -> Range:
        low, high = self.around(anchor.t, 2, share)
        return Range(int(low), int(high) + 1)

    def wide_step(self, anchor: Anchor, share: float) -> Step:
        labels = {anchor.label, *self.rng.sample(self.labels, len(self.labels) * 2 // 5)}
        return Step(self.box(anchor, share), self.period(anchor, 0.5), tuple(sorted(labels)))

    def steps(self, kind: str, odd: bool) -> tuple[Step, ...]:
        if kind == "small":
            at, = self.anchors(1)
            return (Step(self.box(at, 0.2), self.period(at, 0.07), (at.label,) if odd else ()),)
        if kind == "large":
            return (self.wide_step(self.anchors(1)[0], 0.6),)
        if kind == "sequence":
            return tuple(self.wide_step(at, 0.9) for at in self.anchors(2))
        start, via, end = self.anchors(3)
        middle = Step(labels=(via.label,)) if odd else Step(self.box(via, 0.05))
        return Step(self.box(start, 0.05)), middle, Step(self.box(end, 0.05))


def generate(session: Session, data: Dataset) -> list[Query]:
    generator = Generator(session, data)
    return [Query(kind, number, generator.steps(kind, number % 2 == 1))
            for kind in KINDS for number in range(QUERIES_PER_KIND)]
