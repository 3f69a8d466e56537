-- What the planner expects of @@, && and the sequential functions, and the plans that follow.
\i test/sql/begin.sql
\i test/sql/fleet.sql
\pset format unaligned
SET max_parallel_workers_per_gather = 0;
CREATE TABLE units WITH (autovacuum_enabled = off) AS
SELECT hashint8(trajectory_id) AS id, trajectory_id AS n, segment,
       CASE WHEN trajectory_id % 500 = 3 THEN 'ferry' ELSE label END AS label
FROM fleet(2000, 60);
-- ANALYZE then reads all rows, and draws the same sample each time.
ALTER TABLE units ALTER segment SET STATISTICS 400;
CREATE INDEX units_irwi ON units USING irwi (segment, label, id);
CREATE TABLE trips WITH (autovacuum_enabled = off) AS
SELECT n, n % 400 AS owner, irwi_trajectory_agg(segment, label) AS trip
FROM units GROUP BY n ORDER BY n;
INSERT INTO trips SELECT -n, n % 400 FROM generate_series(1, 500) n;
CREATE INDEX trips_owner ON trips (owner);
CREATE INDEX trips_irwi ON trips USING irwi (trip);
CREATE TABLE zones AS
SELECT n AS owner, irwi_region(circle(point(n * 37 % 1000, n * 91 % 1000), 25)) AS region
FROM generate_series(1, 40) n;
ANALYZE units, trips, zones;

CREATE FUNCTION expected(query text) RETURNS numeric
RETURN CAST(plan(query) -> 'Plan Rows' AS numeric);

-- Within a factor of three, or of a few rows.
CREATE FUNCTION judge(query text, OUT actual integer, OUT well_estimated boolean)
BEGIN ATOMIC
    SELECT actual, expected(query) BETWEEN actual / 3 - 5 AND actual * 3 + 15
    FROM CAST(plan(query, 'ANALYZE') -> 'Actual Rows' AS numeric) actual;
END;

