-- The oracle's answers from a table so large, and memory so small, that everything spills.
\i test/sql/begin.sql
\i test/sql/compare.sql
CREATE TABLE units WITH (autovacuum_enabled = off) AS
SELECT no, trajectory_id # (copy % 20 * 1024) AS trajectory_id, segment, label
FROM shuffled, generate_series(0, 23) copy;
DELETE FROM queries WHERE query > 8;
DELETE FROM steps WHERE query > 8;
DELETE FROM selections WHERE no > 12;
CALL ask_oracle();
SELECT kind, count(*) AS answered, sum(cardinality(items)) AS items
FROM expected GROUP BY kind ORDER BY kind;

SET work_mem = '64kB';
SET maintenance_work_mem = '1MB';
SELECT method, build_and_verify('fanout = 12, build = ' || method)
FROM methods WHERE method NOT IN ('auto', 'obo');

-- The answer is a few pages at most; the other temporary pages are the search's own.
SELECT (plan($$SELECT FROM irwi_sequential_query('units', irwi_step(), irwi_step(), irwi_step(),
                                                 irwi_step(within => '1 s'))$$, 'ANALYZE, BUFFERS')
        -> 'Temp Written Blocks')::integer > 50 AS spills;

ALTER INDEX units_irwi SET (buffered = on, fanout = 64);
DELETE FROM units WHERE no % 2 = 0;
VACUUM (INDEX_CLEANUP ON) units;
INSERT INTO units SELECT s.* FROM shuffled s, generate_series(1, 10) WHERE no % 2 = 0;
CALL ask_oracle();
SELECT verify();
SELECT irwi_flush('units') > 0 AS flushed, irwi_reorganize('units') > 0 AS reorganized;
SELECT verify();
\i test/sql/end.sql
