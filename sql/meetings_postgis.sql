-- Meetings and closest approaches, against those of PostGIS and the distances of its geography.
SELECT NOT EXISTS (SELECT FROM pg_available_extensions WHERE name = 'postgis') AS missing \gset
\if :missing
\echo SKIPPED: PostGIS is not installed
\quit
\endif
\i test/sql/begin.sql
\i test/sql/convoys.sql
CREATE EXTENSION postgis SCHEMA test;

-- Its trajectories are planar, and have neither gaps nor instants.
CREATE TABLE walks AS
SELECT id, irwi_trajectory_agg(point(x, y), second(t), NULL) AS trip,
       ST_MakeLine(ST_MakePointM(x, y, t) ORDER BY t) AS line
FROM (SELECT id, t, 500000 + 1000 * random() AS x, 6000000 + 1000 * random() AS y
      FROM generate_series(1, 40) id, generate_series(10 * id, 10 * id + 300) t
      WHERE random() < 0.1) f
GROUP BY id;
SELECT count(*) FILTER (WHERE meters IS NULL) > 10 AS some_share_no_time,
       count(*) FILTER (WHERE (meters IS NULL) <> (distance IS NULL)) AS wrong_nulls,
       count(*) FILTER (WHERE abs(meters - distance) > 1e-6) AS wrong_distances,
       count(*) FILTER (WHERE abs(seconds(at) - ST_ClosestPointOfApproach(a.line, b.line)) > 1e-5)
           AS wrong_times
FROM walks a JOIN walks b ON a.id < b.id, irwi_closest_approach(a.trip, b.trip, planar => true),
     ST_DistanceCPA(a.line, b.line) distance;
SELECT count(*) FILTER (WHERE is_near) > 500 AND count(*) FILTER (WHERE NOT is_near) > 500
           AS are_near_and_far,
       count(*) FILTER (WHERE is_near <> (b.trip @@ irwi_step(irwi_near(a.trip, radius, true))))
           AS wrong
FROM walks a JOIN walks b ON a.id < b.id, unnest('{5,30,100}'::float8[]) radius,
     ST_CPAWithin(a.line, b.line, radius) is_near;

-- On the Earth, two are the radius apart where a visit starts, unless one has only just appeared.
CREATE FUNCTION apart(a irwi_trajectory, b irwi_trajectory, at timestamptz) RETURNS float8
RETURN ST_Distance(irwi_position(a, at)::geometry::geography,
                   irwi_position(b, at)::geometry::geography);
SELECT count(*) > 500 AS are_many,
       count(*) FILTER (WHERE abs(apart(a.trip, b.trip, lower(visit)) - 150) > 0.002) AS wrong
FROM whole_trips a JOIN whole_trips b ON a.id < b.id,
     irwi_visits(b.trip, irwi_step(irwi_near(a.trip, 150))) visit
WHERE lower(visit) > greatest(irwi_start_time(a.trip), irwi_start_time(b.trip));

-- From metres to thousands of kilometres.
SELECT count(*) AS pairs,
       count(*) FILTER (WHERE abs(meters - apart(a.trip, b.trip, at)) > allowed) AS wrong_then,
       count(*) FILTER (WHERE EXISTS (SELECT FROM generate_series(400, 1300, 30) t
                                      WHERE apart(a.trip, b.trip, second(t)) < meters - allowed))
           AS nearer_at_times
FROM whole_trips a JOIN whole_trips b ON a.id < b.id, irwi_closest_approach(a.trip, b.trip),
     greatest(meters * 1e-5, 0.002) allowed
WHERE meters < 1e7;
\i test/sql/end.sql
