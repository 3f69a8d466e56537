-- Regions that move, and closest approaches, in cases that can be worked out by hand.
\i test/sql/begin.sql
CREATE FUNCTION track(VARIADIC irwi_segment[]) RETURNS irwi_trajectory IMMUTABLE
RETURN (SELECT irwi_trajectory_agg(s, NULL) FROM unnest($1) s);
CREATE FUNCTION visits(trip irwi_trajectory, step irwi_step) RETURNS text
RETURN (SELECT string_agg(numrange(seconds(lower(v)), seconds(upper(v)),
                                   left(v::text, 1) || right(v::text, 1))::text, ' ')
        FROM irwi_visits(trip, step) v);

-- Within 5 in the plane. `east` is at (t, 0) from 0 to 100 seconds.
CREATE TABLE pairs (n serial, what text, a irwi_trajectory, b irwi_trajectory);
INSERT INTO pairs (what, a, b)
SELECT what, coalesce(a, east), b FROM track(move(0, 0, 0, 100, 0, 100)) east, LATERAL (VALUES
    ('head on, between fixes', NULL, track(move(100, 3, 0, 0, 3, 100))),
    ('grazing', NULL, track(move(100, 5, 0, 0, 5, 100))),
    ('the same way, later', NULL, track(move(0, 0, 20, 100, 0, 120))),
    ('no time in common', NULL, track(move(100, 0, 101, 0, 0, 200))),
    ('one ends as the other starts', NULL, track(move(100, 2, 100, 0, 0, 200))),
    ('in a gap', track(move(0, 0, 0, 40, 0, 40), move(60, 0, 60, 100, 0, 100)),
     track(move(100, 0, 0, 0, 0, 100))),
    ('through a gap', track(move(0, 0, 0, 40, 0, 40), move(60, 0, 60, 100, 0, 100)), east),
    ('alongside, with other fixes', track(move(0, 0, 0, 0.1, 0.7, 7), move(0.1, 0.7, 7, 1, 7, 70)),
     track(move(3, 4, 0, 3.3, 6.1, 21), move(3.3, 6.1, 21, 4, 11, 70))),
    ('two units at once', track(move(0, 0, 0, 0, 0, 100), move(50, 0, 0, 50, 0, 100)), east),
    ('a lone fix', track(move(30, 4, 30, 30, 4, 30)), east),
    ('a jump over it', track(move(30, -50, 30, 30, 50, 30)), east),
    ('two jumps that cross', track(move(0, -50, 9, 0, 50, 9)), track(move(-50, 0, 9, 70, 0, 9))),
    ('no units', '{}', east)) v (what, a, b);
SELECT what, visits(b, irwi_step(near)) AS near, visits(b, irwi_step(outside => near)) AS outside,
       seconds(at) AS at, round(meters::numeric, 9) AS least,
       visits(a, irwi_step(irwi_near(b, 5, true))) IS NOT DISTINCT FROM visits(b, irwi_step(near))
           AS is_mutual
FROM pairs, irwi_near(a, 5, planar => true) near, irwi_closest_approach(a, b, planar => true)
ORDER BY n;
SELECT irwi_closest_approach(a, b, true) IS NOT DISTINCT FROM NULL AS is_null
FROM pairs WHERE what = 'no time in common';

-- The head-on meeting lasts just 4 s, from 48 to 52.
SELECT question, b @@ steps AS matches
FROM pairs, irwi_near(a, 5, true) near, irwi_step(box '(0,0),(10,10)') port, LATERAL (VALUES
    ('for 4 s', ARRAY[irwi_step(near, lasting => '4 s')]),
    ('for longer', ARRAY[irwi_step(near, lasting => '4.000001 s')]),
    ('until 48', ARRAY[irwi_step(near, tstzrange(NULL, second(48), '[]'))]),
    ('before 48', ARRAY[irwi_step(near, tstzrange(NULL, second(48)))]),
    ('then to port', ARRAY[irwi_step(near), port]),
    ('after port', ARRAY[port, irwi_step(near)]),
    ('to port unmet', ARRAY[irwi_step(box '(0,0),(10,10)', avoiding => irwi_step(near))])
) v (question, steps) WHERE n = 1;
SELECT irwi_clip(b, irwi_step(irwi_near(a, 5, true))) FROM pairs WHERE n = 1;
SELECT visits(b, irwi_step(irwi_near(a, 5, true), max_break => '20 s')) FROM pairs WHERE n = 7;

