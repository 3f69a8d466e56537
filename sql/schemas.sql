-- The extension works in a schema that is not on the path, whatever is on it instead.
\i test/sql/begin.sql
\pset tuples_only on
\pset format unaligned
BEGIN;
CREATE SCHEMA "Odd ""place""";
\set irwi '"Odd ""place"""'
DROP EXTENSION irwi CASCADE;

-- The install script must not take these for PostgreSQL's own.
CREATE FUNCTION :irwi.current_setting(text) RETURNS text RETURN 'not a number';
CREATE DOMAIN :irwi.text AS integer;
CREATE EXTENSION irwi SCHEMA :irwi;

SET LOCAL search_path = test, :irwi;
CREATE FUNCTION move(x1 float8, y1 float8, t1 numeric, x2 float8, y2 float8, t2 numeric)
    RETURNS irwi_segment
RETURN irwi_segment(point(x1, y1), second(t1), point(x2, y2), second(t2));
\i test/sql/town.sql
SET LOCAL search_path = test;
ALTER TABLE units RENAME label TO "select; --";
ALTER TABLE units RENAME TO "Odd units";

-- Look-alikes that give wrong answers if anything finds them.
CREATE FUNCTION never(:irwi.irwi_segment, :irwi.irwi_window) RETURNS boolean RETURN false;
CREATE OPERATOR && (LEFTARG = :irwi.irwi_segment, RIGHTARG = :irwi.irwi_window, FUNCTION = never);
CREATE FUNCTION never(text, text) RETURNS boolean RETURN false;
CREATE OPERATOR = (LEFTARG = text, RIGHTARG = text, FUNCTION = never);
CREATE FUNCTION irwi_nodes(regclass) RETURNS integer RETURN 0;
CREATE FUNCTION lower(text) RETURNS text RETURN 'wrong';
CREATE DOMAIN test.text AS integer;
CREATE DOMAIN irwi_window AS integer;
CREATE TEMPORARY TABLE "Odd units" ();
CREATE INDEX computed ON test."Odd units"
    USING irwi (segment, pg_catalog.lower("select; --"), trajectory_id)
    WHERE "select; --" OPERATOR(pg_catalog.=) 'bus';
SET LOCAL search_path = test, pg_catalog;

CREATE VIEW answers AS
SELECT index, ARRAY(SELECT trajectory_id FROM :irwi.irwi_sequential_query(
                        index, :irwi.irwi_step(:work, labels => '{bus}'))) AS ids
FROM unnest('{units_irwi,computed}'::regclass[]) index;
TABLE answers;
SELECT level, nodes FROM :irwi.irwi_levels('units_irwi');
SELECT :irwi.irwi_check('computed', true);

-- With a child table, a search goes through SQL that irwi writes.
CREATE TABLE child () INHERITS (test."Odd units");
INSERT INTO child VALUES (5, move(50, 0, 0, 50, 0, 1), 'bus');
TABLE answers;
ROLLBACK;
\i test/sql/end.sql
