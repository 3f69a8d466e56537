-- irwi_frechet against a table in plain SQL, and irwi_mtree_ops against a scan.
\i test/sql/begin.sql
\i test/sql/globe.sql
\i test/sql/frechet_oracle.sql

CREATE FUNCTION track(VARIADIC fixes point[]) RETURNS irwi_trajectory IMMUTABLE
RETURN (SELECT irwi_track_agg(fix[0], fix[1], second(60 * i), NULL)
        FROM unnest(fixes) WITH ORDINALITY f (fix, i));

-- A degree of the equator is 111,319.49 m.
SELECT what, round((a <~> b)::numeric, 2) AS meters
FROM (VALUES
    ('the same', track('0,0', '1,0'), track('0,0', '1,0')),
    ('with a stop', track('0,0', '1,0'), track('0,0', '0,0', '1,0')),
    ('the other way', track('0,0', '1,0'), track('1,0', '0,0')),
    ('only fixes count', track('0,0', '2,0'), track('0,0', '1,0', '2,0')),
    ('nobody steps back', track('0,0', '3,0'), track('0,0', '3,0', '1,0', '3,0')),
    ('one fix', track('0,0'), track('0,0', '2,0', '1,0')),
    ('a cut is no fix', track('179,0', '-179,0'), track('179,0', '180,0', '-179,0')),
    ('one pole', track('10,90'), track('-100,90')),
    ('both poles', track('10,90'), track('10,-90')),
    ('both ends of a gap', track('0,0', '1,0', '5,0', '6,0'),
     '{[POINT(0 0)@2024-01-01, POINT(1 0)@2024-01-02],
       [POINT(5 0)@2024-01-03, POINT(6 0)@2024-01-04]}'),
    ('no units', track('0,0'), '{}')) pairs (what, a, b);

-- Across the meridian, fixes are as far apart as anywhere else.
SELECT round((track('179,0', '-179,0') <~> track('179,1', '-179,1'))::numeric, 2) AS across,
       round((track('-1,0', '1,0') <~> track('-1,1', '1,1'))::numeric, 2) AS elsewhere,
       round((track('179,0', '-179,0') <~> track('179,0', '-178.99,0'))::numeric, 2) AS longer;

