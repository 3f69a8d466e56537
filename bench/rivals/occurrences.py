"""Visits to one step, and occurrences of two, in plain SQL.

The rows are those of irwi_sequential_occurrences: (trajectory_id, occurrence, visits).
"""

from bench.data.queries import Query
from bench.rivals.sequence import PLANS, Visits


def joined(hits: str) -> str:
    return ("SELECT trajectory_id,"
            " range_agg(tstzrange(to_timestamp(enters), to_timestamp(leaves), '[]')) AS periods"
            f" FROM ({hits}) hits GROUP BY 1")


def as_arrays(hits: str) -> str:
    return (f"SELECT trajectory_id, ins, outs FROM ({joined(hits)}) v, LATERAL"
            " (SELECT array_agg(lower(p)) AS ins, array_agg(upper(p)) AS outs"
            " FROM unnest(periods) p) bounds")


def of_one_step(hits: str) -> str:
    return (f"SELECT trajectory_id, occurrence, ARRAY[visit] AS visits FROM ({joined(hits)}) v,"
            " unnest(periods) WITH ORDINALITY p (visit, occurrence)")


def of_two_steps(first_hits: str, second_hits: str) -> str:
    """Each occurrence follows from the end of the one before, by binary searches in the visits."""
    return f"""
        WITH RECURSIVE a AS ({as_arrays(first_hits)}), b AS ({as_arrays(second_hits)}),
        pairs AS MATERIALIZED (
            SELECT trajectory_id, a.ins AS a_ins, a.outs AS a_outs, b.ins AS b_ins, b.outs AS b_outs
            FROM a JOIN b USING (trajectory_id)),
        found (trajectory_id, occurrence, ends, b, visits) AS (
            SELECT trajectory_id, 0, '-infinity'::timestamptz, 0, NULL::tstzrange[] FROM pairs
            UNION ALL
            SELECT trajectory_id, occurrence + 1, greatest(begins, b_ins[j]), j,
                   ARRAY[tstzrange(a_ins[i], a_outs[i], '[]'), tstzrange(b_ins[j], b_outs[j], '[]')]
            FROM found JOIN pairs USING (trajectory_id),
            LATERAL (SELECT width_bucket(ends, a_outs) + 1 AS first) f,
            LATERAL (SELECT greatest(ends, a_ins[first]) AS begins) s,
            LATERAL (SELECT greatest(b, width_bucket(begins, b_outs)) + 1 AS j OFFSET 0) j,
            LATERAL (SELECT width_bucket(b_ins[j], a_ins) AS last) l,
            LATERAL (SELECT greatest(first, last - (a_ins[last] = b_ins[j])::int) AS i OFFSET 0) i
            WHERE first <= cardinality(a_ins) AND j <= cardinality(b_ins))
        SELECT trajectory_id, occurrence, visits FROM found WHERE occurrence > 0"""


def form(query: Query, visits: Visits, use_gist: bool, follow_ids: bool) -> str:
    first = visits(query.steps[0], use_gist, [])
    if len(query.steps) == 1:
        return of_one_step(first)
    _, second = query.steps
    ids = ["trajectory_id = ANY (ARRAY(SELECT trajectory_id FROM a))"]
    return of_two_steps(
        first, visits(second, False, ids) if follow_ids else visits(second, use_gist, []))


def forms(query: Query, visits: Visits) -> list[str]:
    return list(dict.fromkeys(form(query, visits, *plan) for plan in PLANS))
