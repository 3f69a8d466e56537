-- irwi_follow by example: each way for fixes to change, names, and what it refuses.
\i test/sql/begin.sql
\i test/sql/follow_oracle.sql
\pset tuples_only on
\pset format unaligned
CREATE FUNCTION shown(units text DEFAULT 'units') RETURNS SETOF text LANGUAGE plpgsql AS $$
BEGIN
    RETURN QUERY EXECUTE format($query$
        SELECT id || ': ' || string_agg(
            concat(seconds(irwi_start_time(s)), '-', seconds(irwi_end_time(s)), label), ' '
            ORDER BY s, label)
        FROM %s u (id, s, label) GROUP BY id ORDER BY id$query$, units);
END $$;
CREATE VIEW our_triggers AS
SELECT tgrelid::regclass::text COLLATE "C" AS on_table, count(*) FROM pg_trigger
WHERE tgfoid = 'irwi_follow_trigger'::regproc GROUP BY 1 ORDER BY 1;

CREATE TABLE fixes (vessel integer, seen_at timestamptz, lon float8, lat float8, status text,
                    PRIMARY KEY (vessel, seen_at));
INSERT INTO fixes VALUES (1, second(0), 0, 0, 'a'), (1, second(10), 1, 0, 'a'), (2, second(0), 5, 5, 'a');
SELECT irwi_follow('fixes', units => 'units', id => 'vessel', at => 'seen_at',
                   lon => 'lon', lat => 'lat', label => 'status', max_gap => '30 seconds');
SELECT shown();
SELECT tablename, indexname FROM pg_indexes WHERE schemaname = 'test' ORDER BY 2;

-- The next fix with a label of its own, one after a gap, and a late one that closes the gap.
INSERT INTO fixes VALUES (1, second(20), 2, 0, 'b'), (2, second(60), 6, 5, 'a');
SELECT shown();
COPY fixes FROM stdin (FORMAT csv);
1,2000-01-01 00:00:30Z,3,0,b
2,2000-01-01 00:00:30Z,5.5,5,c
3,2000-01-01 00:00:30Z,181,91,c
\.
SELECT shown();
SELECT trajectory_id, seconds(matched_at)
FROM irwi_sequential_query('units', irwi_step(labels => '{a}'), irwi_step(labels => '{b}'));

-- Units that stay right are not written again.
CREATE TABLE earlier AS SELECT ctid AS place FROM units;
INSERT INTO fixes VALUES (1, second(10), 1, 0, 'z'), (1, second(40), 4, 0, 'b')
ON CONFLICT (vessel, seen_at) DO UPDATE SET status = excluded.status;
SELECT shown();
SELECT count(*) FROM units WHERE ctid NOT IN (TABLE earlier);

-- An impossible fix is refused, and what is rolled back leaves nothing.
INSERT INTO fixes VALUES (1, second(50), 5, 0, 'b'), (1, second(60), 5, 95, 'b');
INSERT INTO fixes VALUES (1, 'infinity', 5, 0, 'b');
INSERT INTO fixes VALUES (1, '-infinity', 5, 0, 'b');
BEGIN;
DELETE FROM fixes WHERE vessel = 2 AND seen_at > second(0);
SAVEPOINT s;
DELETE FROM fixes;
SELECT count(*) FROM units;
ROLLBACK TO s;
COMMIT;
SELECT shown();

-- Other triggers may change a fix, write more, and fail at that.
CREATE FUNCTION meddle() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN
    IF TG_WHEN = 'BEFORE' THEN
        NEW.lat := NEW.lat + 1;
    ELSIF pg_trigger_depth() = 1 THEN
        INSERT INTO fixes VALUES (NEW.vessel + 10, NEW.seen_at, 0, 0, 'echo');
        PERFORM outcome('WITH i AS (INSERT INTO fixes VALUES (99, now(), 0, 0)) SELECT; SELECT 1/0');
    END IF;
    RETURN NEW;
END $$;
CREATE TRIGGER a_before BEFORE UPDATE ON fixes FOR EACH ROW EXECUTE FUNCTION meddle();
CREATE TRIGGER z_after AFTER INSERT ON fixes FOR EACH ROW EXECUTE FUNCTION meddle();
INSERT INTO fixes VALUES (1, second(50), 5, 0, 'b'), (2, second(10), 5, 0, 'b');
UPDATE fixes SET vessel = vessel WHERE seen_at = second(20);
SELECT count(*), units_astray('fixes', 'units', '30 s') FROM units;
DROP FUNCTION meddle CASCADE;

