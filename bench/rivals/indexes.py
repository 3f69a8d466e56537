"""Indexing a rival's table."""

from bench.results import Row
from bench.session import Session


def index_rival(session: Session, table: str, units: int, gist: str, btrees: list[str]) -> Row:
    """The cost is that of the GiST alone."""
    seconds = session.run(f"CREATE INDEX {table}_gist ON {table} USING gist ({gist})").seconds
    for columns in btrees:
        session.run(f"CREATE INDEX ON {table} ({columns})")
    session.run(f"VACUUM ANALYZE {table}")
    size, = session.numbers(f"SELECT pg_relation_size('{table}_gist')")
    return {"Build, s": seconds, "Bytes a unit": size / units}
