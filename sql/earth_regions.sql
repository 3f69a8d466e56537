-- Boxes over the meridian, regions in metres, gates and points, and regions of many rings.
\i test/sql/begin.sql
\i test/sql/globe.sql
CREATE FUNCTION meets(segment irwi_segment, region irwi_region, during tstzrange DEFAULT NULL)
    RETURNS boolean
RETURN segment && irwi_window(region, during);

SELECT x, meets(move(x, -17, 0, x, -16, 1), irwi_bbox(170, -20, -170, -10)) AS over_the_meridian,
       meets(move(x, -17, 0, x, -16, 1), irwi_bbox(-170, -20, 170, -10)) AS the_rest
FROM unnest('{-180,-170,-169,0,169,170,180}'::float8[]) x;

-- A degree of latitude is 111,694 m at a pole. At 60 N it is 111,412 m, and one of longitude
-- is 55,800 m.
SELECT what, meets(segment, irwi_near(center, meters - 1)) AS within_less,
       meets(segment, irwi_near(center, meters + 1)) AS within_more,
       round(segment <@> center) = meters AS is_that_far
FROM (VALUES ('east', move(10.01, 59.9, 0, 10.01, 60.1, 1), point(10, 60), 558),
             ('north', move(9.9, 60.01, 0, 10.1, 60.01, 1), point(10, 60), 1114),
             ('over the meridian', move(-179.995, 59, 0, -179.995, 61, 1), point(179.995, 60), 558),
             ('counted to 360', move(286.01, 59, 0, 286.01, 61, 1), point(-74, 60), 558),
             ('round the pole', move(-180, 89.99, 0, 180, 89.99, 1), point(33, 90), 1117),
             ('beyond the pole', move(180, -89.99, 0, 180, -80, 1), point(0, -89.99), 2234),
             ('an instant', move(10.01, 59, 0, 10.01, 61, 0), point(10, 60), 558))
     cases (what, segment, center, meters);

-- The long way round starts and ends near the meridian, and is far from it in between.
SELECT t, meets(move(-179.9, 0, 0, 179.9, 0, 3598), irwi_near(point(180, 0), 111319.5),
                tstzrange(second(t), second(t), '[]'))
FROM unnest('{0,8.99,9.01,1800,3588.99,3589.01,3598}'::numeric[]) t;

-- What cannot be degrees is not near.
SELECT meets(move(5e5, 5e6, 0, 6e5, 5e6, 1), irwi_near(point(0, 0), 1e9)) AS projected,
       meets(move(0, 0, 0, 181, 91, 1), irwi_near(point(0, 0), 0)) AS starts_at_the_center;

-- A gate is met at the moment of crossing, or for as long as a unit runs along it.
CREATE TABLE passes (id, segment) AS VALUES
    (1, move(0, 1, 0, 8, 1, 8)), (2, move(8, 2, 0, 0, 2, 8)), (3, move(0, 3, 0, 8, 3, 8)),
    (4, move(2, -2, 0, 2, 6, 8)), (5, move(4, 0, 0, 4, 0, 8));
CREATE INDEX ON passes USING irwi (segment, id);
SELECT region, trajectory_id, seconds(matched_at)
FROM unnest(ARRAY['LINESTRING(2 0,2 2)', 'MULTIPOINT(4 0,5 3)']) region,
     irwi_sequential_query('passes', irwi_step(region::irwi_region));
SELECT trajectory_id, seconds(matched_at)
FROM irwi_sequential_query('passes', irwi_step('LINESTRING(2 0,2 2)'),
                           irwi_step('LINESTRING(6 0,6 3)'));
SELECT meets(move(1, 1, 0, 2, 1, 1), 'LINESTRING(0 0,9 0,9 9,0 9,0 0)') AS inside_a_closed_line;

