-- The same rows give the same tree, however many processes build it.
\i test/sql/begin.sql
\i test/sql/fleet.sql
CREATE TABLE units WITH (autovacuum_enabled = off) AS SELECT * FROM fleet(100, 200);
-- Copies, so that sorting meets ties.
INSERT INTO units SELECT -trajectory_id, segment, label FROM fleet(20, 200);
SET maintenance_work_mem = '128MB';
SET max_parallel_maintenance_workers = 2;

-- True of every row. Unhindered, the leader would be through the table before a worker starts.
CREATE FUNCTION dawdle(segment irwi_segment) RETURNS boolean IMMUTABLE PARALLEL SAFE
LANGUAGE plpgsql AS $$
BEGIN
    IF public.irwi_segment_hash(segment) % 200 = 0 THEN
        PERFORM pg_sleep(0.002);
    END IF;
    RETURN true;
END $$;

CREATE FUNCTION tree(method text, workers integer) RETURNS text LANGUAGE plpgsql AS $$
BEGIN
    EXECUTE format('ALTER TABLE units SET (parallel_workers = %s)', workers);
    DROP INDEX IF EXISTS units_irwi;
    EXECUTE format('CREATE INDEX units_irwi ON units USING irwi (segment, label, trajectory_id)
                    WITH (build = %s, fanout = 24) WHERE %s',
                   method, CASE workers WHEN 0 THEN 'true' ELSE 'dawdle(segment)' END);
    PERFORM irwi_check('units_irwi'::text);
    RETURN (SELECT md5(string_agg(concat(n, p), '' ORDER BY node, child, is_total, label))
            FROM irwi_nodes('units_irwi'::text) n
                 LEFT JOIN LATERAL (SELECT * FROM irwi_postings('units_irwi'::text, node)
                                    WHERE level > 0) p ON true);
END $$;

BEGIN;
SELECT pg_stat_get_xact_tuples_returned('units'::regclass) AS before \gset
CREATE TABLE trees AS
SELECT method, tree(method, 0) AS first, tree(method, 0) AS again, tree(method, 2) AS parallel
FROM methods;
SELECT pg_stat_get_xact_tuples_returned('units'::regclass) - :before
       < 3 * (SELECT count(*) FROM trees) * 24000 AS workers_read_some_rows;
COMMIT;
SELECT method, again = first AS repeatable, parallel = first AS same_in_parallel FROM trees;

-- Each method has a tree of its own, so the comparison can tell trees apart.
SELECT count(*), count(DISTINCT first) FROM trees WHERE method <> 'auto';
\i test/sql/end.sql
