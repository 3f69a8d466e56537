"""A sequential query in plain SQL, given a way to find the visits to one step."""

from collections.abc import Callable

from bench.data.queries import Query, Step

# A SELECT of (trajectory_id, enters, leaves) for a step, with more conditions. The flag says
# whether to offer the planner the GiST.
Visits = Callable[[Step, bool, list[str]], str]

# Every step by the GiST; later steps by the ids found so far; no GiST at all.
PLANS = ((True, False), (True, True), (False, False))


def where(conditions: list[str]) -> str:
    return " AND ".join(conditions) or "true"


def chain(query: Query, visits: Visits, use_gist: bool, follow_ids: bool) -> str:
    """Meeting each step as early as possible finds a match if there is one."""
    first = visits(query.steps[0], use_gist, [])
    if query.counts_rows:
        return f"SELECT count(*) FROM ({first}) v"
    if len(query.steps) == 1:
        return f"SELECT DISTINCT trajectory_id FROM ({first}) v"
    parts = [f"SELECT trajectory_id, min(enters) AS met FROM ({first}) v GROUP BY 1"]
    for before, step in enumerate(query.steps[1:]):
        ids = [f"trajectory_id = ANY (ARRAY(SELECT trajectory_id FROM s{before}))"]
        found = visits(step, False, ids) if follow_ids else visits(step, use_gist, [])
        parts.append(f"SELECT trajectory_id, min(greatest(enters, met)) AS met FROM ({found}) v"
                     f" JOIN s{before} USING (trajectory_id) WHERE leaves > met GROUP BY 1")
    named = ", ".join(f"s{number} AS ({part})" for number, part in enumerate(parts))
    return f"WITH {named} SELECT trajectory_id FROM s{len(parts) - 1}"


def forms(query: Query, visits: Visits) -> list[str]:
    return list(dict.fromkeys(chain(query, visits, *plan) for plan in PLANS))
