-- The oracle's answers from every kind of table and column.
\i test/sql/begin.sql
\i test/sql/compare.sql
CREATE FUNCTION verify_anew() RETURNS text LANGUAGE plpgsql AS $$
BEGIN
    CALL build('fanout = 6');
    CALL ask_oracle();
    RETURN format('%s (%s answers)', verify(), expected_items());
END $$;
\pset tuples_only on

-- Labels of other types.
CREATE TYPE mode AS ENUM ('walk', 'bus', 'car', 'bike', 'it''s a "Fähre"', '', 'plane');
CREATE DOMAIN word AS text COLLATE "C" CHECK (length(VALUE) < 20);
CREATE DOMAIN id AS bigint;
CREATE TABLE units AS TABLE shuffled;
ALTER TABLE units ALTER label TYPE varchar(20);
SELECT verify_anew();
ALTER TABLE units ALTER label TYPE word, ALTER trajectory_id TYPE id;
SELECT verify_anew();
ALTER TABLE units ALTER label TYPE mode USING label::text::mode;
SELECT verify_anew();
DROP TABLE units;

-- Trajectories span partitions, whose columns stand in different orders.
CREATE TABLE units (LIKE shuffled) PARTITION BY RANGE (irwi_start_time(segment));
CREATE TABLE early PARTITION OF units FOR VALUES FROM (MINVALUE) TO (second(-10));
CREATE TABLE middle PARTITION OF units FOR VALUES FROM (second(-10)) TO (second(20))
    PARTITION BY LIST (label);
CREATE TABLE walking PARTITION OF middle FOR VALUES IN ('walk');
CREATE TABLE riding PARTITION OF middle DEFAULT;
CREATE TABLE never PARTITION OF units FOR VALUES FROM (second(1000)) TO (MAXVALUE);
CREATE TABLE late (label text, dropped date, segment irwi_segment, trajectory_id bigint, no int);
ALTER TABLE late DROP dropped;
ALTER TABLE units ATTACH PARTITION late DEFAULT;
INSERT INTO units TABLE shuffled;
SELECT verify_anew();
UPDATE units SET label = 'walk' WHERE no % 10 = 0;
CALL ask_oracle();
SET work_mem = '64kB';
SELECT verify();
RESET work_mem;
DROP TABLE units;

-- A table's rows include its children's, which need no index.
CREATE TABLE units AS SELECT * FROM shuffled WHERE no % 2 = 0;
CREATE TABLE child (note text) INHERITS (units);
INSERT INTO child SELECT * FROM shuffled WHERE no % 2 = 1;
SELECT verify_anew();
DROP TABLE units CASCADE;

-- A policy hides the rows that the oracle is not shown.
CREATE ROLE regress_irwi_reader;
CREATE TABLE units AS SELECT * FROM shuffled WHERE no % 3 > 0;
SELECT verify_anew();
INSERT INTO units SELECT * FROM shuffled WHERE no % 3 = 0;
ALTER TABLE units ENABLE ROW LEVEL SECURITY;
CREATE POLICY some_rows ON units USING (no % 3 > 0);
GRANT SELECT ON ALL TABLES IN SCHEMA test TO regress_irwi_reader;
SET ROLE regress_irwi_reader;
SELECT coalesce(verify_scan('indexscan'), verify_scan('bitmapscan'),
                verify_sequences('units_irwi'), 'ok');
RESET ROLE;
DROP OWNED BY regress_irwi_reader;
DROP ROLE regress_irwi_reader;

-- A partial index answers for the rows of its predicate.
CREATE INDEX partial ON units USING irwi (segment, label, trajectory_id) WHERE no % 3 > 0;
SELECT coalesce(verify_sequences('partial'), 'ok');
DROP TABLE units;

CREATE MATERIALIZED VIEW units AS TABLE shuffled;
SELECT verify_anew();
DROP MATERIALIZED VIEW units;

CREATE TEMPORARY TABLE units AS TABLE shuffled;
SELECT verify_anew();
DROP TABLE units;

CREATE UNLOGGED TABLE units AS TABLE shuffled;
SELECT verify_anew();
\i test/sql/end.sql