CREATE TABLE questions (name text, steps text);
INSERT INTO questions VALUES
    ('anything', $$irwi_step()$$),
    ('small box', $$irwi_step(box '(300,300),(340,340)')$$),
    ('large box', $$irwi_step(box '(0,0),(700,700)')$$),
    ('elsewhere', $$irwi_step(box '(5000,5000),(6000,6000)')$$),
    ('circle', $$irwi_step(circle '<(500,500),150>')$$),
    ('thin polygon', $$irwi_step(polygon '(0,0),(60,0),(1000,940),(1000,1000)')$$),
    ('period', $$irwi_step(during => '[2000-01-01 01:00Z,2000-01-01 01:10Z]')$$),
    ('moment', $$irwi_step(during => '[2000-01-01 01:00Z,2000-01-01 01:00Z]')$$),
    ('no time', $$irwi_step(during => 'empty')$$),
    ('label', $$irwi_step(labels => '{bus}')$$),
    ('rare label', $$irwi_step(labels => '{ferry}')$$),
    ('no such label', $$irwi_step(labels => '{camel}')$$),
    ('box and label', $$irwi_step(box '(0,0),(500,1000)', labels => '{bus}')$$),
    ('in turn', $$irwi_step(labels => '{walk}'), irwi_step(labels => '{bus}')$$),
    ('outside', $$irwi_step(outside => box '(-99,-99),(900,1100)')$$),
    ('other labels', $$irwi_step(except_labels => '{walk,bus,car,bike,taxi}')$$),
    ('not by bus', $$irwi_step(except_labels => '{bus}')$$),
    ('times', $$irwi_step(times => '{[2000-01-01 00:30Z,2000-01-01 00:31Z],
                                     [2000-01-01 01:30Z,2000-01-01 01:31Z],
                                     [2000-01-01 02:30Z,2000-01-01 02:31Z]}')$$),
    ('at the start', $$irwi_step(labels => '{bus}', at_start => true)$$);
SELECT name, whole.*, by_units.well_estimated AS as_units, units.well_estimated AS its_units
FROM questions, judge(format('SELECT FROM trips WHERE trip @@ ARRAY[%s]', steps)) whole,
     judge(format('SELECT FROM irwi_sequential_query(''units'', %s)', steps)) by_units,
     judge(format('SELECT FROM irwi_sequential_units(''units_irwi'', %s)', steps)) units;

-- Sketches know what comes after what, and parts of a step count while others are unknown.
SELECT name, (judge('SELECT FROM ' || rows)).* FROM (VALUES
    ('out of turn', $$trips WHERE trip @@ ARRAY[irwi_step(labels => '{car}'),
                                               irwi_step(labels => '{walk}')]$$),
    ('far apart', $$trips WHERE trip @@ ARRAY[irwi_step(box '(0,0),(400,1000)'),
                                             irwi_step(box '(600,0),(1000,1000)')]$$),
    ('too late', $$trips WHERE trip @@ ARRAY[
        irwi_step(during => '[2000-01-01 01:00Z,2000-01-01 01:00Z]'),
        irwi_step(during => '[2000-01-01 01:05Z,)', within => '1 min')]$$),
    ('too long', $$trips WHERE trip @@ irwi_step(labels => '{bus}', lasting => '1 hour')$$),
    ('long enough', $$trips WHERE trip @@ irwi_step(labels => '{bus}', lasting => '5 min')$$),
    ('too soon', $$trips WHERE trip @@ ARRAY[irwi_step(), irwi_step(after => '1 hour')]$$),
    ('all the way', $$trips WHERE trip @@ irwi_step(labels => '{bus,ferry}', lasting => '0',
                                                   at_start => true, at_end => true)$$),
    ('directly', $$trips WHERE trip @@ ARRAY[irwi_step(labels => '{walk}'),
                                            irwi_step(labels => '{bus}', directly => true)]$$),
    ('occurrences', $$irwi_sequential_occurrences('units', irwi_step(labels => '{bus}'))$$),
    ('near', $$trips WHERE trip @@ irwi_step(irwi_near(point(90, 45), 5000000))$$),
    ('turned round', $$trips WHERE irwi_window(box '(0,0),(700,700)') && trip$$),
    ('any of two', $$trips WHERE trip && ANY (ARRAY[irwi_window(box '(0,0),(300,1000)'),
                                                   irwi_window(box '(700,0),(1000,1000)')])$$),
    ('until now', $$trips WHERE trip @@ irwi_step(
        during => tstzrange(NULL, now() - '1 day'::interval))$$),
    ('since then', $$trips WHERE trip @@ irwi_step(during => tstzrange(current_date, NULL))$$),
    ('zones', $$zones JOIN trips ON trip @@ irwi_step(region)$$),
    ('zones by ferry', $$zones JOIN trips ON trip @@ irwi_step(region, labels => '{ferry}')$$),
    ('zones with any', $$zones WHERE EXISTS (SELECT FROM trips WHERE trip @@ irwi_step(region))$$),
    ('units in zones', $$zones JOIN units ON segment && irwi_window(region)$$),
    ('labels', $$unnest('{bus,car}'::text[]) l
                 JOIN trips ON trip @@ irwi_step(labels => ARRAY[l])$$)
) v (name, rows);

CREATE TABLE plans (name text, query text);
INSERT INTO plans
SELECT name, format(query,
                    $$ARRAY[irwi_step(), irwi_step(labels => '{bus,car}', within => '1 min')]$$,
                    $$irwi_step(box '(300,300),(340,340)')$$)
FROM (VALUES
    ('small', 'SELECT n FROM trips WHERE trip @@ %2$s'),
    ('one owner', 'SELECT n FROM trips WHERE owner = 7 AND trip @@ %1$s'),
    ('first few', 'SELECT 1 FROM trips WHERE trip @@ %1$s LIMIT 3'),
    ('both', 'SELECT n FROM trips WHERE trip @@ %1$s AND trip @@ %2$s'),
    ('either', 'SELECT n FROM trips WHERE trip @@ %1$s AND (trip @@ %2$s OR owner = 7)'),
    ('zones', 'SELECT n FROM zones JOIN trips ON trip @@ irwi_step(region) AND trip @@ %1$s'),
    ('nearest', 'SELECT n FROM trips WHERE trip @@ %1$s ORDER BY trip <-> point(9, 9) LIMIT 3'),
    ('cursor', 'DECLARE c CURSOR FOR SELECT n FROM trips WHERE trip @@ ARRAY[%2$s, irwi_step()]'),
    ('one id', 'SELECT segment FROM units WHERE id = hashint8(77)')) v (name, query);
CREATE VIEW chosen AS
SELECT name, indexes_used(query),
       jsonb_path_exists(plan(query), 'strict $.**."Index Cond" ? (@ like_regex "within")')
           AS searches_broadly
FROM plans;
TABLE chosen;

-- A condition that is taken off the index is still tested.
CREATE FUNCTION answer(query text, scan text) RETURNS text LANGUAGE plpgsql AS $$
DECLARE
    result text;
BEGIN
    PERFORM allow_only(scan);
    EXECUTE format('SELECT count(*) || '' '' || sum(hashtext(v::text)) FROM (%s) v', query)
    INTO result;
    PERFORM allow_only(NULL);
    RETURN result;
END $$;
SELECT name, split_part(min(answer), ' ', 1) AS rows, count(DISTINCT answer) AS answers
FROM plans, unnest('{seqscan,indexscan,bitmapscan}'::text[]) scan, answer(query, scan)
WHERE name IN ('small', 'both', 'either', 'zones', 'nearest') GROUP BY name ORDER BY name;

-- EXISTS does not wait for a whole search, and the rows that it glimpses are not returned twice.
CREATE FUNCTION blocks(query text) RETURNS integer
RETURN (SELECT (p -> 'Shared Hit Blocks')::integer + (p -> 'Shared Read Blocks')::integer
        FROM plan(query, 'ANALYZE, BUFFERS') p);
INSERT INTO plans
VALUES ('large', $$SELECT n FROM trips WHERE trip && irwi_window(box '(0,0),(700,700)')$$);
SELECT allow_only('indexscan') \gset
SELECT blocks(query || ' LIMIT 1') < 20 AS few_pages, blocks(query) > 100 AS of_many
FROM plans WHERE name = 'large';
SELECT answer(query, 'indexscan') = answer(query, 'seqscan') AS same_rows
FROM plans WHERE name = 'large';

-- The index does its work before the first row, and a test costs more on longer trajectories.
SELECT allow_only('indexscan') \gset
SELECT (p -> 'Startup Cost')::float8 > 0.5 * (p -> 'Total Cost')::float8 AS works_first
FROM plan('SELECT FROM trips WHERE trip @@ ARRAY[irwi_step(), irwi_step(within => ''1 s'')]') p;
SELECT allow_only(NULL) \gset
CREATE TABLE long AS
SELECT irwi_trajectory_agg(point(i + sin(i), n), second(i), 'walk') AS trip
FROM generate_series(1, 10) n, generate_series(1, 5000) i GROUP BY n;
ANALYZE long;
CREATE FUNCTION cost_of_row(relation regclass, steps text) RETURNS float8
RETURN (plan(format('SELECT FROM %s WHERE trip @@ ARRAY[%s]', relation, steps))
        -> 'Total Cost')::float8 / expected('TABLE ' || relation);
SELECT cost_of_row('trips', one) < 0.5 AS too_cheap_for_jit,
       cost_of_row('trips', two) > cost_of_row('trips', one) AS by_steps,
       cost_of_row('long', two) > 20 * cost_of_row('trips', two) AS by_size
FROM (VALUES ('irwi_step()', 'irwi_step(), irwi_step()')) v (one, two);
SELECT (plan('SELECT irwi_length(trip) FROM long') -> 'Total Cost')::float8 >
       (plan('SELECT irwi_length(trip) FROM trips LIMIT 100') -> 'Total Cost')::float8
           AS lengths_too;

-- A generic plan goes by what is constant.
SET plan_cache_mode = force_generic_plan;
PREPARE in_zone (irwi_region) AS SELECT FROM trips WHERE trip @@ irwi_step($1);
PREPARE of_owner (bigint, interval) AS
SELECT FROM trips WHERE owner = $1 AND trip @@ ARRAY[irwi_step(), irwi_step(within => $2)];
SELECT indexes_used('EXECUTE in_zone(NULL)') AS in_zone,
       indexes_used('EXECUTE of_owner(7, ''1 min'')') AS of_owner;
RESET plan_cache_mode;

-- A prepared statement for small boxes is not planned again and again.
PREPARE in_box (box) AS SELECT FROM units WHERE segment && irwi_window($1);
SELECT count(indexes_used(format('EXECUTE in_box(%L)', box(circle(point(500, 60 * i), 14)))))
FROM generate_series(1, 8) i;
SELECT custom_plans, generic_plans FROM pg_prepared_statements WHERE name = 'in_box';

-- Among scattered ids a B-tree finds one sooner, even where irwi could spare the table.
CREATE INDEX units_id ON units (id);
VACUUM units;
SELECT indexes_used('SELECT segment FROM units WHERE id = hashint8(77)') AS one,
       indexes_used('SELECT segment FROM zones JOIN units ON id = hashint8(owner)
                     WHERE owner < 10') AS joined;

-- Planning runs no function of a user's, and leaves errors to the run, which may never meet them.
CREATE FUNCTION trap() RETURNS timestamptz STABLE LANGUAGE plpgsql AS 'BEGIN RAISE ''ran''; END';
CREATE FUNCTION irwi_step(bigint) RETURNS irwi_step STABLE LANGUAGE plpgsql
AS 'BEGIN RAISE ''ran''; END';
SELECT DISTINCT outcome('EXPLAIN SELECT FROM ' || format(place, steps))
FROM unnest(ARRAY['trips WHERE trip @@ %s::irwi_step[]',
                  'zones JOIN trips ON trip @@ %s::irwi_step[] OR zones.owner = 0',
                  'irwi_sequential_query(''units'', VARIADIC %s::irwi_step[])']) place,
     unnest(ARRAY[$$ARRAY[irwi_step(during => tstzrange(trap(), NULL))]$$,
                  $$ARRAY[irwi_step(7::bigint)]$$,
                  $$ARRAY[irwi_step(during => tstzrange(now(), '1999-01-01'))]$$,
                  $$ARRAY[irwi_step(during => tstzrange('soon'::text::timestamptz, NULL))]$$,
                  $$ARRAY[irwi_step((SELECT box '(0,0),(1,1)'), within => '-1 month')]$$,
                  $$ARRAY[irwi_step(within => '1 s')]$$, $$'{}'$$, $$'{NULL}'$$, $$NULL$$,
                  $$ARRAY[ARRAY[irwi_step()], (SELECT ARRAY[irwi_step()])]$$,
                  $$array_fill(irwi_step(), '{100}')$$]) steps;
SELECT outcome($$EXPLAIN SELECT FROM units
                 WHERE segment && irwi_window(during => tstzrange(trap(), NULL))$$);
SELECT relation, expected(format('SELECT FROM irwi_sequential_query(%s, irwi_step())', relation))
FROM unnest('{0,''zones'',''trips'',''units_id'',''chosen''}'::text[]) relation;

-- Costs are asked for in odd places, and estimators may be given to other operators.
CREATE OPERATOR ### (LEFTARG = text, RIGHTARG = text, FUNCTION = texteq,
                     RESTRICT = irwi_trajectory_selectivity, JOIN = irwi_join_selectivity);
SELECT DISTINCT outcome('EXPLAIN ' || query) FROM (VALUES
    ($$SELECT FROM units a JOIN plans b ON label ### name WHERE label ### 'x'$$),
    ($$SELECT FROM trips WHERE (trip @@ irwi_step()) IN (SELECT owner > 1 FROM zones) OR n = 1$$),
    ($$SELECT (SELECT count(*) FROM zones WHERE trip @@ irwi_step(region)) FROM trips$$),
    ($$SELECT FROM units GROUP BY id HAVING irwi_trajectory_agg(segment, label) @@ irwi_step()$$),
    ($$SELECT FROM (SELECT trip FROM trips UNION ALL TABLE long) v WHERE trip @@ irwi_step()$$),
    ($$SELECT FROM zones WHERE irwi_trajectory '{}' @@ irwi_step(region)$$),
    ($$SELECT min(owner) FROM trips WHERE irwi_matches(trip, irwi_step())$$)) v (query);

-- Who may not read all rows gets no estimate from them, except for the leakproof && of a segment.
CREATE ROLE regress_irwi_guest;
GRANT SELECT ON trips, units TO regress_irwi_guest;
CREATE VIEW leaks AS
SELECT rows, expected(format(query, 'box ''(0,0),(900,900)''')) <>
             expected(format(query, 'box ''(5000,0),(5900,900)''')) AS tells
FROM (VALUES ('trips WHERE trip @@ irwi_step(%s)'), ('units WHERE segment && irwi_window(%s)'),
             ('irwi_sequential_query(''units'', irwi_step(%s))')) v (rows),
     concat('SELECT FROM ', rows) query;
GRANT SELECT ON leaks TO regress_irwi_guest;
SET ROLE regress_irwi_guest;
TABLE leaks;
RESET ROLE;
ALTER TABLE trips ENABLE ROW LEVEL SECURITY;
ALTER TABLE units ENABLE ROW LEVEL SECURITY;
CREATE POLICY some_rows ON trips USING (n > 5);
CREATE POLICY some_rows ON units USING (n > 5);
SET ROLE regress_irwi_guest;
TABLE leaks;
RESET ROLE;
ALTER TABLE units DISABLE ROW LEVEL SECURITY;
REVOKE SELECT ON units FROM regress_irwi_guest;
GRANT SELECT (id, label) ON units TO regress_irwi_guest;
SET ROLE regress_irwi_guest;
SELECT expected($$SELECT FROM irwi_sequential_query('units', irwi_step())$$);
RESET ROLE;
DROP OWNED BY regress_irwi_guest;
DROP ROLE regress_irwi_guest;

-- Statistics stay small and usable, whatever the values. The largest one is not read.
CREATE TABLE odd AS
SELECT irwi_trajectory_agg(point(i + sin(i), cos(i)), second(i), 'walk') AS trip
FROM generate_series(1, 300000) i;
INSERT INTO odd SELECT irwi_trajectory_agg(point(i, 0), second(i), i::text)
FROM generate_series(1, 999) i;
INSERT INTO odd VALUES ('{}'), (NULL),
    ('{[POINT(-1.7e308 -1.7e308)@4714-11-24 00:00Z BC,
        POINT(1.7e308 1.7e308)@294276-12-31 23:59Z]}'),
    ('{[POINT(5e-324 0)@2000-01-01, POINT(0 0)@2000-01-01]}');
SELECT reltoastrelid AS toast FROM pg_class WHERE oid = 'odd'::regclass \gset
BEGIN;
SELECT pg_stat_get_xact_blocks_fetched(:toast) AS before \gset
ANALYZE odd;
SELECT pg_relation_size(:toast) / 8192 > 500 AS is_huge,
       pg_stat_get_xact_blocks_fetched(:toast) - :before < 50 AS few_pages_read;
COMMIT;
SELECT starelid::regclass, pg_column_size(stavalues1) < 140000 AS is_small FROM pg_statistic
WHERE starelid IN ('odd'::regclass, 'trips'::regclass) AND stakind1 = 19721
ORDER BY starelid::regclass::text;
SELECT bool_and(expected(query) BETWEEN 1 AND 6 AND (plan(query) -> 'Total Cost')::float8 < 1e5)
FROM (SELECT steps FROM questions UNION ALL SELECT '(SELECT irwi_step())') v,
     format('SELECT FROM odd WHERE trip @@ ARRAY[%s]', steps) query;

-- A polygon too intricate to try on every sample is judged by a few.
SELECT irwi_region(format('(%s,1000,-1,0,-1)',
                          string_agg(i / 50.0 || ',' || i % 2 * 1000, ','))::polygon) AS comb
FROM generate_series(0, 49999) i \gset
SELECT expected(format('SELECT FROM units WHERE segment && irwi_window(%L::irwi_region)', :'comb'))
           BETWEEN 40000 AND 120000 AS units,
       expected(format('SELECT FROM trips WHERE trip && irwi_window(%L::irwi_region)', :'comb'))
           BETWEEN 700 AND 2000 AS trips;

-- Partitions, text ids and indexed expressions have statistics too.
CREATE TABLE parts (LIKE units) PARTITION BY HASH (id);
CREATE TABLE part0 PARTITION OF parts FOR VALUES WITH (MODULUS 2, REMAINDER 0);
CREATE TABLE part1 PARTITION OF parts FOR VALUES WITH (MODULUS 2, REMAINDER 1);
INSERT INTO parts SELECT * FROM units WHERE n <= 900;
CREATE INDEX ON parts USING irwi (segment, label, id);
CREATE INDEX ON trips USING irwi (irwi_clean(trip));
CREATE TABLE named AS SELECT segment, label, 'no. ' || n AS name FROM units WHERE n <= 450;
CREATE INDEX ON named USING irwi (segment, label, name);
ANALYZE parts, named, trips;
SELECT (judge('SELECT FROM ' || rows)).* FROM (VALUES
    ($$irwi_sequential_query('parts', irwi_step())$$),
    ($$irwi_sequential_query_as(NULL::text, 'named', irwi_step())$$),
    ($$trips WHERE irwi_clean(trip) @@ irwi_step(box '(0,0),(700,700)')$$)) v (rows);

-- With the catalog of version 1.0.0 only the index has a say, and it has no sketches.
BEGIN;
ALTER OPERATOR @@ (irwi_trajectory, irwi_step) SET (RESTRICT = areasel, JOIN = areajoinsel);
ALTER OPERATOR @@ (irwi_trajectory, irwi_step[]) SET (RESTRICT = areasel, JOIN = areajoinsel);
UPDATE pg_proc SET prosupport = 0, procost = 5000 WHERE proname = 'irwi_matches';
DELETE FROM pg_statistic WHERE stakind1 = 19721;
SELECT * FROM chosen WHERE name IN ('small', 'one owner', 'both');
ROLLBACK;
\i test/sql/end.sql
