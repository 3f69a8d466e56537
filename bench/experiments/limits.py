"""What a reader who wants only the first rows of `@@` saves."""

import statistics
from collections.abc import Iterator

from bench.data import dataset
from bench.data.dataset import Dataset
from bench.lab import Lab, WrongAnswer
from bench.measure import built_whole, fastest, matching, prewarm
from bench.results import Row, Table

TRIP_UNITS = 25

# Each with the most that it can count.
FORMS = {
    "All": ("SELECT count(*) FROM ({}) found", float("inf")),
    "`LIMIT 10`": ("SELECT count(*) FROM ({} LIMIT 10) found", 10),
    "`EXISTS`": ("SELECT EXISTS ({})::integer", 1),
}


def form_times(lab: Lab, select: str) -> dict[str, float]:
    times = {}
    matches = float(lab.session.value(FORMS["All"][0].format(select)))
    for name, (form, most) in FORMS.items():
        replies = fastest(lab.session, [form.format(select)])
        if float(replies[0].rows[0][0]) != min(matches, most):
            raise WrongAnswer(form.format(select))
        times[name] = 1000 * min(reply.seconds for reply in replies)
    return times


def measure(lab: Lab, data: Dataset, origin: Dataset) -> Row:
    """By the index, though for some of these the planner would rather scan the table."""
    with built_whole(lab.session, data) as index:
        prewarm(lab.session, index.data.table)
        rows = int(lab.session.value(f"SELECT count(*) FROM {index.data.table}"))
        lab.session.run("SET enable_seqscan = off")
        times = [form_times(lab, matching(index.data, query))
                 for query in lab.queries(origin) if query.kind == "sequence"]
        lab.session.run("RESET enable_seqscan")
    return {"Data": origin.title, "Rows": rows,
            **{name: statistics.geometric_mean(each[name] for each in times) for name in FORMS}}


def limits(lab: Lab) -> Iterator[Table]:
    rows = []
    for data in [lab.walk(), *lab.geolife()]:
        short = dataset.divided(lab.session, data, TRIP_UNITS)
        rows += [measure(lab, data, data), measure(lab, short, data)]
        lab.session.run(f"DROP TABLE {short.table}")
    yield Table("The sequences, in ms.", rows)
