"""What the arguments of a step cost, beside the same steps without them."""

import statistics
from collections.abc import Callable, Iterator

from bench.data import dataset
from bench.data.dataset import Dataset
from bench.data.queries import Query
from bench.lab import Lab, WrongAnswer
from bench.measure import built, built_whole, fastest, prewarm
from bench.results import Row, Table

LONG_TRAJECTORIES = 64

# Arguments for the first step and for the later ones. {first} is the first step.
VARIANTS = {
    "plain": ("", ""),
    "`within`": ("", "within => '1 hour'"),
    "`after`": ("", "after => '10 minutes'"),
    "`lasting`": ("lasting => '1 minute'", ""),
    "`avoiding`": ("", "avoiding => {first}"),
    "`directly`": ("", "directly => true"),
    "`at_start`": ("at_start => true", ""),
    "`at_end`": ("", "at_end => true"),
}


def varied_steps(query: Query, variant: str) -> str:
    first, later = VARIANTS[variant]
    steps = [step.sql() for step in query.steps]
    extras = {0: first, len(steps) - 1: later.format(first=steps[0])}
    return ", ".join(f"{step[:-1]}, {extras[i]})" if extras.get(i) else step
                     for i, step in enumerate(steps))


def mean_time(lab: Lab, data: Dataset, variant: str, sql: Callable[[str], str]) -> float:
    """Milliseconds over the sequences. Every form of a question must find as many trajectories."""
    times = []
    for query in lab.queries(data):
        if query.kind != "sequence":
            continue
        replies = fastest(lab.session, [sql(varied_steps(query, variant))])
        if not lab.agrees((data.table, query, variant), replies[0].rows):
            raise WrongAnswer(f"{data.table}: {sql(varied_steps(query, variant))}")
        times.append(1000 * min(reply.seconds for reply in replies))
    return statistics.geometric_mean(times)


def by_variant(lab: Lab, data: Dataset, sql: Callable[[str], str]) -> Row:
    times = {variant: mean_time(lab, data, variant, sql) for variant in VARIANTS}
    plain = times.pop("plain")
    return {"plain, ms": plain, **{variant: time / plain for variant, time in times.items()}}


def calling(function: str, data: Dataset) -> Callable[[str], str]:
    return lambda steps: (f"SELECT count(DISTINCT trajectory_id)"
                          f" FROM irwi_sequential_{function}('{data.table}', {steps})")


def on_units(lab: Lab, data: Dataset) -> Row:
    with built(lab.session, data):
        prewarm(lab.session, data.table)
        row = by_variant(lab, data, calling("query", data))
        for function in "occurrences", "units":
            time = mean_time(lab, data, "plain", calling(function, data))
            row[function] = time / float(row["plain, ms"])
    return row


def on_trips(lab: Lab, data: Dataset) -> Row:
    with built_whole(lab.session, data) as index:
        prewarm(lab.session, index.data.table)
        return by_variant(lab, data, lambda steps: (
            f"SELECT count(*) FROM {index.data.table} WHERE trip @@ ARRAY[{steps}]"))


def patterns(lab: Lab) -> Iterator[Table]:
    for data in [lab.walk(), *lab.geolife()]:
        joined = dataset.joined(lab.session, data, LONG_TRAJECTORIES)
        rows: list[Row] = [{"Table": "units", **on_units(lab, data)},
                           {"Table": "whole trajectories", **on_trips(lab, data)},
                           {"Table": f"units, in {LONG_TRAJECTORIES} trajectories",
                            **on_units(lab, joined)}]
        lab.session.run(f"DROP TABLE {joined.table}")
        yield Table(f"{data.title}, {data.units:,} units. Times are multiples of the plain one.",
                    rows)
