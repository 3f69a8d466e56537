-- <@> and <->, and ordering by them.
\i test/sql/begin.sql
\i test/sql/globe.sql
SELECT format('%L::irwi_trajectory', '{[POINT(0 0)@2024-05-01, POINT(4 0)@2024-05-02],
                                       [POINT(6 3)@2024-05-03]}') AS trip \gset
-- On the equator, a degree of longitude is 111,319 m and one of latitude 110,574 m.
SELECT p, :trip <-> p AS planar, round(:trip <@> p) AS meters,
       (p <-> :trip, p <@> :trip) = (:trip <-> p, :trip <@> p) AS commutes
FROM unnest(ARRAY[point(1.1, 0), point(2, -1), point(5, 0), point(6, 3), point(359, 0)]) p;
SELECT irwi_trajectory '{}' <-> point(0, 0) AS planar,
       irwi_trajectory '{}' <@> point(0, 0) AS meters,
       round('(0,1)' <@> move(-1, 0, 0, 1, 0, 1)) AS literal,
       irwi_distance('[POINT(0 0)@2024-05-01, POINT(1 0)@2024-05-02]', point(0, 2)) AS as_released;
SELECT move(0, 0, 0, 1, 1, 1) <@> point(60, 120);
SELECT :trip <@> point('NaN', 0);
SELECT move(0, 0, 0, 500000, 1, 1) <@> point(0, 0);

-- A trajectory is as near as its nearest unit.
SELECT count(*) AS pairs,
       count(*) FILTER (WHERE (trip <-> center, trip <@> center) <> least) AS differ
FROM places, trips,
     LATERAL (SELECT ROW(min(segment <-> center), min(segment <@> center)) AS least
              FROM irwi_units(trip)) units;

-- Trajectories of many runs, in the tree and in the buffer, some dead, some without a position.
CREATE INDEX units_irwi ON units USING irwi (segment, label, id) WITH (fanout = 8, buffered = on);
CREATE INDEX trips_irwi ON trips USING irwi (trip) WITH (fanout = 4, buffered = on);
CREATE VIEW long_trips AS
SELECT 100 + k AS id, 1 AS place,
       irwi_trajectory_agg(point(10 + sin(i / 30.0 + k) * i / 1e4, 60 + cos(i / 30.0) * k / 1e2),
                           second(i), 'l' || i / 50 % 3) AS trip
FROM generate_series(1, 6) k, generate_series(1, 300) i GROUP BY k;
INSERT INTO trips SELECT * FROM long_trips WHERE id % 2 = 0;
SELECT irwi_flush('trips_irwi') > 0 AS flushed;
INSERT INTO trips SELECT * FROM long_trips WHERE id % 2 = 1;
INSERT INTO trips VALUES (200, 1, NULL), (201, 1, '{}');
INSERT INTO units SELECT -n, id, place, segment, label FROM units WHERE n % 20 = 0;
INSERT INTO units VALUES (0, 0, 1, NULL, 'l1');
DELETE FROM trips WHERE id % 10 = 0 AND id < 100;
DELETE FROM units WHERE n % 10 = 1;

-- The distances in the order given, and the rows in their own, by one kind of scan.
CREATE FUNCTION answer(query text, scan text) RETURNS text LANGUAGE plpgsql AS $$
DECLARE
    result text;
BEGIN
    PERFORM allow_only(scan);
    IF scan = 'indexscan' AND NOT plan(query) @? 'strict $.**."Order By"' THEN
        RAISE 'the index does not give the order';
    END IF;
    EXECUTE format('WITH found AS MATERIALIZED (%s)
                    SELECT (ARRAY(SELECT distances FROM found),
                            ARRAY(SELECT id FROM found ORDER BY 1))::text',
                   query) INTO result;
    PERFORM allow_only(NULL);
    RETURN result;
END $$;
CREATE TABLE conditions (relation, x, condition) AS VALUES
    ('units', 'segment', 'true'),
    ('units', 'segment', $$label = 'l1' AND id IN (1, 2, 3, 25, 44, 47, 61)$$),
    ('units', 'segment', 'segment && irwi_window(irwi_near(point(0, 80), 3e6))'),
    ('trips', 'trip', 'true'),
    ('trips', 'trip', $$trip @@ ARRAY[irwi_step(labels => '{l2}'), irwi_step(labels => '{l0}')]
                        AND trip && irwi_window(irwi_bbox(-179, 0, 10.01, 90))$$),
    ('trips', 'trip', $$trip @@ irwi_step(labels => '{none}')$$);
CREATE VIEW comparison AS
SELECT relation, count(*) AS queries,
       count(*) FILTER (WHERE answer(query, 'indexscan') <> answer(query, 'seqscan')) AS differ
FROM conditions, places,
     unnest(ARRAY['%1$s <@> %2$L', '%1$s <-> %2$L', '%2$L <@> %1$s, %1$s <-> ''(3,4)''',
                  '%1$s <-> (SELECT NULL::point), %1$s <@> %2$L']) form,
     format(form, x, center) ordering,
     format('SELECT id, ROW(%1$s)::text AS distances FROM %2$s WHERE %3$s ORDER BY %1$s',
            ordering, relation, condition) query
WHERE place IN (1, 3, 7) GROUP BY relation ORDER BY relation;
TABLE comparison;
DELETE FROM conditions WHERE relation = 'units' OR condition = 'true';
ALTER INDEX trips_irwi SET (id_sets = bloom);
REINDEX INDEX trips_irwi;
TABLE comparison;

-- The scan starts again for each outer row.
CREATE VIEW neighbours AS
SELECT place, ARRAY(SELECT trip <@> center FROM trips WHERE trip @@ irwi_step(labels => '{l1}')
                    ORDER BY 1 LIMIT 3)
FROM places;
SELECT allow_only('seqscan');
CREATE TABLE scanned AS TABLE neighbours;
SELECT allow_only('indexscan');
SELECT indexes_used('TABLE neighbours'), count(*) AS differ
FROM (TABLE neighbours EXCEPT TABLE scanned) wrong;

-- A row that cannot be degrees is an error by any plan, unless a condition leaves it out.
INSERT INTO units VALUES (0, 300, 9, move(0, 0, 0, 181, 91, 1), NULL);
INSERT INTO trips SELECT id, place, irwi_trajectory_agg(segment, label) FROM units
WHERE id = 300 GROUP BY id, place;
SELECT scan, relation, condition,
       outcome(format('SELECT allow_only(%L); SELECT id FROM %s WHERE %s
                       ORDER BY %s <@> point(10, 60) LIMIT 1',
                      scan, relation, condition, x), false)
FROM unnest('{seqscan,indexscan}'::text[]) scan,
     (VALUES ('units', 'segment'), ('trips', 'trip')) tables (relation, x),
     unnest('{true,place < 9}'::text[]) condition
ORDER BY 3, 2, 1;
\i test/sql/end.sql
