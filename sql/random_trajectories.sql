-- Whole trajectories in one value match what the oracle says, with and without an index.
\i test/sql/begin.sql
\i test/sql/compare.sql
CREATE TABLE units AS SELECT * FROM shuffled WHERE trajectory_id IS NOT NULL;
CALL ask_oracle();
CREATE VIEW gathered AS
SELECT trajectory_id AS id, irwi_trajectory_agg(segment, label) AS trip FROM units GROUP BY 1
UNION ALL
SELECT 12345, NULL;
CREATE TABLE trips WITH (autovacuum_enabled = off) AS TABLE gathered;

-- Conditions on a trip, each with the ids that meet it.
CREATE TABLE simple AS
SELECT format('trip @@ %L::irwi_step[]', steps) AS condition,
       ARRAY(SELECT split_part(unnest(items), ' ', 1)::bigint) AS ids
FROM queries LEFT JOIN expected ON kind = 'trajectories' AND question = query
UNION ALL
SELECT format(form, irwi_window(region, during), irwi_step(region, during)),
       ARRAY(SELECT DISTINCT trajectory_id FROM visits JOIN units USING (no)
             WHERE window_no = w.no ORDER BY 1)
FROM windows w JOIN (VALUES (0, 'trip && %L::irwi_window'), (1, '%L::irwi_window && trip'),
                            (2, 'trip @@ %2$L::irwi_step')) f (n, form) ON n = w.no % 3;
CREATE TABLE conditions AS
WITH numbered AS (SELECT *, row_number() OVER (ORDER BY condition COLLATE "C") AS n FROM simple)
TABLE simple
UNION ALL
SELECT a.condition || ' AND ' || b.condition,
       ARRAY(SELECT unnest(a.ids) INTERSECT SELECT unnest(b.ids) ORDER BY 1)
FROM numbered a JOIN numbered b ON b.n = a.n * 7 % 200 AND a.n % 3 = 0;
SELECT count(*) AS asked, count(*) FILTER (WHERE ids <> '{}') AS answered,
       sum(cardinality(ids)) AS ids
FROM conditions;

CREATE FUNCTION verify_trips(scan text) RETURNS text LANGUAGE plpgsql AS $$
DECLARE
    c conditions;
    actual bigint[];
BEGIN
    PERFORM allow_only(scan);
    FOR c IN SELECT * FROM conditions LOOP
        EXECUTE 'SELECT ARRAY(SELECT id FROM trips WHERE ' || c.condition || ' ORDER BY id)'
        INTO actual;
        IF actual <> c.ids THEN
            RETURN format('%s gives %s, not %s', c.condition, actual, c.ids);
        END IF;
    END LOOP;
    RETURN CASE WHEN indexes_used('SELECT FROM trips WHERE ' || c.condition) ? 'trips_irwi'
                THEN 'ok by index' ELSE 'ok' END;
END $$;

CREATE FUNCTION verify_index(OUT indexscan text, OUT bitmapscan text)
BEGIN ATOMIC
    SELECT irwi_check('trips_irwi'::text, true);
    SELECT verify_trips('indexscan'), verify_trips('bitmapscan');
END;

CREATE FUNCTION index_trips(options text) RETURNS text LANGUAGE plpgsql AS $$
BEGIN
    DROP INDEX IF EXISTS trips_irwi;
    EXECUTE format('CREATE INDEX trips_irwi ON trips USING irwi (trip) WITH (%s)', options);
    RETURN verify_index();
END $$;

SELECT verify_trips('seqscan');
SELECT method, index_trips('fanout = 4, lambda = 2, build = ' || method) FROM methods;
SELECT index_trips('id_sets = bloom, fanout = 6') AS bloom, index_trips('build = auto') AS widest;

-- Every row is replaced, and the new ones take the places of the old.
SELECT index_trips('fanout = 5');
DELETE FROM trips;
VACUUM (INDEX_CLEANUP ON) trips;
INSERT INTO trips SELECT * FROM gathered ORDER BY hashint8(id), id;
SELECT * FROM verify_index();
ALTER INDEX trips_irwi SET (buffered = on);
UPDATE trips a SET trip = b.trip FROM trips b WHERE b.id = a.id + 1 AND a.id BETWEEN 0 AND 8;
UPDATE trips a SET trip = b.trip FROM gathered b WHERE b.id = a.id AND a.id BETWEEN 0 AND 8;
SELECT * FROM verify_index();
SELECT irwi_flush('trips_irwi') > 0 AS flushed;
SET work_mem = '64kB';
SELECT * FROM verify_index();
VACUUM (INDEX_CLEANUP ON) trips;
SELECT irwi_reorganize('trips_irwi') >= 0 AS reorganized;
SELECT * FROM verify_index();

-- A scan of the whole index meets each row once, with or without units.
INSERT INTO trips VALUES (54321, '{}');
VACUUM trips;
SELECT allow_only('indexscan') \gset
SELECT count(*) FROM trips;
SELECT allow_only('seqscan') \gset
SELECT count(*) FROM trips;

-- A trajectory gives back the units that it was made of.
SELECT count(*) AS differing FROM
    (SELECT id, segment, label, count(*) FROM trips, irwi_units(trip) GROUP BY 1, 2, 3
     UNION ALL
     SELECT trajectory_id, segment, label, -count(*) FROM units WHERE segment IS NOT NULL
     GROUP BY 1, 2, 3) u
GROUP BY id, segment, label HAVING sum(count) <> 0;
\i test/sql/end.sql
