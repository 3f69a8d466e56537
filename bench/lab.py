"""What the experiments of one run share: a session, the data sets, and the answers so far."""

from collections.abc import Callable
from pathlib import Path

from bench.data import dataset, geolife, queries, roads, walk
from bench.data.dataset import Dataset
from bench.data.queries import Query
from bench.rivals.postgis import PostGIS
from bench.session import Reply, Session

FEWEST_UNITS = 5_000


class WrongAnswer(Exception):
    """Two contenders disagree."""


class Lab:
    """Sizes are given for scale 1. A data set is made when it is first asked for."""

    session: Session

    def __init__(self, scale: float, geolife_folder: Path | None) -> None:
        self.scale = scale
        self.geolife_folder = geolife_folder
        self.datasets: dict[object, Dataset] = {}
        self.query_sets: dict[str, list[Query]] = {}
        self.rivals: dict[Dataset, PostGIS] = {}
        self.answers: dict[object, object] = {}

    def scaled(self, count: int) -> int:
        return max(FEWEST_UNITS, round(count * self.scale))

    def once(self, key: object, make: Callable[[], Dataset]) -> Dataset:
        if key not in self.datasets:
            self.datasets[key] = make()
        return self.datasets[key]

    def walk(self, units: int = 1_000_000, labels: int = 100) -> Dataset:
        units = self.scaled(units)
        return self.once(("walk", units, labels),
                         lambda: walk.generate(self.session, units, labels))

    def roads(self, units: int = 1_000_000) -> Dataset:
        units = self.scaled(units)
        return self.once(("roads", units), lambda: roads.generate(self.session, units))

    def geolife(self) -> list[Dataset]:
        """All of it from scale 1 up; nothing without a download."""
        if self.geolife_folder is None:
            return []
        folder, fixes = self.geolife_folder, self.scaled(6_000_000)
        return [self.once("geolife", lambda: geolife.load(self.session, folder, fixes))]

    def every_kind(self) -> list[Dataset]:
        return [self.walk(), self.roads(), *self.geolife()]

    def in_time_order(self, data: Dataset) -> Dataset:
        return self.once(("time", data), lambda: dataset.in_time_order(self.session, data))

    def with_random_ids(self, data: Dataset) -> Dataset:
        return self.once(("ids", data), lambda: dataset.with_random_ids(self.session, data))

    def queries(self, data: Dataset) -> list[Query]:
        if data.origin not in self.query_sets:
            origin = next(other for other in self.datasets.values() if other.table == data.origin)
            self.query_sets[data.origin] = queries.generate(self.session, origin)
        return self.query_sets[data.origin]

    def postgis(self, data: Dataset) -> PostGIS:
        """It is kept, as its indexes take longer to build than most experiments to run."""
        if data not in self.rivals:
            self.rivals[data] = PostGIS(self.session, data)
        return self.rivals[data]

    def agrees(self, question: object, answer: object) -> bool:
        """The first answer to a question is the one that all later ones are held to."""
        return self.answers.setdefault(question, answer) == answer

    def same_answer(self, data: Dataset, query: Query, reply: Reply) -> bool:
        values = [int(row[0]) for row in reply.rows]
        if data.original_ids and not query.counts_rows:
            values = [data.original_ids[value] for value in values]
        return self.agrees((data.origin, query), sorted(values))

    def check(self, data: Dataset, query: Query, reply: Reply) -> None:
        if not self.same_answer(data, query, reply):
            raise WrongAnswer(f"{data.table}, {query.kind} {query.number}: {query.steps_sql()}")
