-- `@@` and `&&` reach the index past a policy or a security barrier, and tell of no hidden row.
\i test/sql/begin.sql
\pset tuples_only on
\pset format unaligned
CREATE ROLE regress_irwi_guest;

CREATE TABLE trips AS
SELECT id, id % 3 > 0 AS shown,
       irwi_trajectory_agg(point(id % 20 + i / 10.0, id / 20), second(i),
                           CASE WHEN i < 5 THEN 'walk' ELSE 'bus' END) AS trip
FROM generate_series(1, 400) id, generate_series(0, 9) i GROUP BY id;
INSERT INTO trips VALUES (0, false, '{[POINT(-1e308 -500)@2000-01-01Z, POINT(1e308 500)@2000-01-02Z]}');
CREATE INDEX trips_irwi ON trips USING irwi (trip);
CREATE TABLE parted (LIKE trips INCLUDING INDEXES) PARTITION BY HASH (id);
CREATE TABLE part PARTITION OF parted FOR VALUES WITH (modulus 1, remainder 0);
INSERT INTO parted TABLE trips;
CREATE VIEW barred WITH (security_barrier) AS SELECT * FROM trips WHERE shown;
CREATE TABLE copy AS TABLE barred;
ANALYZE trips, parted, copy;

-- The hidden steps make no query.
CREATE TABLE zones (shown, step, steps) AS
VALUES (true, irwi_step(box '(2,2),(4,3)'), ARRAY[irwi_step(box '(2,2),(4,3)')]),
       (false, irwi_step(within => '1 s'), '{}');

SELECT format('ALTER TABLE %s ENABLE ROW LEVEL SECURITY', t), format('CREATE POLICY p ON %s USING (shown)', t)
FROM unnest('{trips,parted,zones}'::text[]) t \gexec
GRANT SELECT ON ALL TABLES IN SCHEMA test TO regress_irwi_guest;

CREATE FUNCTION ids(rows text, condition text, OUT ids int[]) LANGUAGE plpgsql AS $$
BEGIN
    EXECUTE format('SELECT array_agg(id ORDER BY id) FROM %s WHERE %s', rows, condition) INTO ids;
END $$;
CREATE FUNCTION is_searched(query text) RETURNS boolean
RETURN jsonb_path_exists(plan(query), 'strict $.**."Index Cond"');
SET ROLE regress_irwi_guest;

SELECT cardinality(ids('copy', condition)),
       bool_and(ids(rows, condition) = ids('copy', condition)),
       bool_and(is_searched(format('SELECT FROM %s WHERE %s', rows, condition)))
FROM unnest(ARRAY[
    $$trip @@ irwi_step(box '(2,2),(4,3)')$$,
    $$trip @@ irwi_step(irwi_near(point(5, 5), 150000))$$,
    $$trip @@ ARRAY[irwi_step(box '(2,2),(4,5)', labels => '{walk}'), irwi_step(labels => '{bus}', at_end => true)]$$,
    $$trip @@ irwi_step(box '(2,2),(5,3)', tstzrange(NULL, now()))$$,
    $$trip @@ (SELECT steps FROM zones)$$,
    $$trip @@ irwi_step(box '(2,2),(4,3)') OR trip @@ irwi_step(box '(9,9),(10,10)')$$,
    $$trip && irwi_window(box '(2,2),(4,3)')$$,
    $$irwi_window(box '(2,2),(4,3)') && trip$$,
    $$trip && ANY (ARRAY[irwi_window(box '(2,2),(4,3)'), irwi_window(box '(9,9),(10,10)')])$$])
     WITH ORDINALITY c (condition, n),
     unnest(ARRAY['trips', 'parted', 'barred']) rows
GROUP BY n, condition ORDER BY n;

-- The estimates do not depend on where the trajectories are.
SELECT rows, (SELECT count(DISTINCT (p -> 'Plan Rows', p -> 'Total Cost'))
              FROM unnest(ARRAY[box '(0,0),(20,20)', '(50,50),(70,70)']) b,
                   plan(format('SELECT FROM %s(box %L)', rows, b)) p)
FROM unnest(ARRAY['trips WHERE trip @@ irwi_step', 'trips WHERE trip && irwi_window',
                  'copy WHERE trip && irwi_window']) rows;

-- Steps from a parameter, and from the rows of another table.
SET plan_cache_mode = force_generic_plan;
PREPARE passing (irwi_step) AS SELECT array_agg(id ORDER BY id) FROM trips WHERE trip @@ $1;
EXECUTE passing(irwi_step(box '(2,2),(4,3)'));
SELECT is_searched($$EXECUTE passing(irwi_step(box '(2,2),(4,3)'))$$);
RESET plan_cache_mode;
\set joined 'zones, LATERAL (SELECT id FROM trips WHERE trip @@ steps OFFSET 0) t'
SELECT ids(:'joined', 'true'), is_searched('SELECT FROM ' || :'joined');

-- Steps of hidden rows are never looked at, however dear the policy is.
RESET ROLE;
CREATE FUNCTION slowly(boolean) RETURNS boolean LANGUAGE plpgsql STABLE COST 1e6 AS 'BEGIN RETURN $1; END';
ALTER POLICY p ON zones USING (slowly(shown));
CREATE VIEW barred_zones WITH (security_barrier) AS SELECT * FROM zones WHERE slowly(shown);
CREATE VIEW barred_trips WITH (security_barrier) AS SELECT * FROM trips WHERE slowly(shown);
GRANT SELECT ON barred_zones, barred_trips TO regress_irwi_guest;
SET ROLE regress_irwi_guest;
SELECT rows, steps, outcome(format('SELECT FROM %s WHERE irwi_trajectory ''{}'' @@ %s', rows, steps))
FROM unnest('{zones,barred_zones}'::text[]) rows, unnest('{step,steps}'::text[]) steps ORDER BY 1, 2;
SELECT ids('trips, barred_zones', 'trip @@ steps');

-- Wrong steps are refused alike for a row that is shown, hidden or not there.
SELECT id, outcome(format('SELECT FROM barred_trips WHERE id = %s AND trip @@ irwi_step(directly => true)', id))
FROM unnest('{1,3,999}'::int[]) id;

-- Only the planner can call the leakproof forms.
SELECT outcome('SELECT irwi_leakproof_steps(trip, steps) FROM trips, zones', worded => false);

-- A hidden trajectory whose runs all overlap is not sorted on disk.
RESET ROLE;
TRUNCATE trips;
INSERT INTO trips
SELECT 1, false, irwi_trajectory_agg(move(i, 0, i, i, 9, 1e6 + i), 'walk') FROM generate_series(1, 9000) i;
SET work_mem = '64kB';
SET temp_file_limit = 0;
SELECT allow_only('seqscan') \gset
SET ROLE regress_irwi_guest;
SELECT count(*) FROM barred_trips WHERE trip @@ irwi_step(box '(0,8),(9999,9)', lasting => '99 days');
RESET ROLE;
RESET temp_file_limit;

DROP OWNED BY regress_irwi_guest;
DROP ROLE regress_irwi_guest;
\i test/sql/end.sql
