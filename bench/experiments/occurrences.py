"""Listing visits and occurrences, beside plain SQL on PostGIS's table of units."""

from collections.abc import Callable, Iterator

from bench.data.dataset import Dataset
from bench.data.queries import Query
from bench.lab import Lab, WrongAnswer
from bench.measure import built, built_whole, by_kind, fastest, prewarm
from bench.results import Row, Table, ratio
from bench.rivals import occurrences as plain_sql

KINDS = {"small": "visits, small", "large": "visits, large", "sequence": "occurrences, sequence"}

# In seconds. The rival's times are floating-point numbers.
TOLERANCE = 2e-6

Listing = list[list[float]]


def on_units(data: Dataset, query: Query) -> str:
    return f"SELECT * FROM irwi_sequential_occurrences('{data.table}', {query.steps_sql()})"


def on_trips(trips: Dataset, query: Query) -> str:
    steps = query.steps_sql()
    if len(query.steps) > 1:
        return (f"SELECT trajectory_id, o.* FROM {trips.table}, irwi_occurrences(trip, {steps}) o"
                f" WHERE trip @@ ARRAY[{steps}]")
    return (f"SELECT trajectory_id, occurrence, ARRAY[visit] AS visits FROM {trips.table},"
            f" irwi_visits(trip, {steps}) WITH ORDINALITY v (visit, occurrence)"
            f" WHERE trip @@ {steps}")


def listing(lab: Lab, sql: str) -> Listing:
    rows = lab.session.run(
        "SELECT trajectory_id, occurrence, step, extract(epoch FROM lower(visit)),"
        f" extract(epoch FROM upper(visit)) FROM ({sql}) o,"
        " unnest(visits) WITH ORDINALITY v (visit, step) ORDER BY 1, 2, 3").rows
    return [[float(field) for field in row] for row in rows]


def agree(one: Listing, other: Listing) -> bool:
    return len(one) == len(other) and all(
        abs(a - b) <= TOLERANCE for rows in zip(one, other) for a, b in zip(*rows))


def measure(lab: Lab, table: str, answers: dict[Query, Listing],
            forms: Callable[[Query], list[str]]) -> Row:
    """The rows are only counted while the clock runs, which leaves out printing them."""
    prewarm(lab.session, table)
    times = {}
    for query, answer in answers.items():
        sql = forms(query)
        replies = fastest(lab.session, [f"SELECT count(visits) FROM ({form}) o" for form in sql])
        counts = {int(reply.rows[0][0]) * len(query.steps) for reply in replies}
        if counts != {len(answer)} or not agree(listing(lab, sql[0]), answer):
            raise WrongAnswer(f"{table}, {query.kind} {query.number}: {query.steps_sql()}")
        times[query] = 1000 * min(reply.seconds for reply in replies)
    return {KINDS[kind]: time for kind, time in by_kind(times).items()}


def compare(lab: Lab, data: Dataset) -> list[Row]:
    with built(lab.session, data):
        answers = {query: listing(lab, on_units(data, query))
                   for query in lab.queries(data) if query.kind in KINDS}
        units = measure(lab, data.table, answers, lambda query: [on_units(data, query)])
    with built_whole(lab.session, data) as index:
        trips = measure(lab, index.data.table, answers, lambda query: [on_trips(index.data, query)])
    rival = lab.postgis(data)
    theirs = measure(lab, rival.table, answers, lambda query: plain_sql.forms(query, rival.visits))
    return [{"Contender": "irwi, units", **units},
            {"Contender": "irwi, whole trajectories", **trips},
            {"Contender": "PostGIS", **theirs},
            {"Contender": "PostGIS over units", **ratio(theirs, units)},
            {"Contender": "PostGIS over whole trajectories", **ratio(theirs, trips)}]


def occurrences(lab: Lab) -> Iterator[Table]:
    for data in [lab.walk(), *lab.geolife()]:
        yield Table(f"{data.title}, {data.units:,} units. Queries in ms.", compare(lab, data))
