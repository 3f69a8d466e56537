-- Partitioned indexes.
\i test/sql/begin.sql
\i test/sql/town.sql
\i test/sql/fleet.sql
CREATE TABLE parted (LIKE units) PARTITION BY RANGE (irwi_start_time(segment));
CREATE INDEX parted_irwi ON parted USING irwi (segment, label, trajectory_id) WITH (fanout = 8);
SELECT matches('parted', irwi_step());
CREATE TABLE first PARTITION OF parted FOR VALUES FROM (MINVALUE) TO (second(100));
CREATE TABLE rest PARTITION OF parted FOR VALUES FROM (second(100)) TO (second(100000));
INSERT INTO parted TABLE units;

-- Trajectories 1 and 4 start in one partition and arrive in the next.
SELECT target, matches(target, irwi_step(:home), irwi_step(:work))
FROM unnest('{parted,parted_irwi,first,rest}'::regclass[]) target;

-- Trajectory 3 outlasts the bounds of its partition.
SELECT matches('parted', irwi_step(during => tstzrange(second(400), second(410))));

-- A partition that the period rules out costs only its metapage and its root.
CREATE FUNCTION pages(index regclass) RETURNS TABLE (level integer, pages_read bigint)
BEGIN ATOMIC
    SELECT level, pages_read
    FROM irwi_explain(index, irwi_step(during => tstzrange(second(0), second(1000))))
    WHERE pages_read > 0;
END;
SELECT irwi_flush('parted') \gset
SELECT sum(pages_read) AS before FROM pages('parted') \gset
CREATE TABLE later PARTITION OF parted DEFAULT;
INSERT INTO later
SELECT trajectory_id, move(0, 0, 200000 + n, 50, 0, 200001 + n), label
FROM fleet(20, 100) WITH ORDINALITY f (trajectory_id, segment, label, n);
SELECT irwi_flush('later') \gset
SELECT sum(pages_read) - :before <= 2 AS skipped,
       (SELECT height > 2 FROM irwi_stats('later')) AS tall
FROM pages('parted');

ALTER TABLE parted DETACH PARTITION later;
ALTER TABLE parted DETACH PARTITION rest;
SELECT matches('parted', irwi_step(:home), irwi_step(:work));

-- Maintenance and checks reach every partition.
ALTER TABLE parted ATTACH PARTITION rest DEFAULT;
SELECT format('ALTER INDEX %s SET (buffered = on)', relid)
FROM pg_partition_tree('parted_irwi') WHERE isleaf ORDER BY 1 \gexec
INSERT INTO parted TABLE units;
SELECT irwi_flush('parted'), irwi_check('parted', true);
SELECT units FROM irwi_stats('parted');
SELECT outcome($$SELECT irwi_nodes('parted_irwi')$$);

-- An index that some partition lacks would give too few answers.
CREATE INDEX unfinished ON ONLY parted USING irwi (segment, trajectory_id);
SELECT outcome($$SELECT matches('unfinished', irwi_step())$$);
\i test/sql/end.sql
