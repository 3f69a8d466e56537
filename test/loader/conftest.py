"""Readers are tested in this process. Loads run the irwi-load on PATH, on psql's server."""

import os
import shutil
import subprocess
import sys
from datetime import datetime, timedelta
from pathlib import Path

import psycopg
import pytest

sys.path.insert(0, str(Path(__file__).parents[2] / "bin"))
from irwi_load import formats, options  # noqa: E402
from irwi_load.problem import Problem  # noqa: E402

EPOCH = datetime(1970, 1, 1)


@pytest.fixture
def save(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def save(content, name="file"):
        Path(name).write_bytes(content.encode() if isinstance(content, str) else content)
        return name

    return save


@pytest.fixture
def raw_fixes(save):
    def raw_fixes(content, *arguments, name="file"):
        return list(formats.read_file(save(content, name), options.parse([name, *arguments])))

    return raw_fixes


@pytest.fixture
def read(raw_fixes):
    """Name, longitude, latitude, time in UTC and label of each fix."""
    def read(*arguments, **keywords):
        return [(owner[0], lon, lat, str(EPOCH + timedelta(microseconds=time)), label)
                for owner, lon, lat, time, label in raw_fixes(*arguments, **keywords)]

    return read


@pytest.fixture
def refusal(read):
    def refusal(*arguments, **keywords):
        with pytest.raises(Problem) as caught:
            read(*arguments, **keywords)
        return str(caught.value)

    return refusal


@pytest.fixture(scope="session")
def database():
    with psycopg.connect(autocommit=True) as server:
        name = f"loader_{os.getpid()}"
        server.execute(f"CREATE DATABASE {name}")
        yield name
        server.execute(f"DROP DATABASE {name} WITH (FORCE)")


@pytest.fixture
def sql(database):
    """In an empty database."""
    with psycopg.connect(dbname=database, autocommit=True) as server:
        def sql(statement, *parameters):
            cursor = server.execute(statement, parameters or None)
            return cursor.fetchall() if cursor.description else None

        for (schema,) in sql("""SELECT oid::regnamespace::text FROM pg_namespace
                                WHERE nspname !~ '^(pg_|information_schema)'"""):
            sql(f"DROP SCHEMA {schema} CASCADE")
        sql("CREATE SCHEMA public; SET timezone = 'UTC'")
        yield sql


@pytest.fixture
def start(sql, database):
    processes = []

    def start(*arguments, **environment):
        processes.append(subprocess.Popen(
            [shutil.which("irwi-load"), *arguments], text=True, stdin=subprocess.PIPE,
            stdout=subprocess.PIPE, stderr=subprocess.STDOUT,
            env={**os.environ, "PGDATABASE": database, **environment}))
        return processes[-1]

    yield start
    for process in processes:
        process.kill()


@pytest.fixture
def load(start):
    """Returns what it printed."""
    def load(*arguments, status=0, stdin="", **environment):
        process = start(*arguments, **environment)
        output, _ = process.communicate(stdin)
        assert process.returncode == status and "Traceback" not in output, output
        return output

    return load