CREATE TABLE vessels AS SELECT DISTINCT vessel FROM fixes;
ALTER TABLE vessels ADD PRIMARY KEY (vessel);
ALTER TABLE fixes ADD FOREIGN KEY (vessel) REFERENCES vessels ON UPDATE CASCADE ON DELETE CASCADE;
DELETE FROM vessels WHERE vessel > 2;
UPDATE vessels SET vessel = 3 WHERE vessel = 2;
SELECT shown();
SELECT id FROM irwi_follow_locks WHERE fixes = 'fixes'::regclass ORDER BY 1;
BEGIN;
TRUNCATE vessels CASCADE;
SELECT count(*) FROM units;
ROLLBACK;
BEGIN;
TRUNCATE units, fixes;
SELECT count(*) FROM units;
ROLLBACK;

-- Anything may be renamed, and other columns may come and go.
ALTER TABLE fixes RENAME lon TO "x""; --";
ALTER TABLE fixes RENAME vessel TO lon;
ALTER TABLE units RENAME segment TO "P";
ALTER TABLE units ADD note text DEFAULT 'new';
ALTER TABLE units RENAME TO "u n";
CREATE SCHEMA "else where";
ALTER TABLE fixes SET SCHEMA "else where";
INSERT INTO "else where".fixes VALUES (3, second(20), 7, 7, 'b');
SELECT shown('"u n"');
ALTER TABLE "else where".fixes SET SCHEMA test;
DROP SCHEMA "else where";

-- What is in use cannot go unnoticed. With CASCADE, following ends.
SELECT outcome(command, worded => false) FROM unnest(ARRAY[
    'DROP TABLE "u n"', 'ALTER TABLE fixes DROP status', 'ALTER TABLE fixes ALTER lat TYPE float4']) command;
SELECT outcome($$ALTER TABLE "u n" DROP label; DELETE FROM fixes$$);
BEGIN;
ALTER TABLE fixes DROP status CASCADE;
TABLE our_triggers;
ROLLBACK;
BEGIN;
DROP TABLE "u n" CASCADE;
TABLE our_triggers;
DELETE FROM fixes;
ROLLBACK;
BEGIN;
DROP TABLE fixes;
SELECT count(*), (SELECT count(*) FROM irwi_follow_locks) FROM "u n";
ROLLBACK;

SELECT irwi_follow('fixes', 'more', 'lon', 'seen_at', 'x"; --', 'lat');
SELECT irwi_unfollow('fixes');
DELETE FROM fixes;
SELECT count(*), (SELECT count(*) FROM our_triggers) FROM "u n";
SELECT irwi_unfollow('fixes');

-- Names are taken as they are, or as SQL writes them. Columns may have other types.
CREATE TYPE mode AS ENUM ('walk', 'bus');
CREATE DOMAIN degrees AS numeric(9, 6);
CREATE UNLOGGED TABLE "GPS; log" ("Unit No." int2, at timestamptz(0), "select" degrees, lat float4,
                                  label mode, local timestamp, day date,
                                  utc timestamptz GENERATED ALWAYS AS (local AT TIME ZONE 'UTC') STORED);
SET client_min_messages = notice;
SELECT irwi_follow('"GPS; log"', 'Units; "too"', 'Unit No.', 'AT', '"select"', 'lat', 'label');
SET client_min_messages = warning;
INSERT INTO "GPS; log" VALUES (1, second(0), 179.1, 0.1, 'walk'), (1, second(9), -179.3, 0.3, 'bus');
SELECT count(*), units_astray('"GPS; log"', '"Units; ""too"""') FROM "Units; ""too""";
SELECT irwi_unfollow('"GPS; log"'), irwi_follow('"GPS; log"', 'Test."Bare"', 'Unit No.', 'at', 'select', 'lat');
SELECT shown('"Bare"'), relpersistence FROM pg_class WHERE relname = 'Bare';
SELECT irwi_unfollow('"GPS; log"'), irwi_follow('"GPS; log"', 'by_utc', 'Unit No.', 'utc', 'select', 'lat', 'label');
UPDATE "GPS; log" SET local = at + '1 min';
SELECT shown('by_utc');
DROP TYPE mode CASCADE;
TABLE our_triggers;

CREATE TEMP TABLE passing (id bigint, at timestamptz, lon integer, lat integer, label boolean);
SELECT irwi_follow('passing', 'units', 'id', 'at', 'lon', 'lat', 'label');
INSERT INTO passing VALUES (1, second(0), 0, 0, true), (1, second(1), 1, 1, true);
SELECT shown('pg_temp.units');
DROP TABLE units CASCADE;
TABLE our_triggers;