\set flat '''{[POINT(1000 0)@2024-01-01, POINT(1003 4)@2024-01-02]}''::irwi_trajectory'
SELECT irwi_frechet(:flat, '{[POINT(1000 0)@2024-01-01]}', planar => true);
SELECT irwi_frechet(a => track('0,0'), b => :flat);
SELECT :flat <~> track('0,0');

CREATE FUNCTION meters(p point, q point) RETURNS float8
RETURN irwi_length(irwi_segment(p, second(0), q, second(0)));

SELECT count(*) AS pairs,
       count(*) FILTER (WHERE a.trip <~> b.trip = frechet_by_table(a.trip, b.trip)
                          AND a.trip <~> b.trip = irwi_frechet(b.trip, a.trip)) AS equal
FROM trips a, trips b WHERE (7 * a.id + b.id) % 61 = 0 OR a.id + 1 = b.id;

CREATE OR REPLACE FUNCTION meters(p point, q point) RETURNS float8 RETURN p <-> q;
SELECT count(*) AS pairs,
       count(*) FILTER (WHERE abs(irwi_frechet(a.trip, b.trip, planar => true)
                                  / frechet_by_table(a.trip, b.trip) - 1) < 1e-14) AS equal
FROM trips a, trips b WHERE a.id + 1 = b.id;

-- Tracks of 1 to 50 fixes that set out from each place and its antipode, in several sizes.
CREATE FUNCTION wander(center point, size float8, fixes int) RETURNS irwi_trajectory VOLATILE
BEGIN ATOMIC
    SELECT irwi_track_agg(fix[0], fix[1], second(i), NULL)
    FROM (SELECT i, around(center, size * (0.1 + i / 50.0)) AS fix
          FROM generate_series(1, fixes) i OFFSET 0) fixes;
END;

CREATE TABLE tracks (id int GENERATED ALWAYS AS IDENTITY, trip irwi_trajectory)
    WITH (autovacuum_enabled = off);
CREATE PROCEDURE add_tracks(copies int) LANGUAGE sql AS $$
    INSERT INTO tracks (trip)
    SELECT wander(start, size, fixes)
    FROM generate_series(1, copies), places,
         unnest(ARRAY[center, point(center[0] - 180 * sign(center[0] + 0.5), -center[1])]) start,
         unnest('{1e-8,0.01,40}'::float8[]) size, unnest('{1,3,12,50}'::int[]) fixes;
    INSERT INTO tracks (trip)
    SELECT trip FROM generate_series(1, 40), (VALUES (NULL), ('{}'), (track('5,5', '6,6'))) v (trip)
$$;
CALL add_tracks(2);
INSERT INTO tracks (trip)
SELECT irwi_track_agg(10 + i / 1e4, 60 + sin(i / 500.0) / lane, second(i), NULL)
FROM generate_series(1, 5000) i, generate_series(10, 11) lane GROUP BY lane;

CREATE TABLE examples AS
SELECT id, trip FROM tracks WHERE id % 23 = 0 OR irwi_num_units(trip) > 1000
UNION ALL VALUES (-1, NULL), (-2, irwi_trajectory '{}'), (-3, track('5,5', '6,6'));

CREATE INDEX tracks_mtree ON tracks USING gist (trip irwi_mtree_ops);
ANALYZE tracks;
SELECT amvalidate(oid) FROM pg_opclass WHERE opcname = 'irwi_mtree_ops';

-- The planner takes the index of its own accord, on either side of the operator.
SELECT indexes_used($$SELECT id FROM tracks ORDER BY trip <~> track('0,0') LIMIT 10$$),
       indexes_used($$SELECT id FROM tracks ORDER BY track('0,0') <~> trip LIMIT 10$$);

-- Each example is a rescan. Some go through the whole index, to the NULLs at its end.
CREATE VIEW by_index AS
SELECT e.id, ARRAY(SELECT t.trip <~> e.trip FROM tracks t ORDER BY 1
                   LIMIT CASE WHEN e.id % 4 = 0 OR e.id < 0 THEN 10000 ELSE 10 END) AS meters
FROM examples e;
CREATE VIEW by_scan AS
SELECT e.id, ARRAY(SELECT irwi_frechet(t.trip, e.trip) FROM tracks t ORDER BY 1
                   LIMIT CASE WHEN e.id % 4 = 0 OR e.id < 0 THEN 10000 ELSE 10 END) AS meters
FROM examples e;
CREATE VIEW verdict AS
SELECT indexes_used('TABLE by_index'), count(*) AS examples,
       count(*) FILTER (WHERE by_index.meters = by_scan.meters) AS equal
FROM by_index JOIN by_scan USING (id);
SET enable_sort = off;
TABLE verdict;

DELETE FROM tracks WHERE id % 3 = 0 OR id BETWEEN 100 AND 300;
TABLE verdict;
VACUUM tracks;
CALL add_tracks(1);
UPDATE tracks SET trip = wander('0,0', 1, 30) WHERE id % 10 = 1;
TABLE verdict;

-- GiST's other ways to use a class: a buffered build, and a column after another.
DROP INDEX tracks_mtree;
CREATE INDEX tracks_buffered ON tracks USING gist (trip irwi_mtree_ops) WITH (buffering = on);
TABLE verdict;
DROP INDEX tracks_buffered;
CREATE INDEX tracks_second ON tracks USING gist (point(id % 2, 0), trip irwi_mtree_ops);
TABLE verdict;

-- The bounds spare most rows: of 600 tracks side by side, hardly more than the ten are fetched.
CREATE TABLE lanes AS
SELECT lane, irwi_track_agg(i / 1e4, lane / 1e3, second(i), NULL) AS trip
FROM generate_series(1, 600) lane, generate_series(1, 50) i GROUP BY lane ORDER BY hashint4(lane);
CREATE INDEX lanes_mtree ON lanes USING gist (trip irwi_mtree_ops);
BEGIN;
SELECT ARRAY(SELECT lane FROM lanes ORDER BY trip <~> (SELECT trip FROM lanes WHERE lane = 1)
             LIMIT 10);
SELECT pg_stat_get_xact_tuples_returned('lanes_mtree'::regclass) BETWEEN 10 AND 12 AS few_rows;
COMMIT;

-- What cannot be degrees is refused, as a row and as an example. A partial index can leave it out.
INSERT INTO lanes VALUES (0, :flat);
SELECT lane FROM lanes ORDER BY trip <~> :flat LIMIT 1;
DROP INDEX lanes_mtree;
INSERT INTO lanes VALUES (0, :flat);
\set VERBOSITY default
CREATE INDEX lanes_mtree ON lanes USING gist (trip irwi_mtree_ops);
CREATE INDEX lanes_mtree ON lanes USING gist (trip irwi_mtree_ops) WHERE lane > 0;
SELECT lane FROM lanes WHERE lane > 0 ORDER BY trip <~> track('0,0.5', '0.005,0.5') LIMIT 1;
\i test/sql/end.sql
