-- Random patterns with all arguments, on trajectories rich in ties, gaps, overlaps and instants.
\i test/sql/begin.sql
\i test/sql/compare_patterns.sql
\pset tuples_only on
\pset format unaligned
CREATE TABLE seen AS SELECT * FROM shuffled WHERE no % 7 > 0;
CALL ask_oracle();
SELECT kind, count(*), count(DISTINCT query) FROM expected GROUP BY 1 ORDER BY 1;

-- The steps are the same after a trip through their text.
SELECT count(*) FROM patterns, unnest(steps) s WHERE irwi_step_send(s) <> irwi_step_send(s::text::irwi_step);

-- Whole trajectories, with and without the index.
CREATE TABLE trips AS
SELECT trajectory_id, irwi_trajectory_agg(segment, label) AS trip
FROM seen WHERE trajectory_id IS NOT NULL GROUP BY 1;
SELECT verify_trips();
CREATE INDEX ON trips USING irwi (trip) WITH (fanout = 8);
SELECT allow_only('indexscan') \gset
SELECT verify_trips(), jsonb_array_length(indexes_used('SELECT FROM trips WHERE trip @@ irwi_step()'));
SELECT allow_only(NULL) \gset

-- Units, among dead ones that would otherwise be first, last or in the way.
CREATE TABLE units WITH (autovacuum_enabled = off) AS TABLE shuffled;
CREATE FUNCTION verify_build(options text) RETURNS text LANGUAGE plpgsql AS $$
BEGIN
    TRUNCATE units;
    DROP INDEX IF EXISTS units_irwi;
    INSERT INTO units SELECT * FROM shuffled WHERE no % 4 > 0;
    EXECUTE format('CREATE INDEX units_irwi ON units USING irwi (segment, label, trajectory_id)
                    WITH (%s)', options);
    INSERT INTO units SELECT * FROM shuffled WHERE no % 4 = 0;
    DELETE FROM units WHERE no % 7 = 0;
    RETURN verify_units('units');
END $$;
SELECT options, verify_build(options)
FROM unnest(ARRAY['fanout = 6', 'fanout = 32, buffered = on', 'fanout = 4, lambda = 1, build = hilbert',
                  'fanout = 12, id_sets = bloom', 'build = str']) options;
SET work_mem = '64kB';
SELECT verify_units('units');
RESET work_mem;

-- The visibility map vouches for some pages. On the others are dead units that would be in the way.
TRUNCATE units;
INSERT INTO units SELECT * FROM shuffled WHERE no % 7 > 0 OR no % 5 = 0 ORDER BY no % 5, no;
ALTER INDEX units_irwi SET (fanout = 12);
REINDEX TABLE units;
VACUUM (FREEZE) units;
DELETE FROM units WHERE no % 7 = 0;
SELECT verify_units('units'), relallvisible > 0 FROM pg_class WHERE oid = 'units'::regclass;

-- By SELECTs.
CREATE TABLE child () INHERITS (units);
SELECT verify_units('units');
DROP TABLE child;

-- On partitions, and under a policy that hides those rows instead.
CREATE TABLE parted (LIKE units INCLUDING INDEXES) PARTITION BY HASH (no);
SELECT format('CREATE TABLE part_%s PARTITION OF parted FOR VALUES WITH (modulus 3, remainder %1$s)', i)
FROM generate_series(0, 2) i \gexec
INSERT INTO parted TABLE seen;
SELECT verify_units('parted');
INSERT INTO parted SELECT * FROM shuffled WHERE no % 7 = 0;
ALTER TABLE parted ENABLE ROW LEVEL SECURITY;
CREATE POLICY some_rows ON parted USING (no % 7 > 0);
CREATE ROLE regress_irwi_reader;
GRANT SELECT ON ALL TABLES IN SCHEMA test TO regress_irwi_reader;
SET ROLE regress_irwi_reader;
SELECT verify_units('parted');
RESET ROLE;
DROP OWNED BY regress_irwi_reader;
DROP ROLE regress_irwi_reader;

-- A trace counts each link that it judged once.
SELECT count(*) FROM patterns
WHERE (SELECT count(*) FROM irwi_trace('units', VARIADIC steps)) <>
      (SELECT sum(entries_kept + pruned_by_box + pruned_by_label + pruned_by_time + pruned_by_id)
       FROM irwi_explain('units', VARIADIC steps) WHERE level > 0);

-- All in one trajectory, whose runs overlap so much that they are sorted instead of merged.
TRUNCATE seen, units;
DELETE FROM rules WHERE query > 40;
DELETE FROM patterns WHERE query > 40;
UPDATE hits SET trajectory_id = 1;
INSERT INTO seen SELECT no, 1, segment, label FROM shuffled WHERE trajectory_id IS NOT NULL;
INSERT INTO units SELECT seen.* FROM seen, generate_series(1, 4);
CALL ask_oracle();
INSERT INTO expected SELECT e.* FROM expected e, generate_series(2, 4) WHERE kind = 'units';
SET work_mem = '64kB';
SELECT verify_units('units'), count(*) FROM expected;
\i test/sql/end.sql