CREATE TABLE lasting (LIKE passing);
CREATE TABLE child () INHERITS (fixes);
SELECT outcome(format('SELECT irwi_follow(%s)', arguments)) FROM unnest(ARRAY[
    $$NULL, 'u', 'a', 'b', 'c', 'd'$$,
    $$'our_triggers', 'u', 'a', 'b', 'c', 'd'$$,
    $$'fixes', 'u', 'a', 'b', 'c', 'd'$$,
    $$'child', 'u', 'a', 'b', 'c', 'd'$$,
    $$'passing', '', 'id', 'at', 'lon', 'lat'$$,
    $$'passing', 'u', 'id', NULL, 'lon', 'lat'$$,
    $$'passing', 'u', 'id', 'at', 'lon + 1', 'lat'$$,
    $$'passing', 'u', 'ctid', 'at', 'lon', 'lat'$$,
    $$'passing', 'u', 'id', 'at', 'lon', 'lon'$$,
    $$'passing', 'u', 'id', 'at', 'lon', 'lat', max_gap => '-1 s'$$,
    $$'passing', 'u', 'id', 'at', 'lon', 'lat', max_gap => '1 month'$$,
    $$'"GPS; log"', 'vessels', 'Unit No.', 'at', 'select', 'lat'$$,
    $$'lasting', 'pg_temp.u', 'id', 'at', 'lon', 'lat'$$,
    $$'"GPS; log"', 'u', 'Unit No.', 'local', 'select', 'lat'$$,
    $$'"GPS; log"', 'u', 'Unit No.', 'at', 'select', 'lat', 'day'$$]) arguments;
DROP TABLE passing;

-- Partitions: made before or after, written straight, emptied, attached, detached and dropped.
CREATE TABLE log (id integer, at timestamptz, lon float8, lat float8, label text)
    PARTITION BY RANGE (at);
CREATE TABLE log0 PARTITION OF log FOR VALUES FROM (second(0)) TO (second(10));
SELECT irwi_follow('log0', 'units', 'id', 'at', 'lon', 'lat');
SELECT irwi_follow('log', 'units', 'id', 'at', 'lon', 'lat', 'label');
SELECT irwi_unfollow('log0');
CREATE TABLE log1 PARTITION OF log FOR VALUES FROM (second(10)) TO (second(20)) PARTITION BY LIST (id);
CREATE TABLE log1a PARTITION OF log1 DEFAULT;
CREATE SCHEMA archive CREATE TABLE log3 PARTITION OF test.log FOR VALUES FROM (second(30)) TO (second(40));
INSERT INTO log0 VALUES (1, second(0), 0, 0), (1, second(5), 0, 0);
INSERT INTO log1 VALUES (1, second(10), 0, 0);
INSERT INTO log1a VALUES (1, second(15), 0, 0);
INSERT INTO archive.log3 VALUES (1, second(30), 0, 0);
CREATE TABLE log2 (label text, lat float8, lon float8, at timestamptz, id integer);
INSERT INTO log2 VALUES ('a', 0, 0, second(20), 1), ('a', 0, 0, second(20), 2);
ALTER TABLE log ATTACH PARTITION log2 FOR VALUES FROM (second(20)) TO (second(30));
SELECT shown();
UPDATE log SET at = second(25) WHERE at = second(5);
SELECT shown();
BEGIN;
TRUNCATE log1;
SELECT shown();
TRUNCATE log;
SELECT count(*) FROM units;
ROLLBACK;
ALTER TABLE log DETACH PARTITION log1;
DELETE FROM log1a WHERE at = second(15);
SELECT shown();
TABLE our_triggers;
ALTER TABLE log ATTACH PARTITION log1 FOR VALUES FROM (second(10)) TO (second(20));
ALTER TABLE log DETACH PARTITION log2 CONCURRENTLY;
SELECT shown();
DROP SCHEMA archive CASCADE;
SELECT shown();
DROP TABLE log1a;
SELECT shown();

-- No table is put where fixes could pass its triggers by.
SELECT irwi_follow('log2', 'units2', 'id', 'at', 'lon', 'lat');
CREATE FOREIGN DATA WRAPPER nowhere;
CREATE SERVER nowhere FOREIGN DATA WRAPPER nowhere;
CREATE TABLE parent ();
CREATE TABLE other_log (LIKE log) PARTITION BY LIST (id);
ALTER TABLE other_log ATTACH PARTITION log2 DEFAULT;
ALTER TABLE log2 INHERIT parent;
CREATE TABLE heir () INHERITS (log2);
CREATE FOREIGN TABLE far PARTITION OF log1 DEFAULT SERVER nowhere;
DROP FOREIGN DATA WRAPPER nowhere CASCADE;
\i test/sql/end.sql
