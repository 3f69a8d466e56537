"""Finds the extension and the table, before any file is read."""

import re
from dataclasses import dataclass
from typing import Any

from psycopg import Connection

from irwi_load.options import Options
from irwi_load.problem import Problem, quoted
from irwi_load.report import say

Server = Connection[tuple[Any, ...]]


@dataclass(frozen=True)
class Target:
    schema: str
    name: str
    spelling: str  # as the user would write it in SQL
    exists: bool


def value(server: Server, query: str, *parameters: object) -> Any:
    row = server.execute(query, parameters).fetchone()
    return row and row[0]


def extension_schema(server: Server) -> str:
    query = """SELECT nspname FROM pg_extension e JOIN pg_namespace n ON n.oid = extnamespace
               WHERE extname = 'irwi'"""
    if value(server, query) is None:
        if not value(server, "SELECT true FROM pg_available_extensions WHERE name = 'irwi'"):
            raise Problem("irwi is not installed on the server.")
        if value(server, "SHOW is_superuser") != "on":
            raise Problem("the database lacks irwi. A superuser adds it: CREATE EXTENSION irwi")
        server.execute("CREATE EXTENSION irwi")
        say("creating the extension irwi")
    if value(server, "SELECT extversion FROM pg_extension WHERE extname = 'irwi'") == "1.0.0":
        raise Problem("the database has irwi 1.0.0. Update it: ALTER EXTENSION irwi UPDATE")
    return str(value(server, query))


def split_name(server: Server, text: str) -> list[str]:
    """The name is taken as it stands, but for a schema before its first dot."""
    schema, dot, name = text.partition(".")
    if dot and value(server, "SELECT true FROM pg_namespace WHERE nspname::text = %s", schema):
        return [schema, name]
    if re.fullmatch(r"[a-z_]\w*\.[a-z_]\w*", text):
        raise Problem(f"there is no schema {quoted(schema)}.")
    return [text]


def check_columns(server: Server, spelling: str) -> None:
    count = value(server, """
        SELECT count(*) FROM pg_attribute a JOIN pg_type t ON t.oid = atttypid
        WHERE attrelid = %s::regclass AND (attname::text, typname::text) IN
            (('name', 'text'), ('name', 'varchar'), ('trip', 'irwi_trajectory'))""", spelling)
    if count != 2:
        raise Problem(f"{spelling} lacks the columns name text and trip irwi_trajectory.")


def find(server: Server, options: Options) -> Target:
    parts = split_name(server, options.table)
    if not parts[-1] or not value(server, "SELECT %s::text::name::text", parts[-1]) == parts[-1]:
        raise Problem("the name of a table has from 1 to 63 bytes.")
    spelling = ".".join(value(server, "SELECT quote_ident(%s)", part) for part in parts)
    found = value(server, """SELECT nspname FROM pg_class c JOIN pg_namespace n
                             ON n.oid = relnamespace WHERE c.oid = to_regclass(%s)""", spelling)
    if found is not None:
        if not options.append:
            raise Problem(f"{spelling} exists already. Give --append to add to it, or name another"
                          " with --table.")
        check_columns(server, spelling)
    schema = found or (parts[0] if len(parts) > 1 else value(server, "SELECT current_schema()"))
    if schema is None:
        raise Problem("search_path names no schema. Give --table SCHEMA.NAME.")
    return Target(schema, parts[-1], spelling, exists=found is not None)
