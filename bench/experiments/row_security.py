"""What a policy costs, beside the same queries without one."""

from collections.abc import Callable, Iterator

from bench.data.dataset import Dataset, whole
from bench.data.queries import Query
from bench.lab import Lab, WrongAnswer
from bench.measure import built, by_kind, fastest, matching, prewarm
from bench.results import Row, Table, ratio

TENANTS = 10
READER = "bench_reader"

# Each policy, and whether it shows only the first tenant's trajectories.
POLICIES = {
    "a setting; hides nothing": ("company = current_setting('bench.company')", False),
    "a subquery; hides nothing":
        ("EXISTS (SELECT FROM members m WHERE m.company = {table}.company"
         " AND member = current_user)", False),
    "a setting; hides 90%": ("tenant = current_setting('bench.tenant')", True),
    "a subquery on the id; hides 90%":
        ("trajectory_id IN (SELECT trajectory_id FROM members WHERE member = current_user)", True),
}

Answers = dict[Query, list[int]]


def with_tenants(lab: Lab, data: Dataset) -> Dataset:
    table = f"{data.table}_tenants"
    lab.session.run(f"CREATE UNLOGGED TABLE {table} AS SELECT *, 'acme' AS company,"
                    f" 'tenant ' || trajectory_id % {TENANTS} AS tenant FROM {data.table}")
    lab.session.run(f"VACUUM ANALYZE {table}")
    return Dataset(data.title, table, data.units, data.origin)


def run_queries(lab: Lab, queries: list[Query], sql: Callable[[Query], str]) -> tuple[Row, Answers]:
    times, answers = {}, {}
    lab.session.run(f"SET ROLE {READER}")
    for query in queries:
        replies = fastest(lab.session, [sql(query)])
        times[query] = 1000 * min(reply.seconds for reply in replies)
        answers[query] = sorted(int(row[0]) for row in replies[0].rows)
    lab.session.run("RESET ROLE")
    return {**by_kind(times)}, answers


def by_policy(lab: Lab, data: Dataset, title: str, sql: Callable[[Query], str]) -> Iterator[Row]:
    run = lab.session.run
    run(f"GRANT SELECT ON {data.table}, members TO {READER}")
    prewarm(lab.session, data.table)
    plain, everyone = run_queries(lab, lab.queries(data), sql)
    first_tenant = {query: [number for number in numbers if number % TENANTS == 0]
                    for query, numbers in everyone.items()}
    yield {"Table": title, "Policy": "none, ms", **plain}
    run(f"ALTER TABLE {data.table} ENABLE ROW LEVEL SECURITY")
    for name, (condition, hides) in POLICIES.items():
        run(f"CREATE POLICY tested ON {data.table} USING ({condition.format(table=data.table)})")
        times, answers = run_queries(lab, lab.queries(data), sql)
        if answers != (first_tenant if hides else everyone):
            raise WrongAnswer(f"{data.table} under {condition}")
        run(f"DROP POLICY tested ON {data.table}")
        yield {"Table": title, "Policy": name, **ratio(times, plain)}


def compare(lab: Lab, data: Dataset) -> list[Row]:
    run = lab.session.run
    plain_trips = whole(lab.session, data)
    units, trips = with_tenants(lab, data), with_tenants(lab, plain_trips)
    run(f"CREATE TABLE members AS SELECT name '{READER}' AS member, company, trajectory_id"
        f" FROM {trips.table} WHERE tenant = 'tenant 0'")
    run("ANALYZE members")
    with built(lab.session, units) as index:
        rows = list(by_policy(lab, units, "units", index.sql))
    with built(lab.session, trips, columns="trip"):
        rows += by_policy(lab, trips, "whole trajectories", lambda query: matching(trips, query))
    run(f"DROP TABLE {units.table}, {trips.table}, {plain_trips.table}, members")
    return rows


def row_security(lab: Lab) -> Iterator[Table]:
    lab.session.run(f"CREATE ROLE {READER}")
    lab.session.run("SET bench.company = 'acme'")
    lab.session.run("SET bench.tenant = 'tenant 0'")
    for data in [lab.walk(), *lab.geolife()]:
        yield Table(f"{data.title}, {data.units:,} units. Times under a policy are multiples of"
                    " those without.", compare(lab, data))
    lab.session.run(f"DROP ROLE {READER}")
