"""A connection to the server that psql's environment names."""

import os
import re
import subprocess
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass

PSQL = ["psql", "-X", "-q", "-A", "-t"]
SEPARATOR = "\x1f"
END = "\x1e"


class SqlError(Exception):
    """A statement failed, or the server went away."""


class Cancelled(SqlError):
    """statement_timeout struck."""


@dataclass(frozen=True)
class Reply:
    rows: list[list[str]]
    seconds: float


def literal(text: str) -> str:
    return "'" + text.replace("'", "''") + "'"


class Session:
    """One backend. Times are psql's own, so they leave out the pipes and Python."""

    def __init__(self, **settings: str | int) -> None:
        self.settings = settings
        self.connect()

    def connect(self) -> None:
        self.psql = subprocess.Popen(
            [*PSQL, "-F", SEPARATOR], text=True,
            stdin=subprocess.PIPE, stdout=subprocess.PIPE, stderr=subprocess.STDOUT)
        self.run("\\timing on\nSET client_min_messages = error")
        for name, value in self.settings.items():
            self.run(f"SELECT set_config('{name}', {literal(str(value))}, false)")

    def __enter__(self) -> "Session":
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        self.psql.communicate()

    def run(self, statement: str) -> Reply:
        assert self.psql.stdin and self.psql.stdout
        if self.psql.poll() is not None:
            raise SqlError("the connection is lost")
        self.psql.stdin.write(f"{statement};\n\\echo {END}:SQLSTATE\n")
        self.psql.stdin.flush()
        lines = []
        while (line := self.psql.stdout.readline()) and not line.startswith(END):
            lines.append(line.rstrip("\n"))
        state = line[1:].strip()
        if state != "00000":
            kind = Cancelled if state == "57014" else SqlError
            raise kind("\n".join([*lines, f"in: {statement[:500]}"]))
        milliseconds = float(lines.pop().split()[1])
        return Reply([row.split(SEPARATOR) for row in lines], milliseconds / 1000)

    def run_within(self, statement: str, seconds: float) -> Reply | None:
        """None if statement_timeout strikes first."""
        limit = f"SET LOCAL statement_timeout = {max(1, round(seconds * 1000))}"
        try:
            return self.run(f"{limit}\\; {statement}")
        except Cancelled:
            return None
        finally:
            # A timeout that strikes as the statement ends can hit the next one.
            with suppress(Cancelled):
                self.run("SELECT")

    def value(self, statement: str) -> str:
        return self.run(statement).rows[0][0]

    def numbers(self, statement: str) -> list[float]:
        return [float(field) for field in self.run(statement).rows[0]]


def copy_csv(table: str, lines: Iterable[str]) -> None:
    command = [*PSQL, "-c", f"\\copy {table} FROM pstdin CSV"]
    with subprocess.Popen(command, stdin=subprocess.PIPE, text=True) as psql:
        assert psql.stdin
        psql.stdin.writelines(lines)
    if psql.returncode != 0:
        raise SqlError(f"could not load {table}")


def pgbench(script: str, count: int, *options: str, **environment: str) -> float:
    """Transactions a second, of one client with prepared statements."""
    done = subprocess.run(["pgbench", "-n", "-M", "prepared", f"-t{count}", *options, "-f-"],
                          env={**os.environ, **environment}, input=script, text=True,
                          capture_output=True, check=False)
    rate = re.search(r"tps = ([\d.]+)", done.stdout)
    if done.returncode != 0 or not rate:
        raise SqlError(done.stderr)
    return float(rate[1])
