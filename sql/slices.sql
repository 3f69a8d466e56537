-- A scan of whole trajectories goes in slices, so that a LIMIT pays for little more than its rows.
\i test/sql/begin.sql
\pset tuples_only on
\pset format unaligned
CREATE FUNCTION trip_number(n integer) RETURNS irwi_trajectory
RETURN (SELECT irwi_trajectory_agg(point(n * 37 % 101 + i * (n % 5 - 2), n * 59 % 103 + i),
                                   second(n * 3 + i * 10), 'mode ' || (n * i / 7 % 3))
        FROM generate_series(0, n % 9 + 2) i);
CREATE TABLE trips WITH (autovacuum_enabled = off) AS
SELECT n AS id, trip_number(n) AS trip FROM generate_series(1, 6000) n ORDER BY hashint4(n / 40), n;
CREATE INDEX trips_irwi ON trips USING irwi (trip) WITH (fanout = 16);

CREATE TABLE questions (name, steps) AS
WITH step (one, two, west) AS (VALUES ('{mode 0}'::text[], '{mode 1}'::text[], box '(0,0),(60,200)'))
SELECT question.* FROM step, LATERAL (VALUES
    ('a label', ARRAY[irwi_step(labels => two)]),
    ('in turn', ARRAY[irwi_step(west, labels => one), irwi_step(labels => two)]),
    ('lasting', ARRAY[irwi_step(west, labels => one, lasting => '15 s')]),
    ('avoiding', ARRAY[irwi_step(west), irwi_step(labels => two, at_end => true,
                                                  avoiding => irwi_step(labels => '{mode 2}'))]),
    ('late', ARRAY[irwi_step(during => tstzrange(second(17000), NULL)), irwi_step(west)])) question;

CREATE FUNCTION found(steps irwi_step[], scan text) RETURNS tid[] LANGUAGE plpgsql AS $$
DECLARE
    result tid[];
BEGIN
    PERFORM allow_only(scan);
    EXECUTE 'SELECT ARRAY(SELECT ctid FROM trips WHERE trip @@ $1)' INTO result USING steps;
    RETURN result;
END $$;

-- The same rows as without the index, each once and in the table's order.
CREATE VIEW compared AS
SELECT name, cardinality(scanned), scanned = found(steps, 'indexscan') AS same
FROM questions, found(steps, 'seqscan') scanned;
TABLE compared;

CREATE FUNCTION pages(steps irwi_step[], tail text) RETURNS integer
RETURN (SELECT (p -> 'Shared Hit Blocks')::integer + (p -> 'Shared Read Blocks')::integer
        FROM plan(format('SELECT id FROM trips WHERE trip @@ %L::irwi_step[] %s', steps, tail),
                  'ANALYZE, BUFFERS') p);
SELECT allow_only('indexscan') \gset
SELECT name, pages(steps, 'LIMIT 1') * 20 < whole, pages(steps, 'LIMIT 10') * 4 < whole
FROM questions, pages(steps, '') whole WHERE name <> 'late';

-- Among inserted rows, whose leaves name no ids, and when the greedy search runs out of memory.
ALTER INDEX trips_irwi SET (buffered = on);
DELETE FROM trips WHERE id % 3 = 0;
VACUUM (INDEX_CLEANUP ON) trips;
INSERT INTO trips SELECT n, trip_number(n) FROM generate_series(6001, 6400) n;
TABLE compared;
SET work_mem = '64kB';
TABLE compared;
RESET work_mem;
ALTER INDEX trips_irwi SET (id_sets = bloom);
REINDEX TABLE trips;
TABLE compared;
\i test/sql/end.sql
