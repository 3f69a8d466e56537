"""Takes fixes to the server and makes the table of them, all in one transaction."""

from collections.abc import Iterable
from contextlib import closing
from typing import Any

import psycopg
from psycopg import sql

from irwi_load import copy_data, interruption, statements, target
from irwi_load.fixes import Fix
from irwi_load.options import Options
from irwi_load.problem import Problem, counted, quoted
from irwi_load.report import say
from irwi_load.target import Server


def trajectories(count: int) -> str:
    return counted(count, "trajectory", "trajectories")


def connect(options: Options) -> Server:
    database = options.dbname or ""
    is_whole = "=" in database or database.startswith(("postgresql://", "postgres://"))
    given = {"host": options.host, "port": options.port, "user": options.username,
             "dbname": None if is_whole else options.dbname}
    return psycopg.connect(psycopg.conninfo.make_conninfo(
        database if is_whole else "", client_encoding="UTF8",
        fallback_application_name="irwi-load",
        **{key: value for key, value in given.items() if value}), prepare_threshold=None)


class Load:
    def __init__(self, server: Server, options: Options) -> None:
        self.server = server
        self.options = options
        self.irwi = target.extension_schema(server)
        self.table = target.find(server, options)

    def run(self, statement: str) -> psycopg.Cursor[tuple[Any, ...]]:
        """Without parameters, so that psycopg leaves a % in a name alone."""
        return self.server.execute(sql.SQL(statement).format(
            irwi=sql.Identifier(self.irwi),
            table=sql.Identifier(self.table.schema, self.table.name),
            max_gap=sql.Literal(self.options.max_gap),
            max_speed=sql.Literal(self.options.max_speed)))

    def prepare(self) -> None:
        """What the server will refuse, it shall refuse before the files are read."""
        if self.options.max_gap is not None:
            try:
                [(gap,)] = self.run("SELECT {max_gap}::interval::text")
                self.run("SELECT {irwi}.irwi_clean({irwi}.irwi_track_agg(0, 0, now(), NULL),"
                         " {max_gap}::interval, NULL)")
            except psycopg.DataError as error:
                raise Problem(f"--max-gap {quoted(self.options.max_gap)}:"
                              f" {error.diag.message_primary}")
            say(f"fixes more than {gap} apart are not joined")
        if not self.table.exists:
            self.run("CREATE TABLE {table} (name text, trip {irwi}.irwi_trajectory)")
        self.run(f"CREATE TEMP TABLE irwi_load_fixes ({copy_data.COLUMNS}) ON COMMIT DROP")

    def copy(self, fixes: Iterable[Fix]) -> None:
        try:
            with self.server.cursor().copy("COPY pg_temp.irwi_load_fixes FROM STDIN BINARY") as to:
                for block in copy_data.blocks(fixes):
                    to.write(block)
        except psycopg.errors.QueryCanceled as error:
            # psycopg 3.1 hides what ended the COPY behind the server's reply to that.
            raise error.__context__ or error

    def build(self) -> str:
        """Returns what there is to load, in words."""
        say("building the trajectories")
        self.run(statements.BUILD)
        if self.options.max_gap is not None or self.options.max_speed is not None:
            self.run(statements.CLEAN)
        if self.options.max_gap is None:
            for name, pause in self.run(statements.LONGEST_PAUSE):
                say(f"  {quoted(name)} has no fix for {pause}."
                    " --max-gap would leave such pauses out.")
        [(count, units, start, end)] = self.run(statements.SUMMARY)
        return (f"{trajectories(count)} of {counted(units, 'unit', 'units')},"
                f" from {start} to {end} UTC")

    def create(self) -> None:
        self.run(statements.INSERT)
        say("building the index")
        self.run("CREATE INDEX ON {table} USING irwi (trip)")

    def append(self) -> None:
        # Another writer could move a row between its choice and its update. Readers may go on.
        self.run("LOCK {table} IN SHARE ROW EXCLUSIVE MODE")
        if extended := self.run(statements.EXTEND).rowcount:
            say(f"extending {trajectories(extended)} that the table has")
        [(repeated,)] = self.run(statements.REPEATED)
        if repeated:
            say(f"adding {counted(repeated, 'row', 'rows')} with a name that the table has, as"
                " only an id's later fixes extend a row")
        self.run(statements.INSERT)

    def commit(self) -> None:
        self.run("ANALYZE {table}")
        # From here on nobody could tell whether an interruption came in time.
        interruption.forbid()
        self.server.commit()


def load(fixes: Iterable[Fix], options: Options) -> str:
    """Returns the summary. A connection that closes without a commit leaves nothing behind."""
    with closing(connect(options)) as server:
        work = Load(server, options)
        work.prepare()
        work.copy(fixes)
        summary = work.build()
        if work.table.exists:
            work.append()
        else:
            work.create()
        work.commit()
    return f"loaded into {work.table.spelling}: {summary}"