-- The index finds what a scan does, and a region what the distance does.
CREATE INDEX ON units USING irwi (segment, label, id) WITH (fanout = 8);
CREATE INDEX ON trips USING irwi (trip) WITH (fanout = 8);
CREATE TABLE regions AS
SELECT center, meters, irwi_near(center, meters) AS region
FROM places, unnest('{0,1,100,1e4,5e5,1e7,2.1e7}'::float8[]) meters
UNION ALL
SELECT NULL, NULL, region
FROM unnest(ARRAY[irwi_bbox(179.9, -18, -179.99, 60), irwi_bbox(180, -90, -180, 90),
                  'LINESTRING(10 59,10 61,11 61)', 'MULTILINESTRING((0 89,0 90),(-1 0,1 0))'])
     region;
CREATE VIEW answers AS
SELECT region::text,
       ARRAY(SELECT n FROM units WHERE segment && irwi_window(region) ORDER BY 1) AS ns,
       ARRAY(SELECT id FROM trips WHERE trip @@ ARRAY[irwi_step(region, labels => '{l1}'),
                                                      irwi_step(region, labels => '{l2}')]
             ORDER BY 1) AS ids
FROM regions;
SELECT allow_only('seqscan');
CREATE TABLE scanned AS TABLE answers;
SELECT count(*) AS pairs,
       count(*) FILTER (WHERE meets(segment, region) <> (distance <= meters)) AS differ
FROM (SELECT center, segment, segment <@> center AS distance FROM places, units OFFSET 0) measured
JOIN regions ON regions.center ~= measured.center;
SELECT allow_only('indexscan');
SELECT jsonb_array_length(indexes_used('TABLE answers')) AS indexes,
       (SELECT count(*) > 50 FROM scanned WHERE ids <> '{}') AS finds_many,
       (SELECT count(*) FROM (TABLE answers EXCEPT TABLE scanned) wrong) AS differ;
SELECT allow_only(NULL);

-- Sixteen squares, as parts and as holes. Format 1 is format 2 without the 352 bytes at its end.
CREATE FUNCTION bytes(irwi_region) RETURNS bytea AS 'byteasend' LANGUAGE internal STRICT;
CREATE FUNCTION as_region(bytea) RETURNS irwi_region AS 'byteasend' LANGUAGE internal STRICT;
CREATE TABLE squares AS
SELECT format('(%1$s %2$s,%3$s %2$s,%3$s %4$s,%1$s %4$s,%1$s %2$s)', x, y, x + 1, y + 1) AS ring,
       box(point(x, y), point(x + 1, y + 1))
FROM generate_series(1, 7, 2) x, generate_series(1, 7, 2) y;
CREATE TABLE formats AS
SELECT format('MULTIPOLYGON((%s))', string_agg(ring, '),('))::irwi_region AS new FROM squares;
ALTER TABLE formats ADD old irwi_region;
UPDATE formats SET old = as_region(set_byte(substr(bytes(new), 1, length(bytes(new)) - 352), 0, 1));
SELECT length(bytes(old)), old::text = new::text AS same_text FROM formats;
SELECT count(*) AS segments, count(*) FILTER (WHERE in_a_box) AS meet,
       count(*) FILTER (WHERE meets(segment, new) <> in_a_box) AS new_differ,
       count(*) FILTER (WHERE meets(segment, old) <> in_a_box) AS old_differ,
       count(*) FILTER (WHERE meets(segment, sieve) = in_a_hole) AS holes_differ
FROM formats, generate_series(0, 8, 0.25) x, generate_series(0, 8, 0.25) y,
     move(x, y, 0, x + 0.25, y + 0.5, 1) segment,
     LATERAL (SELECT bool_or(meets(segment, box)) AS in_a_box,
                     bool_or(x > (box[1])[0] AND x + 0.25 < (box[0])[0] AND
                             y > (box[1])[1] AND y + 0.5 < (box[0])[1]) AS in_a_hole
              FROM squares) expected,
     (SELECT format('POLYGON((0 0,9 0,9 9,0 9,0 0),%s)', string_agg(ring, ','))::irwi_region
      FROM squares) holes (sieve);
\i test/sql/end.sql
