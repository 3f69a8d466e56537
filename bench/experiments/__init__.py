"""Each experiment is a function that yields tables. Its name marks its block in the manual."""

from collections.abc import Callable, Iterator

from bench.experiments import (cold, courtesy, fleet, follow, huge, ids, limits, load, location,
                               meetings, memory, occurrences, patterns, plans, regions, rivals,
                               robustness, row_security, similar, thesis, writes)
from bench.lab import Lab
from bench.results import Table

Experiment = Callable[[Lab], Iterator[Table]]

USUAL: list[Experiment] = [
    rivals.rivals, rivals.trajectories, thesis.methods, thesis.one_by_one, writes.writes,
    writes.reorganize, location.location, robustness.disorder, robustness.tenfold,
    robustness.parallel, thesis.labels, thesis.fanout, thesis.work_memory, thesis.beta,
    thesis.id_sets, thesis.splits, memory.build_memory, memory.query_memory, patterns.patterns,
    courtesy.inspections, courtesy.label_memory, regions.near, regions.rings,
    regions.joined_regions, load.load, plans.plans, fleet.fleet, follow.follow, ids.ids,
    limits.limits, row_security.row_security, occurrences.occurrences, cold.cold, meetings.meetings,
    similar.similar]
LONG: list[Experiment] = [memory.build_memory_large, huge.huge]

EXPERIMENTS = {experiment.__name__: experiment for experiment in USUAL + LONG}
DEFAULT = [experiment.__name__ for experiment in USUAL]
