-- The answers stay the oracle's while rows and storage parameters change under the index.
\i test/sql/begin.sql
\i test/sql/compare.sql
CREATE TABLE units (LIKE shuffled, note integer) WITH (autovacuum_enabled = off, fillfactor = 70);

-- Each index goes through the same changes.
CREATE TABLE variants (name text, options text);
INSERT INTO variants VALUES
    ('wide', 'build = auto'),
    ('bloom', 'fanout = 6, id_sets = bloom, split = rstar, build = quickload'),
    ('buffered', 'fanout = 5, buffered = on, split = linear, lambda = 2, build = str'),
    ('tall', 'fanout = 4, lambda = 1, build = hilbert');

-- The planner is left one index at a time.
CREATE FUNCTION verify_all() RETURNS text LANGUAGE plpgsql AS $$
DECLARE
    variant text;
    result text;
BEGIN
    CALL ask_oracle();
    FOR variant IN SELECT name FROM variants LOOP
        BEGIN
            EXECUTE (SELECT 'DROP INDEX ' || string_agg(name, ', ') FROM variants
                     WHERE name <> variant);
            result := concat_ws(', ', result, variant || ' ' || verify(variant));
            RAISE SQLSTATE 'UNDO1';
        EXCEPTION WHEN SQLSTATE 'UNDO1' THEN
        END;
    END LOOP;
    RETURN result || format(' (%s answers)', expected_items());
END $$;

INSERT INTO units SELECT * FROM shuffled WHERE no % 3 = 0;
SELECT format('CREATE INDEX %I ON units USING irwi (segment, label, trajectory_id) WITH (%s)',
              name, options)
FROM variants \gexec
\pset tuples_only on

INSERT INTO units SELECT * FROM shuffled WHERE no % 3 = 1;
SELECT verify_all();

-- Rolled back, wholly and in part; and seen by the transaction itself.
BEGIN;
INSERT INTO units SELECT * FROM shuffled WHERE no % 3 = 2;
DELETE FROM units WHERE no % 5 = 0;
SAVEPOINT s;
UPDATE units SET label = 'plane' WHERE no % 2 = 0;
ROLLBACK TO s;
SELECT verify_all();
ROLLBACK;
SELECT verify_all();

-- HOT updates, whose new rows the index does not point at, and updates of each column.
BEGIN;
UPDATE units SET note = 1 WHERE no % 7 = 0;
UPDATE units SET note = 2 WHERE no % 14 = 0;
SELECT pg_stat_get_xact_tuples_hot_updated('units'::regclass) > 50 AS some_were_hot;
COMMIT;
UPDATE units SET label = ('{bus,plane,NULL}'::text[])[no % 3 + 1] WHERE no % 11 = 0;
UPDATE units SET trajectory_id = nullif(nth_id(no % 45), 1) WHERE no % 13 = 0;
UPDATE units u SET no = p.no, segment = p.segment
FROM pool p WHERE p.no = u.no + 1 AND u.no % 9 = 1;
SELECT verify_all();

-- VACUUM frees the places of dead rows, and other rows take them.
DELETE FROM units WHERE no % 4 = 0 OR trajectory_id < -50 OR label = 'bike';
VACUUM (INDEX_CLEANUP ON) units;
INSERT INTO units SELECT * FROM shuffled WHERE no % 3 = 2 AND no % 9 <> 2;
SELECT verify_all();

-- Old pages keep the form that they were written in.
ALTER INDEX wide SET (fanout = 4, id_sets = bloom, buffered = on);
ALTER INDEX bloom SET (id_sets = intervals, lambda = 1, fanout = 128, beta = 1);
ALTER INDEX buffered SET (buffered = off, beta_strategy = increasing, fillfactor = 10);
ALTER INDEX tall SET (id_sets = bloom, lambda = 100, split = rstar, fanout = 9, build = tpa);
INSERT INTO units SELECT * FROM shuffled WHERE no % 4 = 0;
SELECT verify_all();

SELECT sum(irwi_flush(name)) > 0 AS flushed FROM variants;
SELECT verify_all();
SELECT sum(irwi_reorganize(name)) > 0 AS reorganized FROM variants;
SELECT verify_all();

-- Down to a few rows, to none, and up again, with little memory.
SET work_mem = '64kB';
SET maintenance_work_mem = '1MB';
DELETE FROM units WHERE trajectory_id IS DISTINCT FROM 3;
VACUUM (INDEX_CLEANUP ON) units;
SELECT verify_all();
DELETE FROM units;
VACUUM (INDEX_CLEANUP ON) units;
SELECT verify_all();
INSERT INTO units TABLE shuffled;
SELECT verify_all();
\i test/sql/end.sql
