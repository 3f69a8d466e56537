"""What a reader's query costs the others: the waits of a writer, and the server's memory."""

import threading
from collections.abc import Iterator

from bench.lab import Lab, WrongAnswer
from bench.measure import PeakMemory, built
from bench.results import Row, Table
from bench.session import Session

PARTITIONS = 100
LABELS = 100_000

MANY_STEPS = "irwi_step() || array_fill(irwi_step(within => '1 min'), '{15}')"
INSPECTIONS = {
    "nothing but a sleep": "pg_sleep(1)",
    "`irwi_check`": "irwi_check('{table}', heapallindexed => true)",
    "`irwi_stats`": "irwi_stats('{table}')",
    "`irwi_nodes`": "irwi_nodes('{table}')",
    "`irwi_inspect_html`": "irwi_inspect_html('{table}', VARIADIC {steps})",
}


def inserts_beside(reader: Session, writer: Session, table: str, call: str) -> Row:
    """Inserts one row after another for as long as the reader's call lasts."""
    inspection = threading.Thread(target=reader.run, args=[f"SELECT count(*) FROM {call}"])
    times: list[float] = []
    inspection.start()
    while inspection.is_alive() or not times:
        times.append(writer.run(
            f"INSERT INTO {table} SELECT trajectory_id, ordinal, segment, label FROM {table}"
            f" WHERE ctid = '({len(times) % 50},1)'").seconds)
    inspection.join()
    return {"Inserts": len(times), "Slowest, ms": 1000 * max(times)}


def inspections(lab: Lab) -> Iterator[Table]:
    data = lab.walk(3_000_000)
    rows: list[Row] = []
    with built(lab.session, data), Session() as writer:
        writer.run("BEGIN")
        for name, call in INSPECTIONS.items():
            call = call.format(table=data.table, steps=MANY_STEPS)
            rows.append({"Reader runs": name,
                         **inserts_beside(lab.session, writer, data.table, call)})
        writer.run("ROLLBACK")
    lab.session.run(f"VACUUM {data.table}")
    yield Table(f"{data.title}, {data.units:,} units.", rows)


def label_memory(lab: Lab) -> Iterator[Table]:
    lab.session.run("CREATE TABLE labelled (segment irwi_segment, label text, id integer)"
                    " PARTITION BY HASH (id)")
    for number in range(PARTITIONS):
        lab.session.run(f"CREATE TABLE labelled_{number} PARTITION OF labelled"
                        f" FOR VALUES WITH (modulus {PARTITIONS}, remainder {number})")
    lab.session.run("INSERT INTO labelled SELECT '[POINT(0 0)@2024-01-01, POINT(1 1)@2024-01-02]',"
                    f" 'l' || i, i FROM generate_series(1, {LABELS}) i")
    lab.session.run("CREATE INDEX ON labelled USING irwi (segment, label, id)")
    labels = f"ARRAY(SELECT 'l' || i FROM generate_series(1, {LABELS}) i)"
    sources = {
        "`irwi_sequential_query`":
            f"irwi_sequential_query('labelled', irwi_step(labels => {labels}))",
        "`label = ANY`": f"labelled WHERE label = ANY ({labels})"}
    rows: list[Row] = []
    for name, source in sources.items():
        with Session(work_mem="4MB", enable_seqscan="off") as session, PeakMemory(session) as peak:
            reply = session.run(f"SELECT count(*) FROM {source}")
        if int(reply.rows[0][0]) != LABELS:
            raise WrongAnswer(f"{reply.rows[0][0]} rows from {source}")
        rows.append({"Query": name, "Peak, MB": peak.megabytes, "Time, s": reply.seconds})
    lab.session.run("DROP TABLE labelled")
    yield Table(f"{LABELS:,} labels on {PARTITIONS} partitions, `work_mem = 4MB`.", rows)
