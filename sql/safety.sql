-- PostgreSQL's own rules: whose code runs as whom, and when nothing may run at all.
\i test/sql/begin.sql
\i test/sql/town.sql
\pset tuples_only on
\pset format unaligned
CREATE ROLE regress_irwi_owner;
CREATE ROLE regress_irwi_reader;
GRANT CREATE ON SCHEMA test TO regress_irwi_owner;
ALTER TABLE units OWNER TO regress_irwi_owner;

-- The owner's functions run as the owner, restricted and with a safe search_path, or not at all.
SET ROLE regress_irwi_owner;
CREATE FUNCTION probe() RETURNS text IMMUTABLE LANGUAGE plpgsql AS $$
BEGIN
    IF current_setting('test.is_watched', true) = 'on' THEN
        RAISE WARNING 'runs as % with path %, SET ROLE gives %', current_user,
            current_setting('search_path'), test.outcome('SET ROLE NONE', worded => false);
        PERFORM set_config('work_mem', '77kB', false);
    END IF;
    RETURN '';
END $$;
CREATE TABLE computed AS TABLE units;
CREATE INDEX ON computed USING irwi (segment, (label || probe()), trajectory_id);
CREATE INDEX partial ON computed USING irwi (segment, label, trajectory_id) WHERE label <> probe();
CREATE TABLE parted (LIKE units) PARTITION BY LIST (label);
CREATE TABLE part PARTITION OF parted DEFAULT;
CREATE INDEX ON parted USING irwi (segment, (label || probe()), trajectory_id);
RESET ROLE;
ALTER TABLE parted OWNER TO CURRENT_USER;
GRANT SELECT (segment, label, trajectory_id) ON computed, parted TO regress_irwi_reader;
SET test.is_watched = on;
CREATE VIEW calls AS
SELECT format('SELECT FROM irwi_' || call, name) AS call
FROM unnest('{computed,partial}'::text[]) name,
     unnest(ARRAY['sequential_query(%L, irwi_step())', 'sequential_units(%L, irwi_step())',
                  'explain(%L, irwi_step())', 'trace(%L, irwi_step())', 'check(%L)', 'stats(%L)',
                  'levels(%L)', 'postings(%L, 1)', 'inspect_html(%L, irwi_step())', 'flush(%L)',
                  'reorganize(%L)']) call;
GRANT SELECT ON calls TO regress_irwi_reader;
SELECT outcome(call), count(*) FROM calls GROUP BY 1;
SET ROLE regress_irwi_reader;
SELECT outcome(call, worded => false), count(*) FROM calls GROUP BY 1 ORDER BY 1;
SELECT DISTINCT label FROM irwi_sequential_units('computed', irwi_step()) ORDER BY 1;
RESET ROLE;
SET work_mem = '4MB';
SELECT irwi_check('computed', heapallindexed => true);
SELECT irwi_check('partial', heapallindexed => true);
SELECT irwi_check('parted', heapallindexed => true);
SELECT current_user = session_user, current_setting('work_mem'), current_setting('search_path');
RESET test.is_watched;

-- An index-only scan runs no expression that the query does not name.
CREATE FUNCTION private(text) RETURNS text IMMUTABLE LANGUAGE plpgsql AS 'BEGIN RETURN upper($1); END';
REVOKE EXECUTE ON FUNCTION private FROM PUBLIC;
CREATE TABLE covered AS TABLE units;
CREATE INDEX ON covered USING irwi (segment, private(label), trajectory_id);
GRANT SELECT ON covered TO regress_irwi_reader;
VACUUM covered;
SELECT allow_only('indexscan') \gset
SELECT private(label) FROM covered WHERE trajectory_id = 4 ORDER BY segment <-> point(0, 0);
SET ROLE regress_irwi_reader;
\set counting 'SELECT count(*) FROM covered WHERE trajectory_id = 4'
\set nearest 'SELECT trajectory_id FROM covered WHERE trajectory_id IN (1, 3)'
\set nearest :nearest ' ORDER BY segment <-> point(5, 1) LIMIT 1 OFFSET 2'
SELECT jsonb_path_query_first(plan(q), '$.**."Node Type" ? (@ like_regex "Scan")')
FROM unnest(ARRAY[:'counting', :'nearest']) q;
:counting;
:nearest;
SELECT label FROM irwi_sequential_units('covered', irwi_step(labels => '{TAXI}'));
RESET ROLE;
SELECT allow_only(NULL) \gset

-- ON COMMIT DELETE ROWS builds the index anew where there is no snapshot, so nothing may be planned.
CREATE FUNCTION cell_size() RETURNS integer IMMUTABLE LANGUAGE sql AS 'SELECT n FROM (VALUES (10)) v (n)';
CREATE TEMPORARY TABLE stage (LIKE units INCLUDING INDEXES) ON COMMIT DELETE ROWS;
CREATE STATISTICS stage_cells ON (trajectory_id / cell_size()) FROM stage;
BEGIN;
INSERT INTO stage TABLE units;
SELECT matches('stage', irwi_step(labels => '{taxi}'));
COMMIT;
SELECT matches('stage', irwi_step());
DROP TABLE stage;

-- A table's name stands for its index whatever becomes of that, and for one on trajectories too.
CREATE VIEW by_table AS SELECT matches('units', irwi_step(labels => '{taxi}'));
REINDEX TABLE CONCURRENTLY units;
TABLE by_table;
CREATE TABLE trips AS
SELECT trajectory_id, irwi_trajectory_agg(segment, label) AS trip, min(segment::text)::irwi_segment AS first
FROM units GROUP BY 1;
CREATE INDEX ON trips USING irwi (first);
SELECT units FROM irwi_stats('trips');
CREATE INDEX ON trips USING irwi (trip);
SELECT units, irwi_check('trips', true), irwi_flush('trips'), irwi_reorganize('trips')
FROM irwi_stats('trips');
SELECT sum(entries_kept) FROM irwi_explain('trips', irwi_step(labels => '{taxi}')) WHERE level = 0;
SELECT outcome($$SELECT matches('trips', irwi_step())$$);
CREATE INDEX ON trips USING irwi (first, trajectory_id);
SELECT units FROM irwi_stats('trips');

-- From PostgreSQL 16 on, bad input can be asked about. Before, the error must be the same.
CREATE FUNCTION complaint(input text, type text) RETURNS text LANGUAGE plpgsql AS $$
BEGIN
    IF current_setting('server_version_num')::integer < 160000 THEN
        RETURN outcome(format('SELECT %L::%I', input, type));
    END IF;
    RETURN (SELECT coalesce(sql_error_code || ' ' || message, 'ok')
            FROM pg_input_error_info(input, type));
END $$;
SELECT complaint(input, type) FROM (VALUES
    ('[POINT(0 0)@2024-01-01, POINT(1 1)@2024-01-02]', 'irwi_segment'),
    ('[POINT(0 0)@2024-01-01, POINT(1 1)@2023-01-02]', 'irwi_segment'),
    ('[POINT(0 0)@2024-01-01, POINT(1 1)@2024-13-32]', 'irwi_segment'),
    ('CIRCLE(0 0,1e999)', 'irwi_region'),
    ('WINDOW(within "1 hour")', 'irwi_window'),
    ('STEP(within "1 month")', 'irwi_step'),
    (format('{"%s" [POINT(0 0)@2024-01-01]}', repeat('x', 2001)), 'irwi_trajectory')) v (input, type);

DROP OWNED BY regress_irwi_owner, regress_irwi_reader CASCADE;
DROP ROLE regress_irwi_owner, regress_irwi_reader;
\i test/sql/end.sql
