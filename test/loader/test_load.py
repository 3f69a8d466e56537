"""The program and the server: tables, names, appending, and all or nothing."""

import shutil
import signal
import subprocess
import time

import pytest
from psycopg.sql import SQL, Identifier

HEADER = "id,time,lon,lat,label\n"
EARLY = "a,2024-05-01 08:10,179,0,bus\na,2024-05-01 08:00,178,0,walk\n"
LATE = "a,2024-05-01 08:20,-179,0,bus\na,2024-05-01 08:30,-178,0,bus\nb,2024-05-01 09:00,1,2,\n"
TRIPS = [("a", '{"walk" [POINT(178 0)@2024-05-01 08:00:00+00, POINT(179 0)@2024-05-01 08:10:00+00],'
               ' "bus" [POINT(179 0)@2024-05-01 08:10:00+00, POINT(180 0)@2024-05-01 08:15:00+00],'
               ' "bus" [POINT(-180 0)@2024-05-01 08:15:00+00, POINT(-179 0)@2024-05-01 08:20:00+00,'
               " POINT(-178 0)@2024-05-01 08:30:00+00]}"),
         ("b", "{[POINT(1 2)@2024-05-01 09:00:00+00, POINT(1 2)@2024-05-01 09:00:00+00]}")]


def trips(sql, table="trips"):
    return sql(f"SELECT name, trip::text FROM {table} ORDER BY name")


def tables(sql):
    return sql("SELECT tablename FROM pg_tables WHERE schemaname = 'public'")


def test_files_and_standard_input_make_one_indexed_table(save, load, sql):
    output = load(save(HEADER + LATE), "-", stdin=HEADER + EARLY,
                  PGOPTIONS="-c timezone=Asia/Tokyo -c datestyle=German")
    assert trips(sql) == TRIPS
    assert sql("SELECT indexdef FROM pg_indexes WHERE tablename = 'trips'") == [
        ("CREATE INDEX trips_trip_idx ON public.trips USING irwi (trip)",)]
    assert 'columns: id "id", time "time", lon "lon", lat "lat", label "label"' in output
    assert output.endswith("loaded into trips: 2 trajectories of 5 units,"
                           " from 2024-05-01 08:00 to 2024-05-01 09:00 UTC\n")


def test_appending_equals_one_load(save, load, sql):
    load(save(HEADER + EARLY), "--append")
    before = trips(sql)
    assert "--append" in load(save(HEADER + LATE), status=1)
    assert trips(sql) == before
    assert "extending 1 trajectory" in load("file", "--append")
    assert trips(sql) == TRIPS
    assert "adding 1 row with a name" in load(save(HEADER + EARLY), "--append")
    assert sorted(trips(sql)) == sorted(TRIPS + before)


def test_cleaning(save, load, sql):
    rows = [f"a,2024-05-01 {time},{lon},0,\n" for time, lon in [
        ("08:00", 0), ("08:01", 50), ("08:02", 0.01), ("20:00", 0.02), ("20:01", 0.03)]]
    units = """SELECT (irwi_start_point(segment))[0], (irwi_end_point(segment))[0]
               FROM {}, irwi_units(trip)"""
    limits = ["--max-gap", "1 hour", "--max-speed", "40"]
    assert '"a" has no fix for 11:58:00' in load(save(HEADER + "".join(rows)), "--table", "raw")
    assert sql(units.format("raw")) == [(0, 50), (50, 0.01), (0.01, 0.02), (0.02, 0.03)]
    load(save(HEADER + "".join(rows[:3])), *limits)
    load(save(HEADER + "".join(rows[3:])), "--append", *limits)
    assert sql(units.format("trips")) == [(0, 0.01), (0.02, 0.03)]
    assert "--max-gap" in load("file", "--append", "--max-gap", "'; soon", status=1)


@pytest.mark.parametrize("table", ['My "100%s" {trips}; --\\', "irwi_load_trips"])
def test_names_stay_text(save, load, sql, table):
    sql('CREATE SCHEMA "Far %s {away}"; CREATE EXTENSION irwi SCHEMA "Far %s {away}"')
    name = "Ü'); DROP TABLE x; \\N\t%s"
    load(save(HEADER + EARLY.replace("a,", f"{name},").replace("bus", "NULL")), "--table", table,
         LC_ALL="C", PYTHONUTF8="0", PYTHONCOERCECLOCALE="0")
    load(save(HEADER + LATE.replace("a,", f"{name},")), "--table", f"public.{table}", "--append",
         "--max-gap", "1 day")
    assert tables(sql) == [(table,)]
    assert sql(SQL(
        """SELECT name, "Far %s {{away}}".irwi_labels(trip) FROM {} ORDER BY name COLLATE "C" """
    ).format(Identifier(table))) == [("b", []), (name, ["walk", "NULL", "bus"])]


def test_tables_that_will_not_do(save, load, sql):
    sql("CREATE TABLE trips (name text, trip text)")
    save(HEADER + EARLY)
    assert "lacks the columns" in load("file", "--append", status=1)
    assert "63 bytes" in load("file", "--table", "ä" * 32, status=1)
    assert 'no schema "gps"' in load("file", "--table", "gps.trips", status=1)


def test_a_late_fault_leaves_nothing(save, load, sql):
    output = load(save(HEADER + EARLY, "good"), save(HEADER + LATE * 2000 + "a,now,1,2,\n"),
                  status=1)
    assert 'irwi-load: file: line 6002: cannot read the time "now"' in output
    assert "missing: cannot be read: No such file" in load("good", "missing", status=1)
    assert "found no fix" in load(save(HEADER), status=1)
    assert tables(sql) == sql("SELECT 1 FROM pg_extension WHERE extname = 'irwi'") == []


def wait_for(sql, condition):
    deadline = time.monotonic() + 60
    while not sql(f"SELECT 1 FROM pg_stat_activity WHERE application_name = 'irwi-load'"
                  f" AND {condition}"):
        assert time.monotonic() < deadline
        time.sleep(0.02)


def interrupt(process, number):
    process.send_signal(number)
    assert process.wait(60) == 130
    assert process.communicate()[0].endswith("irwi-load: interrupted.\nNothing was loaded.\n")


def test_an_interruption_while_reading(save, start, sql):
    process = start(save(HEADER + EARLY * 2000), "-")
    wait_for(sql, "query LIKE 'COPY%'")
    interrupt(process, signal.SIGINT)
    assert tables(sql) == []


def test_an_interruption_while_the_server_works(save, load, start, sql):
    load(save(HEADER + EARLY))
    before = trips(sql)
    sql("""CREATE FUNCTION dawdle() RETURNS trigger LANGUAGE plpgsql
           AS 'BEGIN PERFORM pg_sleep(600); END';
           CREATE TRIGGER dawdle BEFORE INSERT ON trips EXECUTE FUNCTION dawdle()""")
    process = start(save(HEADER + LATE), "--append")
    wait_for(sql, "wait_event = 'PgSleep'")
    interrupt(process, signal.SIGTERM)
    assert trips(sql) == before


def test_a_dry_run_needs_no_server(save, load, tmp_path):
    save(HEADER + EARLY + LATE)
    assert load("file", "--dry-run", PGHOST=str(tmp_path)).endswith("would load 2 trajectories\n")
    assert "Is the server running" in load("file", "--host", str(tmp_path), status=1)


def test_missing_packages_are_named():
    result = subprocess.run(["/usr/bin/python3", "-S", shutil.which("irwi-load"), "--help"],
                            capture_output=True, text=True)
    assert result.returncode == 1
    assert "apt install python3-psycopg python3-charset-" in result.stderr
