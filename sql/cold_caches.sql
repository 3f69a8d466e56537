-- A search that has to read from disk prefetches, and takes its leaves in another order.
\i test/sql/begin.sql
\pset tuples_only on
\pset format unaligned

-- A temporary table can be given a cache that is far too small for it.
SET temp_buffers = 100;
CREATE TEMP TABLE units AS
SELECT n AS trajectory_id,
       move(n % 17 + i * (n % 3), n % 13 + i % 20, i * 10 + n, n % 17 + (i + 1) * (n % 3),
            n % 13 + (i + 1) % 20, i * 10 + n + 10) AS segment,
       'mode ' || (n * i / 97 % 4) AS label
FROM generate_series(1, 150) n, generate_series(0, 119) i;
CREATE TABLE questions (name, steps) AS VALUES
    ('labels', ARRAY[irwi_step(labels => '{mode 3}'), irwi_step(labels => '{mode 1}')]),
    ('boxes', ARRAY[irwi_step(circle '<(30,15),4>'), irwi_step(labels => '{mode 2}'),
                    irwi_step(box '(90,0),(110,12)')]),
    ('within', ARRAY[irwi_step(circle '<(30,15),9>', lasting => '20 s'),
                     irwi_step(labels => '{mode 2}', within => '15 s')]),
    ('avoiding', ARRAY[irwi_step(box '(0,0),(20,9)'),
                       irwi_step(labels => '{mode 1}', at_end => true,
                                 avoiding => irwi_step(box '(0,30),(400,40)'))]);

CREATE VIEW compared AS
WITH trips AS MATERIALIZED (
    SELECT trajectory_id, irwi_trajectory_agg(segment, label) AS trip FROM units GROUP BY 1)
SELECT name, cardinality(expected),
       expected = ARRAY(SELECT trajectory_id FROM irwi_sequential_query('units', VARIADIC steps))
FROM questions,
     LATERAL (SELECT ARRAY(SELECT trajectory_id::bigint FROM trips WHERE trip @@ steps ORDER BY 1))
         whole (expected);
CREATE VIEW answers AS
SELECT name, found.* FROM questions, irwi_sequential_query('units', VARIADIC steps) found;

-- Leaves of a few trajectories, among dead rows.
CREATE INDEX units_irwi ON units USING irwi (segment, label, trajectory_id) WITH (fanout = 16);
DELETE FROM units WHERE hashtext(ctid::text) % 9 = 0;
TABLE compared;
SELECT (plan('TABLE answers', 'ANALYZE, BUFFERS') -> 'Local Read Blocks')::integer > 200 AS is_cold;

-- The times are those of a search that does not prefetch.
CREATE TABLE prefetched AS TABLE answers;
SET effective_io_concurrency = 0;
SELECT count(*) FROM ((TABLE answers EXCEPT TABLE prefetched)
                      UNION ALL (TABLE prefetched EXCEPT TABLE answers)) differing;
RESET effective_io_concurrency;

-- Leaves whose trajectories are not known, and rows that the visibility map vouches for.
ALTER INDEX units_irwi SET (id_sets = bloom);
REINDEX INDEX units_irwi;
VACUUM units;
TABLE compared;
DROP TABLE units CASCADE;
\i test/sql/end.sql
