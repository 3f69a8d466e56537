-- Whose privileges and settings irwi_follow's upkeep has.
\i test/sql/begin.sql
\i test/sql/follow_oracle.sql
\pset tuples_only on
\pset format unaligned
CREATE ROLE regress_keeper;
CREATE ROLE regress_device;
GRANT CREATE ON SCHEMA test TO regress_keeper, regress_device;

SET ROLE regress_keeper;
CREATE TABLE fixes (id integer, at timestamptz, lon float8, lat float8, label text);
ALTER TABLE fixes ENABLE ROW LEVEL SECURITY, FORCE ROW LEVEL SECURITY;
CREATE POLICY only_in ON fixes FOR INSERT WITH CHECK (true);
GRANT INSERT, TRIGGER ON fixes TO regress_device;
INSERT INTO fixes VALUES (1, second(0), 0, 0, 'a');
SET ROLE regress_device;
SELECT outcome($$SELECT irwi_follow('fixes', 'units', 'id', 'at', 'lon', 'lat')$$);
RESET ROLE;
SELECT irwi_follow('fixes', 'units', 'id', 'at', 'lon', 'lat', 'label');
SELECT relowner::regrole, relrowsecurity FROM pg_class WHERE oid = 'units'::regclass;

-- A writer needs only INSERT. Policies, its search_path and its temporary tables change nothing.
CREATE FUNCTION sign_unit() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN
    RAISE WARNING 'written by %', current_user;
    SET search_path = test, pg_catalog;
    RETURN NULL;
END $$;
CREATE TRIGGER sign AFTER INSERT ON units EXECUTE FUNCTION sign_unit();
SET ROLE regress_device;
CREATE FUNCTION never(integer, integer) RETURNS boolean RETURN false;
CREATE OPERATOR test.= (LEFTARG = integer, RIGHTARG = integer, FUNCTION = never);
CREATE TEMP TABLE units (LIKE pg_am);
CREATE TEMP TABLE text ();
SET search_path = pg_temp, test, pg_catalog;
INSERT INTO fixes VALUES (1, second(10), 1, 0, 'a'), (1, second(20), 2, 0, 'a');
SHOW search_path;
DROP TABLE pg_temp.units, pg_temp.text;
DROP FUNCTION never CASCADE;
SET search_path = test, public;
SELECT current_user, outcome(command) FROM unnest(ARRAY[
    'TABLE units', 'TABLE irwi_follow_locks', $$SELECT irwi_unfollow('fixes')$$]) command;
RESET ROLE;
DROP TRIGGER sign ON units;
SELECT count(*), units_astray('fixes', 'units') FROM units;

-- The trigger function gives no way into another's table, or past its policies.
GRANT ALL ON units TO regress_device;
SET ROLE regress_device;
CREATE TABLE mine (id integer, at timestamptz, lon float8, lat float8, label text);
CREATE TRIGGER a BEFORE UPDATE OF id, at, lon, lat ON mine WHEN ('units'::regclass IS NOT NULL)
    EXECUTE FUNCTION irwi_follow_trigger();
CREATE TRIGGER b AFTER INSERT ON mine FOR EACH ROW EXECUTE FUNCTION irwi_follow_trigger();
CREATE TRIGGER c AFTER INSERT OR TRUNCATE ON mine EXECUTE FUNCTION irwi_follow_trigger();
INSERT INTO mine VALUES (1, second(0), 0, 0);
TRUNCATE mine;
CREATE OR REPLACE TRIGGER a BEFORE UPDATE OF id ON mine WHEN (true) EXECUTE FUNCTION irwi_follow_trigger();
INSERT INTO mine VALUES (1, second(0), 0, 0);
CREATE TRIGGER a BEFORE UPDATE OF id, at, lat, lon ON fixes WHEN ('units'::regclass IS NOT NULL)
    EXECUTE FUNCTION irwi_follow_trigger();
SELECT irwi_follow_trigger();
SELECT irwi_follow_event();
RESET ROLE;
DROP TABLE mine;

-- The owner of the fixes must own the units too.
ALTER TABLE units OWNER TO regress_device;
DELETE FROM fixes WHERE at = second(10);
ALTER TABLE fixes OWNER TO regress_device;
DELETE FROM fixes WHERE at = second(10);
SELECT count(*), units_astray('fixes', 'units') FROM units;

-- A partition may have another owner, and go with that owner's things.
CREATE TABLE log (LIKE fixes) PARTITION BY LIST (label);
CREATE TABLE kept PARTITION OF log FOR VALUES IN ('a');
CREATE TABLE lent PARTITION OF log DEFAULT;
ALTER TABLE lent OWNER TO regress_device;
SELECT irwi_follow('log', 'log_units', 'id', 'at', 'lon', 'lat', 'label');
INSERT INTO log VALUES (1, second(0), 0, 0, 'a'), (1, second(1), 1, 0, 'b'), (1, second(2), 2, 0, 'a');
DROP OWNED BY regress_device, regress_keeper;
SELECT count(*), units_astray('log', 'log_units') FROM log_units;
DROP ROLE regress_device, regress_keeper;
\i test/sql/end.sql