-- Of a jump, one point must be in the region and not in `outside`.
SELECT outside, b @@ irwi_step(box '(-9,-1),(9,1)', outside => irwi_near(a, outside, true))
       AS matches
FROM pairs, unnest('{8.9,9.1}'::float8[]) outside WHERE n = 12;

-- On the equator 0.001 degrees are 111.319 m east and 110.574 m north, and by a pole 111.694 m.
SELECT what, visits(b, irwi_step(irwi_near(a, 250))), seconds(at) AS at, round(meters::numeric, 3)
FROM (VALUES
    ('head on', track(move(0, 0, 0, 0.1, 0, 100)), track(move(0.1, 0.001, 0, 0, 0.001, 100))),
    ('either side of the meridian', track(move(179.999, -1, 0, 179.999, 1, 100)),
     track(move(-179.999, -1, 0, -179.999, 0, 50), move(-179.999, 0, 50, -179.999, 1, 100))),
    ('over it together',
     (SELECT irwi_track_agg(x, 0, second(t), NULL)
      FROM (VALUES (179.9, 0), (-179.9, 100)) f (x, t)),
     track(move(179.901, 0, 0, 180.101, 0, 100))),
    ('up to the pole', track(move(0, 89.99, 0, 0, 90, 100)),
     track(move(180, 89.99, 0, 180, 90, 100)))
) v (what, a, b), irwi_closest_approach(a, b);

-- A unit that leaves the Earth is near nothing, and raises no error.
SELECT segment, segment && irwi_window(irwi_near(track(move(0, 89, 0, 0, 89, 9)), 1e8)) AS is_near
FROM unnest(ARRAY[move(0, 0, 0, 0, 90, 9), move(0, 0, 0, 0, 91, 9),
                  move(-1e308, 0, 1, 1e308, 0, 1)]) segment;

-- An untyped literal or parameter may be a point or a trajectory.
\pset tuples_only on
PREPARE untyped AS SELECT irwi_near($1, $2);
EXECUTE untyped('(10,60)', 5);
EXECUTE untyped('{[POINT(10 60)@2024-05-01 10:00+02]}', 5);
SELECT irwi_near(center => '1,2', meters => '3'), irwi_near(NULL, 1) IS NULL,
       irwi_near(trajectory => '{}', meters => 3, planar => true);

SELECT outcome('SELECT ' || call) FROM unnest(ARRAY[
    $$irwi_near(track(move(0, 0, 0, 0, 91, 1)), 1)$$,
    $$irwi_near(track(move(0, 0, 0, 0, 1, 1)), -1)$$,
    $$irwi_near(track(move(0, 0, 0, 0, 1, 1)), 'Infinity')$$,
    $$irwi_region 'CIRCLE({},NaN)'$$,
    $$irwi_region 'NEAR({})'$$,
    $$irwi_near('{} 5', 5)$$,
    $$irwi_region 'NEAR({[POINT(1 2)@2024-05-01 08:00]},5)'$$,
    $$irwi_region 'NEAR({[POINT(1 2)@01-05-2024 08:00Z]},5)'$$,
    $$irwi_near('{[POINT(1 2)@now]}', 5)$$,
    $$irwi_as_geojson(irwi_near('{}', 5))$$,
    $$irwi_closest_approach('{}', track(move(0, 0, 0, 500000, 0, 1)))$$,
    $$irwi_closest_approach(track(move(0, 0, 0, 500000, 0, 1)), '{}')$$]) call;
\i test/sql/end.sql
