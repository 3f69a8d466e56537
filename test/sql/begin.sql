\set ECHO none
-- Starts a test in a schema of its own, which end.sql drops, and defines what most tests use.
\set VERBOSITY terse
SET client_min_messages = warning;
SET TimeZone = 'UTC';
SET DateStyle = 'ISO';
SET IntervalStyle = 'postgres';
SET jit = off;
CREATE SCHEMA test;
GRANT USAGE ON SCHEMA test TO PUBLIC;
SET search_path = test, public;

-- Tests give times in seconds. PostgreSQL's own count changes sign at this origin.
CREATE FUNCTION second(numeric) RETURNS timestamptz IMMUTABLE
RETURN to_timestamp(946684800 + $1);

CREATE FUNCTION seconds(timestamptz) RETURNS numeric IMMUTABLE
RETURN trim_scale(extract(epoch FROM $1 - second(0)));

CREATE FUNCTION seconds(timestamptz[]) RETURNS numeric[] IMMUTABLE
RETURN ARRAY(SELECT seconds(t) FROM unnest($1) t);

CREATE FUNCTION move(x1 float8, y1 float8, t1 numeric, x2 float8, y2 float8, t2 numeric)
    RETURNS irwi_segment IMMUTABLE
RETURN irwi_segment(point(x1, y1), second(t1), point(x2, y2), second(t2));

-- 'ok', or the SQLSTATE. The wording of PostgreSQL's own errors differs between versions.
CREATE FUNCTION outcome(command text, worded boolean DEFAULT true) RETURNS text
LANGUAGE plpgsql AS $$
BEGIN
    EXECUTE command;
    RETURN 'ok';
EXCEPTION WHEN OTHERS THEN
    RETURN SQLSTATE || CASE WHEN worded THEN ' ' || SQLERRM ELSE '' END;
END $$;

CREATE FUNCTION plan(query text, options text DEFAULT 'COSTS') RETURNS jsonb
LANGUAGE plpgsql AS $$
DECLARE
    result json;
BEGIN
    EXECUTE format('EXPLAIN (FORMAT JSON, %s) %s', options, query) INTO result;
    RETURN result -> 0 -> 'Plan';
END $$;

CREATE FUNCTION indexes_used(query text) RETURNS jsonb
RETURN jsonb_path_query_array(plan(query), 'strict $.**."Index Name"');

-- Leaves the planner one kind of scan, or all if NULL. An index scan then gives the order too.
CREATE FUNCTION allow_only(scan text) RETURNS void
BEGIN ATOMIC
    SELECT set_config('enable_' || s, (s = scan OR scan IS NULL)::text, false)
    FROM unnest('{seqscan,indexscan,bitmapscan}'::text[]) s;
    SELECT set_config('enable_sort', (scan IS DISTINCT FROM 'indexscan')::text, false);
END;

CREATE VIEW methods AS
SELECT unnest('{auto,hilbert,zorder,str,str_label_first,str_label_last,quickload,tpa,obo}'::text[])
    AS method;
\set ECHO all
