-- Commands that rewrite a table or an index, and what a search sees in a transaction.
\i test/sql/begin.sql
\i test/sql/town.sql
\pset tuples_only on
\pset format unaligned
CREATE FUNCTION commuters() RETURNS text
BEGIN ATOMIC
    SELECT irwi_check('units', true);
    SELECT matches('units', irwi_step(:home), irwi_step(:work));
END;
SELECT commuters();

DELETE FROM units WHERE trajectory_id = 3;
VACUUM FULL units;
SELECT commuters();
CREATE INDEX by_label ON units (label);
CLUSTER units USING by_label;
SELECT commuters();
SELECT outcome('CLUSTER units USING units_irwi', worded => false);
ALTER INDEX units_irwi SET (build = quickload, buffered = on);
REINDEX INDEX units_irwi;
SELECT commuters();
REINDEX INDEX CONCURRENTLY units_irwi;
SELECT commuters();
ALTER TABLE units ALTER trajectory_id TYPE integer USING trajectory_id * 10;
SELECT commuters();
ALTER TABLE units SET UNLOGGED;
ALTER TABLE units SET LOGGED;
SELECT commuters();

-- Truncating twice in a transaction empties the files in place; no label may be remembered.
BEGIN;
TRUNCATE units;
INSERT INTO units VALUES (7, move(0, 0, 0, 50, 0, 50), 'car');
TRUNCATE units;
SELECT commuters();
INSERT INTO units VALUES (8, move(0, 0, 0, 50, 0, 50), 'bike'),
                         (9, move(0, 0, 0, 50, 0, 50), 'car');
SELECT commuters(), matches('units', irwi_step(labels => '{car}'));
ROLLBACK;
SELECT commuters();

CREATE TEMPORARY TABLE fleeting (LIKE units INCLUDING INDEXES) ON COMMIT DELETE ROWS;
INSERT INTO fleeting TABLE units;
BEGIN;
INSERT INTO fleeting SELECT * FROM units WHERE label <> 'walk';
SELECT matches('fleeting', irwi_step(labels => '{bus}')), irwi_check('fleeting', true);
COMMIT;
SELECT matches('fleeting', irwi_step());

-- A statement does not see its own changes, nor a cursor later ones.
WITH gone AS (DELETE FROM units WHERE trajectory_id = 40 RETURNING 1)
SELECT (SELECT count(*) FROM gone), ARRAY(SELECT trajectory_id
                                          FROM irwi_sequential_query('units', irwi_step()));
BEGIN;
DECLARE earlier CURSOR FOR SELECT trajectory_id FROM irwi_sequential_query('units', irwi_step());
DELETE FROM units WHERE trajectory_id = 10;
INSERT INTO units VALUES (50, move(0, 0, 0, 1, 1, 1), 'car');
FETCH ALL earlier;
ROLLBACK;

-- A scrollable cursor goes back over an index scan.
SELECT allow_only('indexscan') \gset
BEGIN;
DECLARE near SCROLL CURSOR FOR SELECT segment <-> '(60,0)' FROM units ORDER BY 1;
FETCH 3 near;
FETCH BACKWARD 1 near;
COMMIT;

-- An update through the index meets each row once, although it moves them into its window.
UPDATE units SET segment = move(0, 0, 0, 0, 0, 1), trajectory_id = trajectory_id + 1
WHERE segment && irwi_window(:home);
SELECT trajectory_id FROM units ORDER BY 1;

CREATE MATERIALIZED VIEW rides AS SELECT * FROM units WHERE label = 'bus' WITH NO DATA;
CREATE INDEX ON rides USING irwi (segment, label, trajectory_id);
SELECT outcome($$SELECT matches('rides', irwi_step())$$, worded => false);
REFRESH MATERIALIZED VIEW rides;
SELECT matches('rides', irwi_step(:work));
CREATE UNIQUE INDEX ON rides (trajectory_id, segment);
DELETE FROM units WHERE trajectory_id = 10;
REFRESH MATERIALIZED VIEW CONCURRENTLY rides;
SELECT matches('rides', irwi_step(:work));
\i test/sql/end.sql
